"""Infers which parameters are fractions from the way that they occur: `1 - p`, `1 - p - q`."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass

from sympy import Add, Expr, Mul, Rational, S, Symbol

from symepi.algebra.domain import Condition


@dataclass(frozen=True)
class Shares:
    """The inferred fractions, and conditions such as `p + q < 1` that come with them."""

    fractions: tuple[Symbol, ...]
    conditions: tuple[Condition, ...]
    # Everything that is taken to be below 1, fractions included.
    parts: tuple[Expr, ...]
    warnings: tuple[str, ...]


def parts_of_one(exprs: Iterable[Expr], parameters: Collection[Symbol]) -> tuple[Expr, ...]:
    """Each x that occurs as `1 - x` and is a sum of products of parameters, such as `p + q`."""
    found: dict[Expr, None] = {}
    seen: set[Expr] = set()
    for expr in exprs:
        for total in _sums(expr, seen):
            constant, terms = total.as_coeff_add()
            if constant is S.One and all(_is_taken_share(term, parameters) for term in terms):
                found[Add(*(-term for term in terms))] = None
    return tuple(found)


def infer_shares(
    parts: Iterable[Expr], declared: Collection[Symbol], values: Mapping[Symbol, Rational]
) -> Shares:
    """Take each part to be below 1, unless the model's own values say that it is not."""
    fractions: dict[Symbol, None] = {}
    kept, warnings = [], []
    for part in parts:
        least = part.xreplace({symbol: values.get(symbol, S.Zero) for symbol in part.free_symbols})
        if least > 1:
            taken = f"({part})" if part.is_Add else part
            warnings.append(
                f"1 - {taken} is negative at the given values, so {part} is not taken to be "
                "below 1. Check the values: a percentage must be divided by 100."
            )
        else:
            kept.append(part)
            fractions |= {term: None for term in Add.make_args(part) if term.is_Symbol}
    known = {*fractions, *declared}
    conditions = [
        Condition(part, "<", S.One) for part in kept if not known.issuperset(Mul.make_args(part))
    ]
    inferred = tuple(symbol for symbol in fractions if symbol not in declared)
    return Shares(inferred, tuple(conditions), tuple(kept), tuple(warnings))


def _sums(expr: Expr, seen: set[Expr]) -> Iterator[Expr]:
    if expr.args and expr not in seen:
        seen.add(expr)
        if expr.is_Add:
            yield expr
        for part in expr.args:
            yield from _sums(part, seen)


def _is_taken_share(term: Expr, parameters: Collection[Symbol]) -> bool:
    coefficient, factors = term.as_coeff_mul()
    return coefficient is S.NegativeOne and all(factor in parameters for factor in factors)
