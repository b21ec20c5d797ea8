"""Characteristic polynomials, block by block, and division by a printed factor."""

from collections.abc import Sequence

from sympy import Add, Expr, S, Symbol, sqrt

from symepi.algebra import linear
from symepi.algebra.tidy import shortest, tidy
from symepi.claims.kinds.linearised import Linearised
from symepi.claims.scope import Scope
from symepi.claims.setting import has_no_value

# Coefficients, highest power first; the leading one is 1.
Polynomial = list[Expr]


def block_factors(scope: Scope, ours: Linearised) -> list[Polynomial]:
    blocks = [[[ours.rows[i][j] for j in b] for i in b] for b in linear.diagonal_blocks(ours.rows)]
    return [
        [S.One, -block[0][0]]
        if len(block) == 1
        else linear.characteristic_polynomial(block, scope.base)
        for block in blocks
    ]


def divide_out(scope: Scope, factors: list[Polynomial], divisor: Polynomial) -> bool:
    if any(map(has_no_value, divisor)):
        return False
    for place, factor in enumerate(factors):
        if len(factor) >= len(divisor):
            quotient, rest = divided(factor, divisor)
            if all(scope.may_equal(x, S.Zero) for x in rest) and all(
                scope.decide(x, "=", S.Zero).proved for x in rest
            ):
                factors[place] = quotient
                return True
    return False


def divided(dividend: Polynomial, divisor: Polynomial) -> tuple[Polynomial, Polynomial]:
    work, steps = list(dividend), max(len(dividend) - len(divisor) + 1, 0)
    for i in range(steps):
        for j in range(1, len(divisor)):
            work[i + j] -= work[i] * divisor[j]
    return work[:steps], work[steps:]


def closed_roots(scope: Scope, factor: Polynomial) -> list[Expr]:
    """The roots that have a short closed form."""
    a = [shortest(x, tidy(x, scope.base)) for x in factor] if len(factor) <= 3 else []
    if len(a) == 3:
        radical = sqrt(tidy(a[1] ** 2 - 4 * a[2], scope.base))
        return [-a[1]] if a[2] == 0 else [(-a[1] + sign * radical) / 2 for sign in (1, -1)]
    return [-a[1]] if len(a) == 2 else []


def product(factors: Sequence[Polynomial]) -> Polynomial:
    whole = [S.One]
    for factor in factors:
        whole = [
            Add(*(a * factor[k - i] for i, a in enumerate(whole) if 0 <= k - i < len(factor)))
            for k in range(len(whole) + len(factor) - 1)
        ]
    return whole


def written(polynomial: Sequence[Expr], variable: Symbol) -> Expr:
    return Add(*(x * variable**k for k, x in enumerate(reversed(polynomial))))
