"""The immutable model: its equations, its flows, and what is known of its parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from sympy import Expr, Rational, S, Symbol

from symepi.algebra.domain import Condition, Domain
from symepi.algebra.names import Names
from symepi.algebra.symbols import TIME, SymbolMap, in_order
from symepi.display import Displayable
from symepi.errors import InputError
from symepi.model import declarations as read
from symepi.model.declarations import Declarations
from symepi.model.definitions import in_dependency_order, written_out
from symepi.model.flows import recover_flows
from symepi.model.formula import FormulaReader
from symepi.model.latex.detection import is_latex
from symepi.model.mapping import read_mapping
from symepi.model.places import at
from symepi.model.shares import Shares, infer_shares, parts_of_one
from symepi.model.slips import check_names
from symepi.model.special_case import eliminate, solved, truth
from symepi.model.system import Flow, System
from symepi.model.terms import Cutter, negative_term
from symepi.model.text import read_system
from symepi.model.writing import Writing

__all__ = ["Flow", "Model"]

ByName = Mapping[Any, Any] | None
NameList = Iterable[str | Symbol] | None


class Model(Displayable):
    """A system of ordinary differential equations between compartments.

    `equations` is text with an equation, a flow or a definition on each line, or LaTeX,
    or a mapping from each state to its right-hand side. Every other name is a positive parameter.
    """

    _system: System
    _declared: Declarations

    def __init__(
        self,
        equations: str | Mapping[Any, Any] | System,
        *,
        name: str | None = None,
        infected: NameList = None,
        where: ByName = None,
        values: ByName = None,
        initial: ByName = None,
        fractions: NameList = None,
        assume: Any = None,
        dfe: ByName = None,
        new_infections: ByName = None,
        describe: ByName = None,
    ) -> None:
        if not isinstance(name, str | None):
            raise InputError(f"name: it takes text, not {type(name).__name__}. Put it in quotes.")
        numbers, starts = read.numbers(values, "values"), read.numbers(initial, "initial")
        described, shares = read.descriptions(describe), read.listed(fractions, "fractions")
        meant = [*numbers, *described, *shares]
        system = _read(equations, [*meant, *read.named(where, "where")])
        reader = FormulaReader(Writing(system.order, system.written))
        system = read.with_definitions(system, read.formulas(where, "where", reader))
        point = read.formulas(dfe, "dfe", reader)
        infections = read.formulas(new_infections, "new_infections", reader)
        system = replace(
            system,
            title=name or system.title,
            definitions=in_dependency_order(system),
            describe={**system.describe, **described},
            order=reader.writing.order,
            written=reader.writing.written,
            timed=(*system.timed, *reader.timed),
            warnings=(*system.warnings, *reader.notes),
        )
        declared = Declarations(read.listed(infected, "infected"), shares)
        draft = _assemble(system, replace(declared, new_infections=SymbolMap(infections)))
        model = draft._with_dfe(point)._checked(meant)
        read.require(described, model._symbols, "in the model", "describe")
        read.require(starts, model.states, "a state", "initial")
        model = model._with_numbers({**numbers, **starts}, "values")
        self.__dict__.update(model._given(read.conditions(assume, "assume"), "assume").__dict__)

    @classmethod
    def from_function(
        cls, rhs: Callable[..., Any], states: NameList = None, **keywords: Any
    ) -> "Model":
        """The model of a SciPy-style `rhs(t, y, beta, gamma)`. Other keywords are the model's."""
        from symepi.model.function import read_function

        return cls(read_function(rhs, read.listed(states, "states")), **keywords)

    @property
    def name(self) -> str:
        return self._system.title

    @cached_property
    def states(self) -> tuple[Symbol, ...]:
        return tuple(self._system.equations)

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        """By first appearance."""
        return tuple(symbol for symbol in self._symbols if symbol not in self._formulas)

    @cached_property
    def equations(self) -> SymbolMap[Expr]:
        """The right-hand sides as written, with definitions by name."""
        return SymbolMap(self._system.equations)

    @cached_property
    def definitions(self) -> SymbolMap[Expr]:
        """Each after those that it needs."""
        return SymbolMap(self._system.definitions)

    @cached_property
    def rhs(self) -> SymbolMap[Expr]:
        """The right-hand sides in states and parameters alone."""
        rhs = dict(self._system.equations)
        for state in rhs if self._expanded else ():
            with at(self._system.place(state)):
                rhs[state] = self._writing.substitute(rhs[state], self._expanded)
        return SymbolMap(rhs)

    def terms(self, state: Symbol | str) -> tuple[Expr, ...]:
        """The signed terms of a state's equation, multiplied out only to tell flows apart."""
        return self._terms_and_flows[0][state]

    @property
    def flows(self) -> tuple[Flow, ...]:
        """As declared, or else as recovered from the equations, to which they add up."""
        return self._terms_and_flows[1]

    @property
    def infected(self) -> tuple[Symbol, ...]:
        """As declared: empty if left to be inferred."""
        return self._declared.infected

    @cached_property
    def values(self) -> SymbolMap[Rational]:
        values = self._system.values
        return SymbolMap((name, values[name]) for name in self.parameters if name in values)

    @cached_property
    def initial(self) -> SymbolMap[Rational]:
        initial = self._system.initial
        return SymbolMap((state, initial[state]) for state in self.states if state in initial)

    @cached_property
    def fractions(self) -> tuple[Symbol, ...]:
        """The parameters in (0, 1), declared or inferred."""
        known = {*self._declared.fractions, *self._shares.fractions}
        return tuple(name for name in self.parameters if name in known)

    @cached_property
    def inferred_fractions(self) -> tuple[Symbol, ...]:
        return tuple(name for name in self.fractions if name not in self._declared.fractions)

    @cached_property
    def assume(self) -> tuple[Condition, ...]:
        """The declared conditions, and those that come with a share such as `1 - p - q`."""
        return tuple(dict.fromkeys((*self._system.assume, *self._shares.conditions)))

    @cached_property
    def domain(self) -> Domain:
        return Domain(
            fractions=frozenset((*self._declared.fractions, *self._shares.fractions)),
            real=frozenset(self._system.real),
            conditions=self.assume,
            names=Names(self._system.definitions, taken=(*self._symbols, *self.substitutions)),
        )

    @property
    def dfe(self) -> SymbolMap[Expr]:
        return self._declared.dfe

    @property
    def new_infections(self) -> SymbolMap[Expr]:
        return self._declared.new_infections

    @cached_property
    def describe(self) -> SymbolMap[str]:
        return SymbolMap(self._system.describe)

    @property
    def special_case(self) -> tuple[Condition, ...]:
        """The equalities that `when` has substituted, each as `parameter = formula`."""
        return self._declared.special_case

    @cached_property
    def substitutions(self) -> SymbolMap[Expr]:
        """The special case as a mapping, for use on other formulas."""
        return SymbolMap((equality.left, equality.right) for equality in self.special_case)

    @property
    def source(self) -> str | None:
        return self._system.source

    @cached_property
    def time_dependent(self) -> bool:
        return any(TIME in expr.free_symbols for expr in self.rhs.values())

    @cached_property
    def notation(self) -> Any:
        from symepi.algebra.notation import Notation

        _ = self._terms_and_flows, self.rhs  # Both record the order of what they build.
        return Notation(order=self._symbols, written=dict(self._writing.written))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        found = [*self._system.warnings, *self._shares.warnings]
        for condition in self._system.assume:
            at_values = condition.substituted(self._expanded).substituted(self.values)
            if not at_values.free_symbols and truth(at_values) is False:
                found.append(f"The given values do not satisfy the assumption {condition}.")
        for state in self.states:
            term = negative_term(state, self.terms(state), self._expanded, self._cutter)
            if term is not None:
                found.append(
                    f"{state} can turn negative: the term {term} in its equation "
                    f"does not vanish at {state} = 0."
                )
        return tuple(dict.fromkeys(found))

    def with_values(self, values: Mapping[Any, Any]) -> "Model":
        """The model with these values of parameters, or initial values of states."""
        return self._with_numbers(read.numbers(values, "values"), "values")

    def with_infected(self, names: NameList) -> "Model":
        infected = read.listed(names, "infected")
        read.require(infected, self.states, "a state", "infected")
        return _assemble(self._system, replace(self._declared, infected=infected))

    def when(self, conditions: Any) -> "Model":
        """A special case. Equalities are substituted everywhere, and inequalities assumed."""
        return self._given(read.conditions(conditions, "when"), "when")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Model is immutable: use with_values, with_infected or when")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __getstate__(self) -> dict[str, Any]:
        return {"_system": self._system, "_declared": self._declared}

    def __str__(self) -> str:
        from symepi.model.printing import as_text

        return as_text(self)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Model{title}: {', '.join(map(str, self.states))}>"

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        numbers = (self.values, self.initial, self.fractions, self.assume, self._system.real)
        choices = (self.infected, self.dfe, self.new_infections, self.special_case)
        formulas = (self.states, self.equations, self.definitions, self._system.flows)
        return (self.name, self.describe, *formulas, *numbers, *choices)

    @cached_property
    def _formulas(self) -> dict[Symbol, Expr]:
        return {**self._system.equations, **self._system.definitions}

    @cached_property
    def _symbols(self) -> tuple[Symbol, ...]:
        sources = [*self._formulas.values(), *self.dfe.values(), *self._system.assume]
        sources += [flow.rate for flow in self._system.flows]
        sources += [*self.substitutions.values(), *self._declared.parts_of_one]
        used = set(self._formulas).union(*(source.free_symbols for source in sources)) - {TIME}
        ordered = [symbol for symbol in self._system.order if symbol in used]
        return (*ordered, *in_order(used.difference(ordered)))

    @cached_property
    def _writing(self) -> Writing:
        return Writing(self._system.order, self._system.written)

    @cached_property
    def _expanded(self) -> dict[Symbol, Expr]:
        return written_out(self._system, self._writing)

    @cached_property
    def _shares(self) -> Shares:
        declared = self._declared
        return infer_shares(declared.parts_of_one, declared.fractions, self._system.values)

    @cached_property
    def _cutter(self) -> Cutter:
        states = self._system.equations.keys()
        totals = [name for name, expr in self._expanded.items() if states & expr.free_symbols]
        return Cutter([*states, *totals], self.fractions, self._writing)

    @cached_property
    def _terms_and_flows(self) -> tuple[SymbolMap[tuple[Expr, ...]], tuple[Flow, ...]]:
        declared: dict[Symbol, tuple[Expr, ...]] = {}
        for flow in self._system.flows:
            for state, sign in ((flow.source, S.NegativeOne), (flow.target, S.One)):
                if state is not None:
                    term = self._writing.product([sign, flow.rate])
                    declared[state] = (*declared.get(state, ()), *self._writing.terms(term))
        others = {s: expr for s, expr in self._system.equations.items() if s not in declared}
        complements = [condition.margin for condition in self._shares.conditions]
        terms, flows = recover_flows(others, self._expanded, complements, self._cutter)
        return SymbolMap({**declared, **terms}), (*self._system.flows, *flows)

    def _with_dfe(self, given: Mapping[Symbol, Expr]) -> "Model":
        point, notes = read.disease_free_point(given, self._system, self._expanded)
        free = set(self.parameters).difference(self._system.real)
        rates = [*self._formulas.values(), *(flow.rate for flow in self._system.flows)]
        system = replace(self._system, warnings=(*self._system.warnings, *notes))
        declared = replace(self._declared, dfe=point, parts_of_one=parts_of_one(rates, free))
        return _assemble(system, declared)

    def _checked(self, meant: Sequence[Symbol]) -> "Model":
        """Refuse slips in names, and drop with a warning the reader's values that fit nothing."""
        system, declared = self._system, self._declared
        sure = {*meant, *system.values, *system.describe}
        doubtful = {name: None for name in self.parameters if name not in sure}
        warnings = check_names(system, doubtful, self._cutter)
        read.require(declared.infected, self.states, "a state", "infected")
        read.require(declared.fractions, self.parameters, "a parameter", "fractions")
        read.require(self.new_infections, self.states, "a state", "new_infections")
        for state, term in self.new_infections.items():
            used = in_order(term.free_symbols - {TIME})
            read.require(used, self._symbols, "in the model", f"new_infections, {state}")
        unused = [name for name in system.values if name not in self.values]
        unused += [state for state in system.initial if state not in self.initial]
        if unused:
            names = ", ".join(map(str, unused))
            warnings.append(f"The equations do not use {names}, so the value given is ignored.")
        _ = self.rhs  # Writing definitions out may divide by zero: say so now.
        model = _assemble(
            replace(system, warnings=(*system.warnings, *warnings), assume=()), declared
        )
        return model._given(system.assume, "condition")

    def _with_numbers(self, numbers: Mapping[Symbol, Rational], keyword: str) -> "Model":
        system = self._system
        for name in numbers:
            if name in self.definitions or name in self.substitutions:
                formula = (self.definitions | self.substitutions)[name]
                raise InputError(
                    f'{keyword}: "{name}" stands for {formula}, so it takes no value. '
                    "Give values to the names in that formula."
                )
        settable = dict.fromkeys((*self.parameters, *self.states))
        read.require(numbers, settable, "a parameter or a state", keyword)
        merged = {**self.values, **self.initial, **numbers}
        for name, value in merged.items():
            read.check_value(name, value, system, self._declared)
        values = {name: value for name, value in merged.items() if name not in system.equations}
        initial = {name: value for name, value in merged.items() if name in system.equations}
        return _assemble(replace(system, values=values, initial=initial), self._declared)

    def _given(self, conditions: Sequence[Condition], keyword: str) -> "Model":
        model = self
        known = {*self._symbols, *self.substitutions} - self._cutter.varying if conditions else ()
        for condition in conditions:
            for name in in_order(condition.free_symbols.difference(known)):
                read.require([name], self.parameters, "a parameter", f"{keyword}, {condition}")
            with at(keyword):
                model = model._under(condition)
        return model

    def _under(self, given: Condition) -> "Model":
        put = self._writing.substitute
        left, right = put(given.left, self.substitutions), put(given.right, self.substitutions)
        condition, system = Condition(left, given.relation, right), self._system
        if condition.relation == "=":
            solution = solved(condition, self.parameters, self._expanded)
            if solution is None:
                return self
            model = _assemble(
                *eliminate(system, self._declared, *solution, solution[0] in self.fractions)
            )
            _ = model.rhs
            return model
        signed = condition.free_symbols & {*system.real, *self.definitions}
        holds = None if signed else truth(condition)
        if holds is False:
            raise InputError(f"{given} never holds, since parameters are positive. Correct it.")
        if holds:
            return self
        return _assemble(replace(system, assume=(*system.assume, condition)), self._declared)


def _assemble(system: System, declared: Declarations) -> Model:
    model = object.__new__(Model)
    model.__dict__.update(_system=system, _declared=declared)
    return model


def _read(equations: object, known: Sequence[Symbol]) -> System:
    if isinstance(equations, System):
        return equations
    if isinstance(equations, Mapping):
        return read_mapping(equations)
    if isinstance(equations, list | tuple) and all(isinstance(line, str) for line in equations):
        equations = "\n".join(equations)
    if not isinstance(equations, str):
        remedy = "Use Model.from_function." if callable(equations) else "Use load() for a file."
        raise InputError(
            f"equations: it takes text or a mapping, not {type(equations).__name__}. {remedy}"
        )
    if is_latex(equations):
        from symepi.model.latex.systems import read_latex

        return read_latex(equations, known=[symbol.name for symbol in known])
    return read_system(equations, [symbol.name for symbol in known])
