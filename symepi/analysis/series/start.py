"""Where a series starts from: numbers where the model has them, and symbols elsewhere."""

from collections.abc import Iterable
from dataclasses import dataclass

from sympy import Expr, S, Symbol

from symepi.algebra.names import Names
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import TIME, SymbolMap
from symepi.model.model import Model
from symepi.numerics.problem import find_symbol, rate_parameters


@dataclass(frozen=True)
class Start:
    """``values`` replace parameters, ``initial`` is the state at t = 0, ``free`` stay symbols."""

    values: SymbolMap[Expr]
    initial: SymbolMap[Expr]
    free: tuple[Symbol, ...]
    names: Names

    def everything(self) -> dict[Symbol, Expr]:
        """Each parameter, state and definition at t = 0."""
        known = {**self.values, **self.initial, TIME: S.Zero}
        for name, definition in self.names.items():
            known[name] = substitute(definition, known)
        return known

    def constants(self) -> dict[Symbol, Expr]:
        """The values, and the definitions of constants that they change."""
        known = dict(self.values)
        for name, definition in self.names.items():
            if not definition.free_symbols.isdisjoint(known):
                known[name] = substitute(definition, known)
        return known


def start_of(model: Model, keep: Iterable[str | Symbol] | str = ()) -> Start:
    """``keep`` names parameters or states whose values are not to be put in; "all" is all."""
    symbols = (*model.parameters, *model.states)
    wanted = [keep] if isinstance(keep, (str, Symbol)) else list(keep)
    if wanted == ["all"] and Symbol("all") not in symbols:
        wanted = list(symbols)
    kept = {find_symbol(name, symbols, "keep", "a parameter or a state") for name in wanted}
    names = Names(model.definitions, (*symbols, TIME))
    values = SymbolMap((x, value) for x, value in model.values.items() if x not in kept)
    unknown = [x for x in model.states if x in kept or x not in model.initial]
    symbolic = {state: initial_symbol(model, state) for state in unknown}
    initial = SymbolMap(
        (x, symbolic[x] if x in symbolic else model.initial[x]) for x in model.states
    )
    free = (*(x for x in rate_parameters(model) if x not in values), *symbolic.values())
    return Start(values, initial, free, names.copy(symbolic.values()))


def initial_symbol(model: Model, state: Symbol) -> Symbol:
    """S_0 for S, unless the model has a use for that name."""
    name = f"{state.name}_0"
    taken = (*model.states, *model.parameters, *model.definitions)
    while Symbol(name) in taken:
        name += "0"
    return Symbol(name)
