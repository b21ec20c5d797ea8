"""Puts definitions in order and writes them out, refusing circles and runaway growth."""

from graphlib import CycleError, TopologicalSorter

from sympy import Expr, Symbol

from symepi.algebra.symbols import in_order
from symepi.errors import InputError
from symepi.model import limits
from symepi.model.places import at
from symepi.model.syntax.writing import Writing
from symepi.model.system import System


def in_dependency_order(system: System) -> dict[Symbol, Expr]:
    """The definitions in the author's order, except that each comes after those it needs."""
    definitions = system.definitions
    needs = {
        name: in_order(symbol for symbol in expr.free_symbols if symbol in definitions)
        for name, expr in definitions.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"{system.place(circle[0])}: the definition is circular "
            f"({' needs '.join(map(str, circle[:10]))}). Define one of these without the others."
        ) from None
    ordered: dict[Symbol, Expr] = {}
    waiting = list(reversed(list(definitions)))
    while waiting:
        missing = [name for name in needs[waiting[-1]] if name not in ordered]
        waiting.extend(reversed(missing))
        if not missing:
            ordered.setdefault(waiting[-1], definitions[waiting[-1]])
            waiting.pop()
    return ordered


def written_out(system: System, writing: Writing) -> dict[Symbol, Expr]:
    """Each definition in states and parameters alone. The definitions must be in order."""
    extents: dict[Expr, tuple[int, int]] = {}
    expanded: dict[Symbol, Expr] = {}
    for name, expr in system.definitions.items():
        with at(system.place(name)):
            extents[name] = _checked_extent(expr, extents)
            expanded[name] = writing.substitute(expr, expanded)
    for state, expr in system.equations.items():
        with at(system.place(state)):
            _checked_extent(expr, extents)
    return expanded


def within_limits(expr: Expr) -> Expr:
    _checked_extent(expr, {})
    return expr


def _checked_extent(expr: Expr, known: dict[Expr, tuple[int, int]]) -> tuple[int, int]:
    size, depth = _extent(expr, known)
    if size > limits.EXPANDED_SIZE or depth > limits.EXPANDED_DEPTH:
        raise InputError(
            f"with its definitions written out it is past the limit of {limits.EXPANDED_SIZE} "
            f"symbols or {limits.EXPANDED_DEPTH} levels. Simplify the definitions."
        )
    return size, depth


def _extent(expr: Expr, known: dict[Expr, tuple[int, int]]) -> tuple[int, int]:
    """Symbols and levels. `known` remembers them, since shared parts recur exponentially often."""
    if expr.args and expr not in known:
        sizes, depths = zip(*(_extent(part, known) for part in expr.args), strict=True)
        known[expr] = sum(sizes), 1 + max(depths)
    return known.get(expr, (1, 0))
