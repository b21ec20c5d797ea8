"""What a document can show beyond SymPy's expressions: chains of relations, and usual signs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sympy import Basic, Derivative, Expr, Float, ImmutableMatrix, MatrixBase, S, Symbol

from symepi.algebra.domain import Condition
from symepi.algebra.notation import Glyph, InOrder, Times
from symepi.algebra.symbols import TIME

# An expression, a matrix, a tuple of expressions (a vector), a Condition or a Chain.
Formula = Any

RELATIONS = ("=", "!=", "<", "<=", ">", ">=", "~", "->", "in")

DFE = Glyph("P_0", "P_0")
ENDEMIC = Glyph("P*", "P^*")
REGION = Glyph("Omega", r"\Omega")


@dataclass(frozen=True)
class Chain:
    """Sides with a relation between each two. ``~`` is "approximately", ``->`` "tends to"."""

    sides: tuple[Formula, ...]
    relations: tuple[str, ...]


def chain(*parts: Any) -> Chain:
    """``chain(a, "=", b, "<=", 0)``."""
    if len(parts) % 2 == 0 or not all(part in RELATIONS for part in parts[1::2]):
        raise ValueError(f"a chain alternates formulas with relations from {RELATIONS}")
    return Chain(tuple(map(formula, parts[::2])), parts[1::2])


def equal(*sides: Any) -> Chain:
    """``a = b = c``. A float is approximate, so the sign before it says so."""
    relations = tuple("~" if isinstance(side, float) else "=" for side in sides[1:])
    return Chain(tuple(map(formula, sides)), relations)


def formula(given: Any) -> Formula:
    """Numbers, conditions, lists and mutable matrices in the forms that the printers take."""
    if isinstance(given, Condition):
        return Chain((given.left, given.right), (given.relation,))
    if isinstance(given, MatrixBase):
        return ImmutableMatrix(given)
    if isinstance(given, (tuple, list)):
        return tuple(map(formula, given))
    if isinstance(given, (float, complex)):
        return number(given)
    if isinstance(given, str):
        raise TypeError(f"{given!r} is text, not a formula")
    return given if isinstance(given, (Basic, Chain)) else S(given)


def number(value: float | complex | Expr, digits: int = 6) -> Expr:
    """A real or complex number, rounded for print."""
    if isinstance(value, complex):
        imaginary = Times(number(value.imag, digits), Glyph("i", r"\mathrm{i}"))
        return InOrder(number(value.real, digits), imaginary if value.imag else 0)
    if isinstance(value, float):
        return Float(f"{value:.{digits}g}" if value - value == 0 else value, digits) or S.Zero
    return S(value).evalf(digits)


def rate(of: Expr) -> Expr:
    """The time derivative, ``dS/dt``."""
    return Derivative(of, TIME, evaluate=False)


def bold(letter: str) -> Expr:
    """The name of a matrix or vector, which cannot be taken for a state with the same letter."""
    return Glyph(letter, rf"\mathbf{{{letter}}}")


def script(letter: str) -> Expr:
    """A calligraphic capital, for new infections or a Lyapunov function."""
    return Glyph(letter, rf"\mathcal{{{letter}}}")


def inverse(matrix: Expr) -> Expr:
    return Glyph("#1^-1", "#1^{-1}", matrix)


def polynomial(coefficients: Sequence[Expr], variable: Expr, rising: bool = False) -> Expr:
    """The sum in falling powers, the leading coefficient first; or rising, the constant first."""
    powers = range(len(coefficients)) if rising else range(len(coefficients))[::-1]
    terms = []
    for coefficient, power in zip(map(S, coefficients), powers, strict=True):
        if not power or coefficient in (0, 1, -1):
            terms += [coefficient * variable**power]
        else:
            terms += [Times(coefficient, variable**power)]
    return InOrder(*terms)


def rows_of(given: Any) -> Iterator[Formula]:
    """Formulas one by one: a list is opened, and a mapping gives ``key = value``."""
    if isinstance(given, Mapping):
        yield from (equal(name, value) for name, value in given.items())
    elif isinstance(given, (list, tuple, Iterator)):
        yield from (row for item in given for row in rows_of(item))
    elif given is not None:
        yield formula(given)


def symbols_in(given: Formula) -> set[Symbol]:
    if isinstance(given, (Chain, tuple)):
        parts = given.sides if isinstance(given, Chain) else given
        return set().union(*map(symbols_in, parts))
    return set(given.free_symbols)
