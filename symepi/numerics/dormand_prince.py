"""The Dormand-Prince 5(4) pair on many members at once, each with its own step size.

Arrays have a column for each member. A member that is stiff, fails, or rises again from a deep
trough is handed back unsolved, for the solver that treats one member at a time.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import RK45

from symepi.numerics.adaptive import FORCED_STEP, noise_floor
from symepi.numerics.vector_field import Program

_MOST_STEPS = 3_000
# After every so many steps, members whose steps have stayed short are taken to be stiff.
_REVIEW = 300
# With fewer members than this still under way, NumPy's overhead outweighs what arrays gain.
FEWEST_MEMBERS = 24


@dataclass(frozen=True)
class Batch:
    """``y`` is indexed by member, state and time. ``peak`` has a height and a time by member."""

    y: np.ndarray
    peak: np.ndarray
    solved: np.ndarray


def cubic_peak(
    first: np.ndarray, last: np.ndarray, rise: np.ndarray, fall: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Height and place in [0, 1] of the top of the cubic with these end values and slopes."""
    a, b = 2 * (first - last) + rise + fall, 3 * (last - first) - 2 * rise - fall
    turns = (rise > 0) & (fall < 0)
    with np.errstate(all="ignore"):
        x = np.where(turns, np.clip(rise / (np.sqrt(b * b - 3 * a * rise) - b), 0, 1), 1.0)
    return ((a * x + b) * x + rise) * x + first, x


def solve_batch(
    program: Program,
    start: np.ndarray,
    values: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    forced: bool,
    watch: np.ndarray | None = None,
) -> Batch:
    """Solve from ``times[0]`` = 0. ``watch`` weighs the states into the sum whose peak is kept."""
    size, count = start.shape
    batch = Batch(np.empty((count, size, len(times))), np.zeros((2, count)), np.zeros(count, bool))
    batch.y[:, :, 0] = start.T
    if watch is not None:
        batch.peak[0] = watch @ start
    longest = times[-1] * (FORCED_STEP if forced else 1)
    with np.errstate(all="ignore"):
        members = _Members(program, start, values, tolerance, times[-1])
        for taken in range(1, _MOST_STEPS + len(times)):
            if len(members.t) < min(FEWEST_MEMBERS, count // 50 + 1):
                break
            members.step(times, longest, batch, watch)
            if taken % _REVIEW == 0:
                members.drop(times[-1] - members.t > 2 * _MOST_STEPS * members.h)
    return batch


class _Members:
    """The members that are still under way."""

    _COLUMNS = ("number", "t", "h", "goal", "y", "values", "slope", "floor", "risen", "sunk")

    def __init__(
        self, program: Program, start: np.ndarray, values: np.ndarray, tolerance: float, end: float
    ) -> None:
        count = start.shape[1]
        self.program, self.tolerance = program, tolerance
        self.number, self.t, self.goal = np.arange(count), np.zeros(count), np.ones(count, int)
        self.y, self.values, self.h = start.copy(), values, np.full(count, end * 1e-5)
        self.floor = noise_floor(start, tolerance)
        self.risen, self.sunk = start != 0, np.zeros(start.shape, bool)
        self.slope = np.empty_like(start)
        self.evaluate(self.t, self.y, self.slope)

    def evaluate(self, t: np.ndarray, y: np.ndarray, out: np.ndarray) -> None:
        for row, rate in zip(out, self.program.on_arrays(t, y, self.values), strict=True):
            row[:] = rate

    def attempt(self, h: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The state and slope after a step, and its error in units of the tolerance."""
        stages = np.empty((7, *self.y.shape))
        flat = stages.reshape(7, -1)
        stages[0] = self.slope
        for n, (weights, node) in enumerate(
            zip([*RK45.A[1:], RK45.B], [*RK45.C[1:], 1], strict=True), 1
        ):
            y = np.einsum("i,ij->j", weights[:n], flat[:n]).reshape(self.y.shape)
            y *= h
            y += self.y
            self.evaluate(self.t + node * h, y, stages[n])
        error = np.abs(np.einsum("i,ij->j", RK45.E, flat)).reshape(y.shape)
        error /= self.floor + self.tolerance * np.abs(y)
        return y, stages[6], np.nan_to_num(h * error.max(axis=0), nan=1e6)

    def step(
        self, times: np.ndarray, longest: float, batch: Batch, watch: np.ndarray | None
    ) -> None:
        gap = times[self.goal] - self.t
        h = np.minimum(self.h, gap)
        y, slope, error = self.attempt(h)
        good = error <= 1
        if watch is not None:
            self.note_peak(batch, good, h, watch, y, slope)
        arrived = good & (h == gap)
        proposed = np.minimum(h * np.clip(0.9 * error**-0.2, 0.2, 5), longest)
        self.h = np.where(arrived, np.maximum(proposed, self.h), proposed)
        self.t = np.where(arrived, times[self.goal], self.t + good * h)
        np.copyto(self.y, y, where=good)
        np.copyto(self.slope, slope, where=good)
        batch.y[self.number[arrived], :, self.goal[arrived]] = self.y.T[arrived]
        self.goal += arrived
        doubtful = self.rebounded() | (self.h < 1e-13 * times[-1])
        if self.program.rooted:
            doubtful |= (self.y[sorted(self.program.rooted)] < -1e4 * self.floor).any(axis=0)
        done = self.goal == len(times)
        batch.solved[self.number[done & ~doubtful]] = True
        self.drop(done | doubtful)

    def drop(self, leaving: np.ndarray) -> None:
        if leaving.any():
            for column in self._COLUMNS:
                setattr(self, column, np.compress(~leaving, getattr(self, column), axis=-1))

    def rebounded(self) -> np.ndarray:
        size = np.abs(self.y)
        above = size > 100 * self.floor
        self.sunk |= self.risen & ~above
        self.risen |= above
        return (self.sunk & (size > 1e4 * self.floor)).any(axis=0)

    def note_peak(
        self,
        batch: Batch,
        good: np.ndarray,
        h: np.ndarray,
        watch: np.ndarray,
        y: np.ndarray,
        slope: np.ndarray,
    ) -> None:
        rise, fall = h * (watch @ self.slope), h * (watch @ slope)
        height, place = cubic_peak(watch @ self.y, watch @ y, rise, fall)
        higher = good & (height > batch.peak[0, self.number])
        batch.peak[:, self.number[higher]] = height[higher], (self.t + place * h)[higher]
