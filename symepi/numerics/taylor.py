"""Taylor series in numbers, and multistage DTM: a fresh series at each step. Needs no NumPy."""

from bisect import bisect_right
from math import inf, isfinite

from flint import arb, ctx

from symepi.algebra.names import Names
from symepi.algebra.power_series.expansion import Expansion, horner
from symepi.algebra.power_series.numbers import Balls, Floats
from symepi.errors import TooHard
from symepi.model.model import Model
from symepi.numerics.problem import require_values, tape_of

_ORDER, _ACCURACY = 20, 1e-13
_MOST_WORK = 1_000_000


def numeric_coefficients(model: Model, order: int) -> list[list[arb]]:
    """The coefficients by state as balls, at a precision that outlasts any cancellation."""
    # Balls widen by about a bit for each order.
    first = 192 + order
    for bits in (first, 3 * first, 9 * first):
        with ctx.workprec(bits):
            balls = Balls(model.values, Names(model.definitions))
            initial = [balls.constant(model.initial[state]) for state in model.states]
            rows = Expansion(tape_of(model), balls).solve(initial, arb(0), order)
        if all(ball.rel_accuracy_bits() >= 60 for row in rows for ball in row):
            break
    if not all(ball.is_finite() for row in rows for ball in row):
        raise TooHard("the equations are undefined or not smooth at the initial state")
    return rows


def float_expansion(model: Model) -> Expansion:
    require_values(model)
    return Expansion(tape_of(model), Floats(model.values, Names(model.definitions)))


def taylor_step(expansion: Expansion, t: float, y: list[float], h: float, order: int) -> list:
    return [horner(series, h) for series in expansion.solve(y, t, order)]


def smallest_size(start: list[float]) -> float:
    """The size against which errors in a state that starts at zero are measured."""
    return min((abs(value) for value in start if value), default=1.0)


class TaylorSolution:
    """The solution to about ten digits, continued on demand within a budget of operations."""

    def __init__(self, expansion: Expansion, start: list[float]) -> None:
        self._expansion, self.start = expansion, start
        self._floor = smallest_size(self.start)
        self._state, self._times = self.start, [0.0]
        self._pieces: list[list[list[float]]] = []
        steps = self._expansion.tape.operations
        cost = sum(len(s.operands) + (4 if s.kind == "linear" else _ORDER) for s in steps)
        self._most_steps = max(_MOST_WORK // (cost * _ORDER), 20)

    def __call__(self, time: float) -> list[float]:
        """The states at a time; raises ``TooHard`` if the steps do not reach it."""
        while not self._pieces or self._times[-1] < time:
            self._step(time)
        piece = min(bisect_right(self._times, time), len(self._pieces)) - 1
        return [horner(series, time - self._times[piece]) for series in self._pieces[piece]]

    def _step(self, goal: float) -> None:
        now = self._times[-1]
        piece = self._expansion.solve(self._state, now, _ORDER)
        h = min(min(self._reach(series) for series in piece), 4 * goal or 1.0)
        for _ in range(60 if len(self._pieces) < self._most_steps else 0):
            if self._fits(piece, now, h) and now + h > now:
                self._pieces.append(piece)
                self._times.append(now + h)
                self._state = [horner(series, h) for series in piece]
                return
            h /= 2
        raise TooHard(f"Taylor steps cannot follow the solution beyond t = {now:.4g}")

    def _reach(self, series: list[float]) -> float:
        allowed = _ACCURACY * max(abs(series[0]), self._floor)
        last = [(abs(series[k]), k) for k in (_ORDER - 1, _ORDER)]
        return min(((allowed / size) ** (1 / k) for size, k in last if size > 0), default=inf)

    def _fits(self, piece: list[list[float]], now: float, h: float) -> bool:
        """Whether the series still solves the equations at its end: a Max may have switched."""
        end = [horner(series, h) for series in piece]
        self._expansion.restart()
        for series, value, rate in zip(
            piece, end, self._expansion.extend(end, now + h), strict=True
        ):
            slope = horner([k * c for k, c in enumerate(series)][1:], h)
            allowed = 1e3 * _ACCURACY * max(abs(value), abs(series[0]), self._floor)
            if not (isfinite(value) and abs(slope - rate) * h <= allowed):
                return False
        return True


def taylor_solution(model: Model) -> TaylorSolution:
    expansion = float_expansion(model)
    return TaylorSolution(expansion, [float(model.initial[state]) for state in model.states])
