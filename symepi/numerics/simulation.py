"""The solution of a model at its values."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sympy import Symbol

from symepi.display import Displayable
from symepi.errors import InputError, TooHard
from symepi.model.model import Model
from symepi.numerics.problem import failure, positive_number, require_values, whole_number
from symepi.numerics.runge_kutta import rk4_step
from symepi.numerics.taylor import float_expansion, taylor_step
from symepi.numerics.vector_field import as_float, vector_field

METHODS = ("auto", "rk4", "dtm")
INTERVALS = 400
_MOST_POINTS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Trajectory(Mapping[str, np.ndarray], Displayable):
    """Arrays by state, over the times ``t``. ``y`` has a row for each state."""

    states: tuple[str, ...]
    t: np.ndarray
    y: np.ndarray
    method: str

    def __getitem__(self, state: str | Symbol) -> np.ndarray:
        if str(state) == "t":
            return self.t
        if str(state) not in self.states:
            raise KeyError(f"{state} is not among the states {', '.join(self.states)}")
        return self.y[..., self.states.index(str(state)), :]

    def __iter__(self) -> Iterator[str]:
        return iter(self.states)

    def __len__(self) -> int:
        return len(self.states)

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __repr__(self) -> str:
        span = f"{len(self.t)} times up to {self.t[-1]:g}"
        return f"<{type(self).__name__} of {', '.join(self.states)} at {span}>"


def simulate(
    model: Model,
    until: float | None = None,
    *,
    step: float | None = None,
    times: Sequence[float] | None = None,
    method: str = "auto",
    order: int = 10,
    tolerance: float = 1e-8,
    values: Mapping[Any, Any] | None = None,
) -> Trajectory:
    """Solve the model from t = 0, on a grid of spacing ``step`` or at the given ``times``.

    ``auto`` chooses its own steps to meet the relative ``tolerance``. ``rk4`` and ``dtm`` (of
    the given ``order``) go from each time to the next in one step, and control no error.
    ``values`` overrides parameters or initial states.
    """
    if method not in METHODS:
        raise InputError(f'method: "{method}" is unknown. Choose from {", ".join(METHODS)}.')
    model = model.with_values(values) if values else model
    require_values(model)
    asked = time_grid(until, step, times)
    grid = asked if asked[0] == 0 else np.concatenate([[0.0], asked])
    start = np.array([as_float(model.initial[state]) for state in model.states])
    if method == "auto":
        # SciPy takes as long to import as SymPy, and the fixed-step methods do without it.
        from symepi.numerics.adaptive import integrate

        forced = bool(model.time_dependent)
        rows = integrate(vector_field(model), start, grid, relative_tolerance(tolerance), forced)
    else:
        rows = _march(_stepper(model, method, order), start, grid)
    return Trajectory(tuple(x.name for x in model.states), asked, rows[-len(asked) :].T, method)


def relative_tolerance(tolerance: float) -> float:
    if not 1e-13 <= positive_number(tolerance, "tolerance") <= 0.1:
        raise InputError(f"tolerance: {tolerance} is out of range. Give one from 1e-13 to 0.1.")
    return float(tolerance)


def time_grid(
    until: float | None, step: float | None = None, times: Sequence[float] | None = None
) -> np.ndarray:
    """The output times. The last step is shorter if ``step`` does not divide ``until``."""
    if times is not None:
        return _given_times(times)
    end = positive_number(until, "until")
    if step is None:
        return np.linspace(0.0, end, INTERVALS + 1)
    count = np.ceil(end / positive_number(step, "step") * (1 - 1e-12))
    if count > _MOST_POINTS:
        raise InputError(f"step: {step} gives over {_MOST_POINTS:,} steps. Give a longer one.")
    return np.append(np.arange(count) * float(step), end)


def _given_times(times: Sequence[float]) -> np.ndarray:
    try:
        grid = np.array([float(time) for time in times])
    except (TypeError, ValueError):
        grid = np.array([])
    if not (len(grid) and grid[0] >= 0 and 0 < grid[-1] < np.inf and (np.diff(grid) > 0).all()):
        raise InputError("times: these are not increasing numbers from 0 on. Give such a list.")
    return grid


def _stepper(model: Model, method: str, order: int) -> Callable[[float, np.ndarray, float], Any]:
    if method == "rk4":
        field = vector_field(model)
        return lambda t, y, h: rk4_step(field.rhs, t, y, h)
    order = whole_number(order, "order", 1, 100)
    try:
        expansion = float_expansion(model)
    except TooHard as error:
        raise InputError(f"method: {error}. Use the method auto.") from None
    return lambda t, y, h: taylor_step(expansion, t, y.tolist(), h, order)


def _march(
    step: Callable[[float, np.ndarray, float], Any], start: np.ndarray, grid: np.ndarray
) -> np.ndarray:
    rows = np.empty((len(grid), len(start)))
    rows[0], times = start, grid.tolist()
    with np.errstate(all="ignore"):
        for n, time in enumerate(times[:-1]):
            try:
                rows[n + 1] = step(time, rows[n], times[n + 1] - time)
            except TooHard:
                rows[n + 1] = np.nan
            if not np.isfinite(rows[n + 1]).all():
                cause = "the fixed-step solution blows up or leaves the equations' domain"
                raise failure(time, cause, "Take a shorter step, or the method auto.")
    return rows
