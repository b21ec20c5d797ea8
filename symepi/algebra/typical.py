"""The signs that an expression takes at a few typical points. A guide, and never a proof."""

from functools import lru_cache
from random import Random

from flint import fmpq
from sympy import Expr, Symbol

from symepi.algebra.domain import Domain
from symepi.algebra.evaluate import Evaluator

_SAMPLES = 8
# Evaluating through more names than this costs more than the guidance is worth.
_MOST_NAMES = 20


def typical_signs(expr: Expr, domain: Domain) -> set[int]:
    """The signs seen at seeded admissible points; empty if nothing was seen."""
    names = domain.names
    if names.needs_more_than(_MOST_NAMES, expr):
        return set()
    present = names.free_symbols(expr)
    margins = [c.margin for c in domain.conditions if c.relation not in ("=", "!=")]
    margins = [margin for margin in margins if not present.isdisjoint(names.free_symbols(margin))]
    symbols = present | names.free_symbols(*margins)
    seen: list[int] = []
    for seed in range(3 * _SAMPLES):
        at = Evaluator({x: _draw(x, x in domain.fractions, seed) for x in symbols}, names)
        if all((at.approximate(margin) or 0) > 0 for margin in margins):
            seen += [1 if value > 0 else -1] if (value := at.approximate(expr)) else []
        if len(seen) == _SAMPLES or len(set(seen)) > 1:
            break
    return set(seen)


@lru_cache(maxsize=8192)
def _draw(symbol: Symbol, is_fraction: bool, seed: int) -> fmpq:
    random = Random(f"{symbol.name} {seed}")
    if is_fraction:
        return fmpq(random.randint(1, 19), 20)
    return fmpq(random.randint(1, 9)) * fmpq(10) ** random.randint(-2, 1)
