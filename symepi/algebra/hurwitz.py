"""The Routh-Hurwitz criterion for a_0 x^n + a_1 x^(n-1) + ... + a_n with a_0 > 0.

All roots have negative real part exactly when the Hurwitz determinants H_1, ..., H_n are positive.
Once the a_i are positive, H_(n-1), H_(n-3), ... suffice (Lienard and Chipart). A negative
a_i or H_i means a root with positive real part.
"""

from collections.abc import Callable, Sequence
from functools import cache
from operator import mul
from typing import Any


def needed_determinants(degree: int) -> list[int]:
    """The orders of the determinants in the Lienard-Chipart criterion, smallest first."""
    return list(range(degree - 1, 1, -2))[::-1]


def hurwitz_determinant(
    a: Sequence[Any], order: int, times: Callable[[Any, Any], Any] = mul
) -> Any:
    """H_order, without division, over any ring whose product is `times`."""
    if len(a) == 6 and order == 4:
        # Orlando's form multiplies far smaller polynomials than an expansion by minors does.
        first = times(a[1], a[2]) - times(a[0], a[3])
        second = times(a[3], a[4]) - times(a[2], a[5])
        third = times(a[1], a[4]) - times(a[0], a[5])
        return times(first, second) - times(third, third)

    @cache
    def minor(rows: tuple[int, ...]) -> Any:
        """The determinant of these rows and the leading columns, expanded along its last column."""
        column, total = len(rows) - 1, a[0] * 0
        for place, row in enumerate(rows):
            index = 2 * column - row + 1
            if 0 <= index < len(a):
                rest = rows[:place] + rows[place + 1 :]
                term = times(a[index], minor(rest)) if rest else a[index]
                total = total - term if (place + column) % 2 else total + term
        return total

    return minor(tuple(range(order)))


def is_stable(a: Sequence[Any]) -> bool | None:
    """Routh's table on rationals or balls. False means a root with positive real part."""
    if any(coefficient < 0 for coefficient in a):
        return False
    upper, lower = list(a[::2]), list(a[1::2])
    while lower:
        if not lower[0] > 0:
            return False if lower[0] < 0 else None
        padded = [*lower[1:], 0][: len(upper) - 1]
        quotient = upper[0] / lower[0]
        upper, lower = lower, [x - quotient * y for x, y in zip(upper[1:], padded, strict=True)]
    return True
