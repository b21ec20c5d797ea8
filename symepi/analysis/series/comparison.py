"""The table that sets RK4, the DTM series and multistage DTM beside a reference solution."""

from dataclasses import dataclass

import numpy as np
from flint import arb

from symepi.algebra.power_series.expansion import horner
from symepi.display import Displayable
from symepi.model.model import Model
from symepi.numerics.problem import IntegrationFailure, positive_number, whole_number
from symepi.numerics.simulation import Trajectory, simulate, time_grid
from symepi.numerics.taylor import numeric_coefficients


@dataclass(frozen=True, eq=False)
class Comparison(Displayable):
    """``methods`` holds "rk4", "dtm" and "multistage", but for those that are in ``failures``."""

    step: float
    order: int
    reference: Trajectory
    methods: dict[str, Trajectory]
    failures: dict[str, str]

    @property
    def resolution(self) -> float:
        """A power of ten below which an error cannot be told from the reference's own."""
        return 10.0 ** (np.floor(np.log10(np.abs(self.reference.y).max() * 1.001 or 1)) - 8)

    def error(self, method: str) -> float:
        """The largest absolute error, over all states and times."""
        return float(np.abs(self.methods[method].y - self.reference.y).max())


def compare(model: Model, until: float, *, step: float | None = None, order: int = 4) -> Comparison:
    """Each method at the multiples of ``step``, a tenth of the whole if it is not given."""
    step = positive_number(until, "until") / 10 if step is None else step
    order = whole_number(order, "order", 1, 100)
    reference = simulate(model, until, step=step, tolerance=1e-12)
    times = time_grid(until, step)
    methods, failures = {}, {}
    for name, method in (("rk4", "rk4"), ("dtm", None), ("multistage", "dtm")):
        try:
            if method is None:
                methods[name] = Trajectory(
                    reference.states, times, series_at(model, order, times), name
                )
            else:
                methods[name] = simulate(model, until, step=step, method=method, order=order)
        except IntegrationFailure as error:
            failures[name] = f"it blows up at t = {error.time:.4g}"
    return Comparison(float(step), order, reference, methods, failures)


def series_at(model: Model, order: int, times: np.ndarray) -> np.ndarray:
    """The truncated Taylor series, a row for each state."""
    rows = numeric_coefficients(model, order)
    return np.array([[float(horner(row, arb(t))) for t in times.tolist()] for row in rows])
