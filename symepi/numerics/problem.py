"""A model as an initial-value problem: what must have a number, and its Taylor tape."""

from collections.abc import Container, Iterable
from functools import lru_cache
from math import isfinite
from typing import Any

from sympy import Expr, Symbol

from symepi.algebra.names import Names
from symepi.algebra.power_series.tape import Tape, record
from symepi.algebra.symbols import SymbolMap
from symepi.errors import InputError
from symepi.model.model import Model


class IntegrationFailure(InputError):
    """The solution cannot be followed beyond ``time``."""

    time = 0.0


def failure(time: float, cause: str, remedy: str) -> IntegrationFailure:
    error = IntegrationFailure(f"t = {time:.4g}: {cause}. {remedy}")
    error.time = time
    return error


def rate_parameters(model: Model) -> tuple[Symbol, ...]:
    """The parameters on which the equations depend."""
    used = _symbols(model.equations, model.definitions)
    return tuple(parameter for parameter in model.parameters if parameter in used)


@lru_cache(maxsize=32)
def _symbols(equations: SymbolMap[Expr], definitions: SymbolMap[Expr]) -> set[Symbol]:
    return Names(definitions).free_symbols(*equations.values())


def has_numbers(model: Model) -> bool:
    """Whether every rate and every initial state has a value."""
    rates = all(parameter in model.values for parameter in rate_parameters(model))
    return rates and all(state in model.initial for state in model.states)


def require_values(
    model: Model,
    parameters: Iterable[Symbol] | None = None,
    initial: bool = True,
    supplied: Container[Symbol] = (),
) -> None:
    """Name, in one message, everything that lacks a value and is not otherwise supplied."""
    wanted = rate_parameters(model) if parameters is None else parameters
    rates = [x.name for x in wanted if x not in model.values and x not in supplied]
    states = [x.name for x in model.states if x not in model.initial and x not in supplied]
    states = states if initial else []
    gaps = [f"no value for {', '.join(rates)}"] if rates else []
    gaps += [f"no initial value for {', '.join(states)}"] if states else []
    if gaps:
        raise InputError(
            f"values: there is {' and '.join(gaps)}. Give them in the model's values and "
            f"initial, or as --set {(rates + states)[0]}=NUMBER."
        )


def find_symbol(name: str | Symbol, among: Iterable[Symbol], place: str, kind: str) -> Symbol:
    """The symbol with this name, or an error that lists the choices."""
    known = {symbol.name: symbol for symbol in among}
    if str(name) not in known:
        listed = ", ".join(list(known)[:30]) + (", ..." if len(known) > 30 else "")
        raise InputError(f'{place}: "{name}" is not {kind}. Choose from {listed}.')
    return known[str(name)]


def positive_number(value: Any, place: str) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = 0.0
    if not (isfinite(number) and number > 0):
        raise InputError(f"{place}: {value!r} is not a positive number. Give one such as 10.")
    return number


def whole_number(value: Any, place: str, least: int, most: int) -> int:
    if not hasattr(value, "__index__") or not least <= value <= most:
        raise InputError(
            f"{place}: {value!r} is out of range. Give a whole number from {least} to {most:,}."
        )
    return int(value)


def tape_of(model: Model) -> Tape:
    return _tape(model.states, model.equations, model.definitions)


@lru_cache(maxsize=32)
def _tape(
    states: tuple[Symbol, ...], equations: SymbolMap[Expr], definitions: SymbolMap[Expr]
) -> Tape:
    return record([equations[state] for state in states], states, definitions)
