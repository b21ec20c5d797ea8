"""How far a series can be trusted. Both figures are numerical estimates, not bounds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from math import exp, inf, log

from flint import arb

from symepi.algebra.power_series.expansion import horner
from symepi.errors import TooHard
from symepi.model.model import Model
from symepi.numerics.problem import positive_number
from symepi.numerics.taylor import numeric_coefficients, smallest_size, taylor_solution

TOLERANCE = 1e-3
_RADIUS_ORDER = 64
_GROWTH, _FURTHEST = 1.08, 1e3
Approximation = Callable[[float], Sequence[float]]


@dataclass(frozen=True)
class Validity:
    """Up to ``until``, each state's error is within ``tolerance`` of its largest size so far.

    ``at_least`` says that the comparison ended there before the error grew. ``radius`` is the
    Taylor series' radius of convergence: infinite where no singularity shows, None where the
    approximation is no Taylor series.
    """

    tolerance: float
    until: float
    at_least: bool
    radius: float | None


def taylor_validity(model: Model, order: int, tolerance: float = TOLERANCE) -> Validity | None:
    try:
        rows = numeric_coefficients(model, max(order, _RADIUS_ORDER))
    except TooHard:
        return None
    truncated, unit = [row[: order + 1] for row in rows], time_scale(rows)
    scaled = [[float(c * arb(unit) ** k) for k, c in enumerate(row)] for row in truncated]

    def series(time: float) -> list[float]:
        return [horner(row, time / unit) for row in scaled]

    until, at_least = valid_until(model, series, unit, tolerance)
    return Validity(tolerance, until, at_least, radius_of_convergence(rows))


def _log_sizes(rows: Sequence[Sequence[arb]]) -> list[float]:
    """The logarithm of the largest coefficient of each order, relative to the initial state."""
    floor = smallest_size([float(row[0]) for row in rows])
    sizes = [[abs(c) / max(abs(float(row[0])), floor) for c in row] for row in rows]
    largest = [max((x.mid() for x in c if x > 0), default=None) for c in zip(*sizes, strict=True)]
    return [-inf if x is None else float(x.log()) for x in largest]


def time_scale(rows: Sequence[Sequence[arb]]) -> float:
    """The time at which some term of the series first grows as large as its state."""
    rates = [size / k for k, size in enumerate(_log_sizes(rows)) if k and size > -inf]
    return float(f"{exp(max(min(-max(rates, default=0.0), 200), -200)):.3g}")


def radius_of_convergence(rows: Sequence[Sequence[arb]]) -> float:
    """The ratio test on the envelope of the coefficients, to two digits."""
    sizes = _log_sizes(rows)
    last = len(sizes) - 1
    early, late = _decay(sizes, last // 4, last // 2), _decay(sizes, last // 2, last)
    # An entire function's coefficients fall ever faster: by a factor of two for an exponential.
    return inf if late - early > log(1.3) or late > 200 else float(f"{exp(late):.2g}")


def _decay(sizes: Sequence[float], first: int, last: int) -> float:
    """Minus the slope of the points' upper convex hull, at the middle of their range."""
    middle = (first + last) / 2 + 0.25
    points = [(k, sizes[k]) for k in range(first, last + 1) if sizes[k] > -inf]
    left, right = [p for p in points if p[0] < middle], [p for p in points if p[0] > middle]
    chords = [(a, y, (z - y) / (b - a)) for a, y in left for b, z in right]
    return -max(chords, key=lambda c: c[1] + c[2] * (middle - c[0]))[2] if chords else inf


def valid_until(
    model: Model, approximation: Approximation, unit: float, tolerance: float
) -> tuple[float, bool]:
    """The first time at which the error passes the tolerance, cut to two digits."""
    tolerance = max(positive_number(tolerance, "tolerance"), 1e-9)
    solution = taylor_solution(model)
    floor = smallest_size(solution.start)
    sizes = [max(abs(value), floor) for value in solution.start]

    def holds(time: float) -> bool:
        true = solution(time)
        grown = [max(size, abs(value)) for size, value in zip(sizes, true, strict=True)]
        errors = zip(approximation(time), true, grown, strict=True)
        if not all(abs(mine - value) <= tolerance * size for mine, value, size in errors):
            return False
        sizes[:] = grown
        return True

    good, time = 0.0, unit * min(tolerance, 1e-2)
    try:
        while holds(time):
            good, time = time, time * _GROWTH
            if time > _FURTHEST * max(unit, 1.0):
                return _cut(good), True
        for _ in range(20):
            middle = (good + time) / 2
            good, time = (middle, time) if holds(middle) else (good, middle)
    except TooHard:
        return _cut(good), True
    return _cut(good), False


def _cut(time: float) -> float:
    return float(Context(2, ROUND_DOWN).create_decimal(time))
