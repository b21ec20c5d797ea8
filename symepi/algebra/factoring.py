"""Taking out the factors that terms visibly share, without multiplying anything out."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce

from sympy import Add, Expr, Mul, S

from symepi.algebra.tidy import size

# A short sum reads best term by term, and a very long one is not worth the search.
_GROUPED = range(6, 61)


def common_factor(terms: Sequence[Expr]) -> tuple[Expr, list[Expr]]:
    """The factors that all non-zero terms show, and what is left of each term."""
    powers = [dict(f.as_base_exp() for f in Mul.make_args(x)) for x in terms if x is not S.Zero]
    common = Mul(*(base**power for base, power in reduce(_shared, powers).items()))
    return common, [term / common for term in terms]


def _shared(first: dict[Expr, Expr], second: dict[Expr, Expr]) -> dict[Expr, Expr]:
    shared = {}
    for base, power in first.items():
        other = second.get(base, S.Zero)
        if power == other:
            shared[base] = power
        elif power.is_Integer and other.is_Integer and power * other > 0:
            shared[base] = min(power, other, key=abs)
    return shared


def factored_sum(terms: Sequence[Expr]) -> Expr:
    """The sum, with shared factors taken out; a long one in groups, if that is much shorter."""
    if len(terms) < 2:
        return Add(*terms)
    common, rest = common_factor(terms)
    flat = common * Add(*rest)
    if len(terms) not in _GROUPED:
        return flat
    grouped = common * _in_groups(rest)
    return grouped if 3 * size(grouped) <= 2 * size(flat) else flat


def _in_groups(terms: Sequence[Expr]) -> Expr:
    """Group by the commonest factor, and again while the groups have factors in common."""
    counts = Counter(f for term in terms for f in Mul.make_args(term) if not f.is_Number)
    factor, count = max(counts.items(), key=lambda x: (x[1] - 1) * size(x[0]), default=(S.One, 0))
    if count < 2:
        return Add(*terms)
    common, inside = common_factor([term for term in terms if factor in Mul.make_args(term)])
    outside = [term for term in terms if factor not in Mul.make_args(term)]
    group = common * _in_groups(inside)
    return _in_groups([group, *Add.make_args(_in_groups(outside))]) if outside else group
