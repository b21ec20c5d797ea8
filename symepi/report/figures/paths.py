"""Polylines made fit for TeX, which has neither the range nor the memory for raw data."""

from collections.abc import Iterator
from itertools import pairwise
from math import hypot, isnan

Point = tuple[float, float]
# In centimetres: a third of the width of a thin line.
_UNSEEN = 0.004


def clipped(points: list[Point], height: float) -> Iterator[list[Point]]:
    """The pieces that lie between 0 and the height."""
    piece: list[Point] = []
    for start, end in pairwise(points):
        inside = _inside(start, end, -_UNSEEN, height + _UNSEEN)
        if piece and (inside is None or inside[0] != piece[-1]):
            yield piece
            piece = []
        if inside is not None:
            piece += inside[1:] if piece else inside
    if piece:
        yield piece


def _inside(start: Point, end: Point, low: float, high: float) -> list[Point] | None:
    (x0, y0), (x1, y1) = start, end
    if isnan(y0 + y1) or max(y0, y1) < low or min(y0, y1) > high:
        return None
    ends = []
    for x, y in (start, end):
        edge = min(max(y, low), high)
        ends.append((x, y) if edge == y else (x0 + (x1 - x0) * (edge - y0) / (y1 - y0), edge))
    return ends


def thinned(points: list[Point]) -> list[Point]:
    """The points that the eye needs, by the method of Douglas and Peucker."""
    points = [(round(x, 3), round(y, 3)) for x, y in points]
    kept, waiting = {0, len(points) - 1}, [(0, len(points) - 1)]
    while waiting:
        first, last = waiting.pop()
        gaps = [_distance(point, points[first], points[last]) for point in points[first + 1 : last]]
        if gaps and max(gaps) > _UNSEEN:
            furthest = first + 1 + gaps.index(max(gaps))
            kept.add(furthest)
            waiting += [(first, furthest), (furthest, last)]
    return [points[place] for place in sorted(kept)]


def _distance(point: Point, start: Point, end: Point) -> float:
    x, y, dx, dy = point[0] - start[0], point[1] - start[1], end[0] - start[0], end[1] - start[1]
    return round(abs(x * dy - y * dx) / hypot(dx, dy) if dx or dy else hypot(x, y), 9)
