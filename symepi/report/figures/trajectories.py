"""Figures against time: a solution, a sweep, an ensemble, and series beside the solution."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np
from sympy import Symbol

from symepi.algebra.symbols import TIME
from symepi.analysis.series.comparison import Comparison, series_at
from symepi.analysis.series.dtm import Series
from symepi.analysis.series.hpm import Perturbation
from symepi.analysis.series.hpm_values import hpm_function
from symepi.analysis.series.pade import Pade
from symepi.errors import TooHard
from symepi.model.model import Model
from symepi.numerics.ensemble import Ensemble
from symepi.numerics.problem import IntegrationFailure, find_symbol, require_values
from symepi.numerics.simulation import Trajectory, simulate
from symepi.report.document import Text, text
from symepi.report.figures.chart import (
    COLOURS,
    GREY,
    INK,
    Curve,
    Lines,
    Panel,
    decades,
    padded,
    ramp,
    round_step,
)
from symepi.report.maths import number

MOST_PANELS = 12
_MOST_IN_LEGEND, _MOST_MEMBERS = 10, 40
# A state this many times smaller than another would be flat on a shared axis.
_FLAT = 15
METHOD_NAMES = {"rk4": "RK4", "dtm": "DTM series", "multistage": "multistage DTM"}
Approximation = Series | Perturbation | Pade
States = Sequence[str] | None


def chosen_states(run: Trajectory, states: States, most: int | None = None) -> list[str]:
    known = [Symbol(name) for name in run.states]
    named = [find_symbol(name, known, "states", "a state").name for name in states or ()]
    return named or list(run.states)[:most]


def _panel(curves: list[Curve], label: Text, shown: np.ndarray, log: bool = False) -> Panel:
    span = (float(curves[0].x[0]), float(curves[0].x[-1]))
    limits = decades(shown) if log else padded(shown)
    return Panel(tuple(curves), text("time {}", TIME), label, span, limits, log)


def _spaced(count: int) -> set[int]:
    """The places that a legend has room for."""
    return set(np.linspace(0, count - 1, min(count, _MOST_IN_LEGEND)).round().astype(int).tolist())


def solution_chart(run: Trajectory, states: States = None, log: bool = False) -> Lines:
    """All states on one pair of axes, or each on its own where their sizes differ too much."""
    names, caption = chosen_states(run, states), text("The solution at the given values.")
    heights = [np.abs(run[name]).max() for name in names]
    many = len(names) > len(COLOURS)
    colours = [ramp(n, len(names)) if many else COLOURS[n] for n in range(len(names))]
    apart = many or (max(heights) > _FLAT * min(heights) and not log)
    if len(names) == 1 or (apart and len(names) <= MOST_PANELS):
        panels = (
            _panel([Curve(run.t, run[x], COLOURS[0])], text(Symbol(x)), run[x], log) for x in names
        )
        return Lines(caption, tuple(panels))
    curves = [
        Curve(
            run.t, run[name], colours[n], text(Symbol(name)) if n in _spaced(len(names)) else None
        )
        for n, name in enumerate(names)
    ]
    shown = np.array([run[name] for name in names])
    return Lines(caption, (_panel(curves, text("size of compartment"), shown, log),))


def sweep_chart(runs: Ensemble, states: States = None, log: bool = False) -> Lines:
    """A curve for each value of one parameter; for a larger ensemble, its percentiles."""
    symbol, values = next(iter(runs.samples.items()))
    is_sweep = len(runs.samples) == 1 and len(values) <= _MOST_MEMBERS
    labels = [text("{}", {symbol: number(value, 4)}) for value in values.tolist()[:_MOST_MEMBERS]]
    panels = []
    for name in chosen_states(runs, states, MOST_PANELS):
        if is_sweep:
            rows, count = runs[name], len(values)
            curves = [
                Curve(runs.t, row, ramp(n, count), labels[n] if n in _spaced(count) else None)
                for n, row in enumerate(rows)
            ]
        else:
            rows = np.percentile(runs[name], [50, 5, 95], axis=0)
            curves = [Curve(runs.t, rows[0], COLOURS[0], text("median"))]
            outer = text("5th and 95th percentiles")
            curves += [Curve(runs.t, row, COLOURS[0], outer, "dashed") for row in rows[1:]]
        panels.append(_panel(curves, text(Symbol(name)), rows, log))
    return Lines(text("The solution for varying {}.", list(runs.samples)), tuple(panels))


def series_chart(
    approximations: Sequence[Approximation], until: float | None = None, states: States = None
) -> Lines:
    """The approximations beside the solution, by default until well after they part."""
    model, first = approximations[0].model, approximations[0].validity
    require_values(model)
    if until is None:
        reach = [x.validity.until for x in approximations if x.validity and x.validity.until]
        until = round_step(min(2.5 * max(reach), 12 * reach[0])) if reach else 1.0
    run = _solution_before_failure(model, until)
    drawn = [(_name(x), _values(x, run.t)) for x in approximations]
    panels = []
    for name in chosen_states(run, states, MOST_PANELS):
        curves = [Curve(run.t, run[name], INK, text("solution"))]
        for n, (label, rows) in enumerate(drawn):
            row = rows[run.states.index(name)]
            curves.append(Curve(run.t, row, COLOURS[(1, 0, 2)[n % 3]], label, "dashed"))
        low, high = padded(run[name], zero=False, margin=0.25)
        if first and not first.at_least and first.until < run.t[-1]:
            limit = text("limit of validity")
            curves.append(Curve([first.until] * 2, [low, high], GREY, limit, "dotted"))
        span = (0.0, float(run.t[-1]))
        panels.append(
            Panel(tuple(curves), text("time {}", TIME), text(Symbol(name)), span, (low, high))
        )
    return Lines(text("The series beside the solution."), tuple(panels))


def _solution_before_failure(model: Model, until: float) -> Trajectory:
    try:
        return simulate(model, until, tolerance=1e-11)
    except IntegrationFailure as error:
        if not error.time:
            raise
        return simulate(model, 0.9 * error.time, tolerance=1e-11)


def _name(result: Approximation) -> Text:
    if isinstance(result, Pade):
        return text("Padé [{}/{}]".format(*result.degrees))
    return text(f"{result.method.upper()}, order {result.order}")


def _values(result: Approximation, times: np.ndarray) -> np.ndarray:
    if isinstance(result, Pade):
        top, bottom = (
            np.array([np.polyval([float(c) for c in row[::-1]], times) for row in part.values()])
            for part in (result.numerators, result.denominators)
        )
        return np.where(np.minimum.accumulate(bottom, axis=1) > 0, top / bottom, np.nan)
    if isinstance(result, Series) or result.taylor:
        return series_at(result.model, result.order, times)
    return _while_defined(hpm_function(result.model, result.homotopy), times, len(result.terms))


def _while_defined(function: Callable, times: np.ndarray, size: int) -> np.ndarray:
    rows = np.full((size, len(times)), np.nan)
    with suppress(TooHard):
        for column, time in enumerate(times.tolist()):
            rows[:, column] = function(time)
    return rows


def comparison_chart(table: Comparison, states: States = None) -> Lines:
    """The error of each method, on a logarithmic axis."""
    reference = table.reference
    names = chosen_states(reference, states)
    curves = []
    for colour, (method, run) in zip(COLOURS, table.methods.items(), strict=False):
        errors = np.max([np.abs(run[x] - reference[x]) for x in names], axis=0)
        errors = np.maximum(errors[1:], table.resolution)
        curves.append(Curve(run.t[1:], errors, colour, text(METHOD_NAMES[method])))
    limits = decades(np.concatenate([curve.y for curve in curves]))
    span = (0.0, float(reference.t[-1]))
    panel = Panel(tuple(curves), text("time {}", TIME), text("largest error"), span, limits, True)
    return Lines(text("The error of each method against the reference solution."), (panel,))
