"""Balls that certainly hold the solution: validated Taylor steps in Arb's arithmetic.

Each step proves that the solution stays in a box (Corliss and Rihm's high-order test), and
bounds the Taylor remainder over that box. Earlier errors are carried along by the derivative
of the Taylor map, in an orthogonal frame that turns with it (Lohner's QR method), so that they
grow no faster than neighbouring solutions part.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from sympy import Rational

from symepi.algebra.names import Names
from symepi.algebra.power_series.expansion import Expansion, horner
from symepi.algebra.power_series.numbers import Balls
from symepi.algebra.power_series.slopes import Sloped, Slopes
from symepi.algebra.symbols import SymbolMap
from symepi.errors import InputError, TooHard
from symepi.model.model import Model
from symepi.numerics.problem import require_values, tape_of

_ORDER, _BITS = 18, 128
_ACCURACY = 1e-15
# A step of order one and of this relative length carries the solution over a kink of Max or Min.
_SHORTEST = 1e-10
_MOST_WORK = 40_000
Vector = list[arb]


def enclose_solution(model: Model, times: Iterable[Any]) -> list[SymbolMap[arb]]:
    """A ball for each state at each time (a rational, or decimal text), in the order given.

    Raises ``TooHard`` where the steps cannot be validated or are too many, as on stiff models.
    """
    require_values(model)
    wanted = [Rational(str(time)) for time in times]
    if any(time < 0 for time in wanted):
        raise InputError("times: one is negative. The solution starts at t = 0.")
    with ctx.workprec(_BITS):
        flow = _Flow(model)
        found = {time: flow.reach(fmpq(time.p, time.q)) for time in sorted(set(wanted))}
    return [SymbolMap(zip(model.states, found[time], strict=True)) for time in wanted]


class _Flow:
    """The set centre + frame * spread, which holds the solution at ``time``."""

    def __init__(self, model: Model) -> None:
        self.tape = tape_of(model)
        self.balls = Balls(model.values, Names(model.definitions))
        self.expansion = Expansion(self.tape, self.balls)
        self.variation = Expansion(self.tape, Slopes(self.balls, len(model.states)))
        start = [self.balls.constant(model.initial[state]) for state in model.states]
        self.time, self.size = fmpq(0), len(start)
        self.centre = [x.mid() for x in start]
        self.frame = _identity(self.size)
        self.spread = _column([x - x.mid() for x in start])
        self.floor = min((abs(float(x)) for x in start if not x.is_zero()), default=1.0)
        self.steps = _MOST_WORK // (len(self.tape.operations) + self.size**2 // 10)
        self.last = float("inf")

    def hull(self) -> Vector:
        offsets = (self.frame * self.spread).entries()
        return [x + offset.union(0) for x, offset in zip(self.centre, offsets, strict=True)]

    def reach(self, goal: fmpq) -> Vector:
        while self.time < goal:
            self.steps -= 1
            if self.steps < 0 or not self.advance(goal):
                raise TooHard(f"the solution cannot be enclosed beyond t = {float(self.time):.4g}")
        return self.hull()

    def advance(self, goal: fmpq) -> bool:
        shortest = _SHORTEST * float(goal)
        for order, longest in ((_ORDER, 4 * self.last), (1, shortest)):
            try:
                if self.step(goal, order, longest, shortest / 4):
                    return True
            except TooHard:
                continue
        return False

    def step(self, goal: fmpq, order: int, longest: float, shortest: float) -> bool:
        units = _identity(self.size).tolist()
        seeds = [Sloped(x, arb_mat([unit])) for x, unit in zip(self.hull(), units, strict=True)]
        now = Sloped(arb(self.time), arb_mat(1, self.size))
        sloped = self.variation.solve(seeds, now, order - 1)
        series = [[c.value for c in row] for row in sloped]
        length = min(longest, self.suggested(series), 2 * float(goal))
        while length >= shortest:
            h = min(fmpq(*length.as_integer_ratio()), goal - self.time)
            if (remainder := self.remainder(series, h)) is not None:
                self.move(sloped, remainder, h)
                self.last = length
                return True
            length = min(length, float(h)) * 0.6
        return False

    def allowed(self, series: Vector) -> float:
        return _ACCURACY * max(abs(float(series[0])), self.floor)

    def suggested(self, series: list[Vector]) -> float:
        power = len(series[0]) - 1
        sizes = [float(row[-1].abs_upper()) / self.allowed(row) for row in series]
        return max(sizes) ** (-1 / power) if power and max(sizes) > 0 else float("inf")

    def remainder(self, series: list[Vector], h: fmpq) -> Vector | None:
        """The Taylor remainder at the end of the step, if it can be bounded and is small."""
        span, order = arb(0).union(arb(h)), len(series[0])
        ranges = [horner(row, span) for row in series]
        margins = [1e3 * self.allowed(row) + float(h) * (order == 1) for row in series]
        for _ in range(3 if order == 1 else 1):
            box = [
                x + arb(0, 0.05 * float(x.rad()) + m) for x, m in zip(ranges, margins, strict=True)
            ]
            try:
                rows = self.expansion.solve(box, self.time + span, order)
            except TooHard:
                return None
            tails = [row[-1] * arb(h) ** order for row in rows]
            sizes = [float(tail.abs_upper()) for tail in tails]
            if order > 1 and not all(x <= m for x, m in zip(sizes, margins, strict=True)):
                return None
            reached = [x + tail.union(0) for x, tail in zip(ranges, tails, strict=True)]
            finite = all(x.is_finite() for x in (*box, *reached))
            if finite and all(map(arb.contains_interior, box, reached)):
                return tails
            margins = [m + 2 * x for m, x in zip(margins, sizes, strict=True)]
        return None

    def move(self, sloped: list[list[Sloped]], remainder: Vector, h: fmpq) -> None:
        """The mean-value form of the Taylor map, in the frame that suits it next."""
        length = arb(h)
        rows = self.expansion.solve(self.centre, arb(self.time), len(sloped[0]) - 1)
        ends = [horner(row, length) + tail for row, tail in zip(rows, remainder, strict=True)]
        slopes = arb_mat([horner([c.slope for c in row], length).entries() for row in sloped])
        carried = slopes * self.frame
        frame = _orthogonal(carried, self.spread)
        back = frame.inv()
        self.spread = (back * carried) * self.spread + back * _column([x - x.mid() for x in ends])
        self.centre, self.frame, self.time = [x.mid() for x in ends], frame, self.time + h


def _orthogonal(matrix: arb_mat, spread: arb_mat) -> arb_mat:
    """An orthogonal frame whose first axis lies along the longest edge of the error box."""
    middle = np.array([[float(x) for x in row] for row in matrix.tolist()])
    lengths = np.linalg.norm(middle, axis=0) * [float(x.abs_upper()) for x in spread.entries()]
    if not np.isfinite(lengths).all():
        raise TooHard("the enclosure has grown without bound")
    return arb_mat(np.linalg.qr(middle[:, np.argsort(-lengths, kind="stable")])[0].tolist())


def _identity(size: int) -> arb_mat:
    return arb_mat([[int(i == j) for j in range(size)] for i in range(size)])


def _column(entries: Vector) -> arb_mat:
    return arb_mat([[entry] for entry in entries])
