"""The numerical part of a model's report, with every choice made from the model itself."""

import numpy as np

from symepi.analysis.infected import infected_states
from symepi.analysis.series.comparison import compare
from symepi.analysis.series.dtm import dtm
from symepi.analysis.series.validity import time_scale
from symepi.errors import InputError, TooHard
from symepi.model.model import Model
from symepi.numerics.problem import IntegrationFailure, has_numbers
from symepi.numerics.simulation import simulate
from symepi.numerics.taylor import numeric_coefficients
from symepi.report.document import Block, Section, sentence
from symepi.report.figures.chart import round_step
from symepi.report.figures.trajectories import series_chart, solution_chart
from symepi.report.sections.simulation import comparison, figure

# Far below what is drawn or printed, so that a report is the same on every machine.
_TOLERANCE = 1e-11


def numerical_section(model: Model, series: bool = False) -> Section | None:
    """The first outbreak; with ``series``, also the DTM series beside the solution.

    The table that compares RK4 and DTM is for one infected state. None if values are missing.
    """
    if not has_numbers(model):
        return None
    blocks: list[Block] = []
    try:
        shown = _infected(model)
        until = horizon(model, shown)
        blocks.append(figure(solution_chart(simulate(model, until, tolerance=_TOLERANCE))))
        expansion = dtm(model, numeric=True)
        if expansion.validity and expansion.validity.until:
            reach = round_step(min(1.5 * expansion.validity.until, until))
            blocks += comparison(compare(model, reach, step=reach / 5), shown[:1])
            blocks += [figure(series_chart([expansion]))] if series else []
    except (InputError, TooHard) as error:
        blocks.append(sentence(f"the computation stopped: {error}"))
    return Section("Numerical solution", blocks)


def _infected(model: Model) -> list[str]:
    try:
        return [state.name for state in infected_states(model)]
    except (InputError, TooHard):
        return [state.name for state in model.states]


def horizon(model: Model, states: list[str]) -> float:
    """A round time by which the sum of these states has passed its first peak and fallen."""
    try:
        unit = time_scale(numeric_coefficients(model, 8))
    except TooHard:
        unit = 1.0
    times = unit * np.geomspace(0.1, 3e3, 300)
    try:
        run = simulate(model, times=times)
    except IntegrationFailure as error:
        return float(f"{0.9 * error.time:.2g}") or unit
    total = np.sum([run[state] for state in states], axis=0)
    noise = 1e-4 * total.max()
    fallen = np.flatnonzero(total < 0.9 * np.maximum.accumulate(total) - noise)
    first = int(total[: fallen[0]].argmax()) if len(fallen) else 0
    after = total[first:]
    risen = np.flatnonzero(after > 1.1 * np.minimum.accumulate(after) + 10 * noise)
    leg = after[: risen[0]] if len(fallen) and len(risen) else after
    settled = np.flatnonzero(np.abs(leg - leg[-1]) <= 0.03 * np.ptp(leg) + 1e-3 * noise)[0]
    return round_step(1.1 * times[first + settled])
