"""Charts as plain TikZ, so that a LaTeX document needs no file beside it.

Coordinates are rounded to a hundredth of a millimetre, far above the solvers' errors, so the
source is the same on every machine.
"""

from collections.abc import Iterator
from math import floor, log10

import numpy as np

from symepi.algebra.text import to_text
from symepi.report.document import Text
from symepi.report.escaping import latex_text
from symepi.report.figures.chart import Bars, Chart, Contours, Curve, Limits, Lines, Panel, ticks
from symepi.report.figures.paths import clipped, thinned
from symepi.report.typeset.formulas import to_latex

# The width and height of a panel in centimetres, by the number of columns.
_SIZES = {1: (11.0, 6.0), 2: (5.4, 3.6), 3: (3.2, 2.6)}
_GAP_ACROSS, _GAP_DOWN = 1.65, 1.05
_LEGEND_WIDTH = 13.0


def picture(chart: Chart) -> str:
    assert isinstance(chart, (Bars, Lines))
    body = _bars(chart) if isinstance(chart, Bars) else _lines(chart)
    return "\n".join([r"\begin{tikzpicture}[font=\footnotesize]", *body, r"\end{tikzpicture}"])


def _words(label: Text) -> str:
    return "".join(latex_text(x) if isinstance(x, str) else f"${to_latex(x)}$" for x in label.parts)


def _at(x: float, y: float) -> str:
    return f"({round(x, 3) + 0.0:g},{round(y, 3) + 0.0:g})"


def _colour(code: str) -> str:
    return "{{rgb,255:red,{};green,{};blue,{}}}".format(*bytes.fromhex(code))


def _stroke(curve: Curve, points: list[tuple[float, float]]) -> str:
    if curve.style == "dots":
        dots = " ".join(f"{_at(*point)} circle (2pt)" for point in points)
        return rf"\fill[color={_colour(curve.colour)}] {dots};"
    path = " -- ".join(_at(*point) for point in points)
    return rf"\draw[color={_colour(curve.colour)}, thick, line join=round, {curve.style}] {path};"


def _scale(
    limits: Limits, length: float, log: bool, most: int
) -> tuple[list[tuple[float, str]], str]:
    """The place and label of each tick, and the power of ten that they leave out."""
    if log:
        low, high = (round(log10(x)) for x in limits)
        powers = range(low, high + 1, -(-(high - low) // most))
        return [(length * (n - low) / (high - low), f"$10^{{{n}}}$") for n in powers], ""
    values = ticks(limits, most)
    power = floor(log10(max(map(abs, values)) or 1) + 1e-9)
    power = 0 if -3 < power < 4 else power
    places = [length * (x - limits[0]) / (limits[1] - limits[0]) for x in values]
    labels = [f"${x / 10.0**power:g}$" for x in values]
    return list(zip(places, labels, strict=True)), rf" ($\times 10^{{{power}}}$)" if power else ""


def _x_axis(limits: Limits, width: float, label: Text | None) -> Iterator[str]:
    marks, factor = _scale(limits, width, False, round(1.2 + width / 1.4))
    yield rf"\draw (0,0) -- {_at(width, 0)};"
    for x, mark in marks:
        yield rf"\draw {_at(x, 0)} -- ++(0,-0.08) node[below, font=\scriptsize] {{{mark}}};"
    if label:
        yield rf"\node[below] at {_at(width / 2, -0.45)} {{{_words(label)}{factor}}};"


def _lines(chart: Lines) -> Iterator[str]:
    width, height = _SIZES[chart.columns]
    for place, panel in enumerate(chart.panels):
        row, column = divmod(place, chart.columns)
        corner = _at(column * (width + _GAP_ACROSS), -row * (height + _GAP_DOWN))
        yield rf"\begin{{scope}}[shift={{{corner}}}]"
        yield from _axes(panel, width, height, place + chart.columns >= len(chart.panels))
        if isinstance(chart, Contours):
            yield from _levels(chart, width, height)
        for curve in panel.curves:
            for piece in _pieces(curve, panel, width, height):
                yield _stroke(curve, piece)
        yield r"\end{scope}"
    middle = (chart.columns * (width + _GAP_ACROSS) - _GAP_ACROSS) / 2
    yield from _legend(chart.legend, middle, height + (1.3 if chart.panels[0].top else 0.45))


def _pieces(curve: Curve, panel: Panel, width: float, height: float) -> Iterator[list]:
    (left, right), (low, high) = panel.x_limits, panel.y_limits
    x, y = np.asarray(curve.x, dtype=float), np.asarray(curve.y, dtype=float)
    if panel.log:
        y, low, high = np.log10(np.maximum(y, low / 1e3)), log10(low), log10(high)
    x, y = width * (x - left) / (right - left), height * (y - low) / (high - low)
    points = list(zip(x.tolist(), np.clip(y, -1e3, 1e3).tolist(), strict=True))
    return iter([points]) if curve.style == "dots" else map(thinned, clipped(points, height))


def _axes(panel: Panel, width: float, height: float, lowest: bool) -> Iterator[str]:
    yield from _x_axis(panel.x_limits, width, panel.x_label if lowest else None)
    marks, factor = _scale(panel.y_limits, height, panel.log, 6 if height > 3 else 5)
    yield rf"\draw (0,0) -- {_at(0, height)};"
    for y, mark in marks:
        yield rf"\draw {_at(0, y)} -- ++(-0.08,0) node[left, font=\scriptsize] {{{mark}}};"
    indent = 0.25 + 0.15 * min(max(len(mark) - 2 for _, mark in marks), 5)
    label = _words(panel.y_label) + factor
    yield rf"\node[rotate=90, above] at {_at(-indent, height / 2)} {{{label}}};"
    if panel.top:
        left, right = panel.x_limits
        yield rf"\draw {_at(0, height)} -- ++{_at(width, 0)};"
        yield rf"\node[above] at {_at(width / 2, height + 0.45)} {{{_words(panel.top[0])}}};"
        for x, value in panel.top[1]:
            place = _at(width * (x - left) / (right - left), height)
            yield rf"\draw {place} -- ++(0,0.08) node[above, font=\scriptsize] {{${value:g}$}};"


def _levels(chart: Contours, width: float, height: float) -> Iterator[str]:
    for level, curve in chart.level_curves:
        for piece in _pieces(curve, chart.panels[0], width, height):
            yield _stroke(curve, piece).replace("thick", "thin")
            middle = _at(*np.mean(piece[(len(piece) - 1) // 2 : len(piece) // 2 + 1], axis=0))
            yield rf"\node[fill=white, inner sep=1pt, font=\tiny] at {middle} {{${level:g}$}};"


def _legend(curves: list[Curve], middle: float, bottom: float) -> Iterator[str]:
    lines: list[list[tuple[Curve, float]]] = [[]]
    for curve in curves:
        parts = curve.label.parts if curve.label else ()
        room = 1.1 + 0.155 * sum(len(x) if isinstance(x, str) else _length(x) for x in parts)
        if sum(taken for _, taken in lines[-1]) + room > _LEGEND_WIDTH:
            lines.append([])
        lines[-1].append((curve, room))
    for number, line in enumerate(reversed(lines)):
        x, y = middle - sum(room for _, room in line) / 2, bottom + 0.42 * number
        for curve, room in line:
            yield _stroke(
                curve, [(x + 0.3, y)] if curve.style == "dots" else [(x, y), (x + 0.55, y)]
            )
            label = _words(curve.label or Text())
            yield rf"\node[anchor=mid west] at {_at(x + 0.55, y)} {{{label}}};"
            x += room


def _length(formula: object) -> int:
    sides = getattr(formula, "sides", (formula,))
    return sum(len(to_text(side)) for side in sides) + 3 * (len(sides) - 1)


def _bars(chart: Bars) -> Iterator[str]:
    width, (low, high), count = _SIZES[1][0], chart.x_limits, len(chart.sets)
    pitch = 0.27 + 0.16 * count
    top, thickness = pitch * (len(chart.names) + 0.2), 0.72 * pitch / count

    def across(value: float) -> float:
        return width * (value - low) / (high - low)

    yield from _x_axis(chart.x_limits, width, chart.x_label)
    for row, name in enumerate(chart.names):
        middle = top - pitch * (row + 0.6)
        yield rf"\node[left] at {_at(0, middle)} {{{_words(name)}}};"
        for n, bars in enumerate(chart.sets):
            y, value = middle - (n - (count - 1) / 2) * thickness, bars.values[row]
            corners = _at(across(0), y - thickness / 2), _at(across(value), y + thickness / 2)
            yield rf"\fill[color={_colour(chart.colour(n, value))}] {' rectangle '.join(corners)};"
            if bars.intervals:
                yield rf"\draw {' -- '.join(_at(across(x), y) for x in bars.intervals[row])};"
    yield rf"\draw {_at(across(0), 0)} -- ++{_at(0, top)};"
    keys = [Curve((), (), chart.colour(n, 0), bars.label) for n, bars in enumerate(chart.sets)]
    yield from _legend([key for key in keys if key.label], width / 2, top + 0.3)
