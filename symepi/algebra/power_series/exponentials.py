"""Sums of terms c t**j exp(r t), and the linear differential equations that they solve.

Sines and cosines come in as imaginary rates.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from sympy import Add, Expr, S, Symbol, cos, exp, sin

from symepi.algebra.power_series.exact import Exact
from symepi.algebra.power_series.expansion import Arithmetic
from symepi.algebra.power_series.tape import Operation
from symepi.algebra.symbols import TIME
from symepi.errors import TooHard

# The rate r, as a fully multiplied-out expression so that equal rates are equal keys, and j.
Shape = tuple[Expr, int]
# It is one more generator, and its square becomes -1 only when a sum is written out.
IMAGINARY = Symbol("sqrt(-1)")
_NO_CLOSED_FORM = "the higher terms are not sums of exponentials and powers of t"


class ExponentialSum:
    __slots__ = ("ring", "terms")

    def __init__(self, ring: "Exponentials", terms: Iterable[tuple[Shape, Any]]) -> None:
        total: dict[Shape, Any] = {}
        for shape, c in terms:
            total[shape] = total[shape] + c if shape in total else c
        self.ring, self.terms = ring, {shape: c for shape, c in total.items() if c}

    def __add__(self, other: Any) -> "ExponentialSum":
        return ExponentialSum(self.ring, [*self.terms.items(), *self.ring(other).terms.items()])

    def __sub__(self, other: Any) -> "ExponentialSum":
        return self + other * -1

    def __mul__(self, other: Any) -> "ExponentialSum":
        theirs = self.ring(other).terms
        self.ring.spend(self.terms.values(), theirs.values())
        pairs = (
            ((self.ring.add_rates(r, s), i + j), c * d)
            for (r, i), c in self.terms.items()
            for (s, j), d in theirs.items()
        )
        return ExponentialSum(self.ring, pairs)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> "ExponentialSum":
        terms = list(self.ring(other).terms.items())
        if not terms:
            raise ZeroDivisionError
        (rate, power), c = terms[0]
        if len(terms) > 1 or power:
            raise TooHard(_NO_CLOSED_FORM)
        opposite = self.ring.rate(-self.ring.rates[rate])
        return self * ExponentialSum(self.ring, [((opposite, 0), 1 / c)])

    def to_expr(self) -> Expr:
        """The sum, which is real, as the sum of its terms' real parts."""
        terms = []
        for (rate, power), c in self.terms.items():
            (x, y), (growth, turn) = self.ring.parts(c), self.ring.parts(self.ring.rates[rate])
            size = TIME**power * exp(growth * TIME)
            terms += [x * size * cos(turn * TIME), -y * size * sin(turn * TIME)]
        return Add(*terms)


class Exponentials(Arithmetic):
    """The ring of such sums over exact coefficients, with a budget on its multiplications."""

    def __init__(self, exact: Exact, work: int) -> None:
        self.exact, self.work = exact, work
        self.zero, self.one = exact.constant(S.Zero), exact.constant(S.One)
        self.rates: dict[Expr, Any] = {S.Zero: self.zero}
        self._sums: dict[tuple[Expr, Expr], Expr] = {}
        self.time = ExponentialSum(self, [((S.Zero, 1), self.one)])

    def __call__(self, value: Any) -> ExponentialSum:
        if isinstance(value, ExponentialSum):
            return value
        return ExponentialSum(self, [((S.Zero, 0), self.one * value)])

    def constant(self, expr: Expr) -> Any:
        return self(self.exact.constant(expr))

    def function(self, step: Operation, argument: Any) -> Any:
        powers = (0, 1) if step.kind in ("exp", "sin", "cos") else (0,)
        if set(argument.terms) - {(S.Zero, power) for power in powers}:
            raise TooHard(_NO_CLOSED_FORM)
        rate, start = argument.terms.get((S.Zero, 1), self.zero), self.exact.constant(step.expr)
        if step.kind not in ("sin", "cos"):
            return ExponentialSum(self, [((self.rate(rate), 0), start)])
        partner, sign = (cos, 1) if step.kind == "sin" else (sin, -1)
        slope = sign * self.exact.constant(partner(step.expr.args[0], evaluate=False))
        units = [way * self.exact.constant(IMAGINARY) for way in (1, -1)]
        waves = (((self.rate(i * rate), 0), (start + slope / i) / 2) for i in units)
        return ExponentialSum(self, waves)

    def parts(self, value: Any) -> tuple[Expr, Expr]:
        """The real and the imaginary part of a coefficient."""
        field = self.exact.field
        if not field or IMAGINARY not in field.index:
            return self.exact.to_expr(value), S.Zero

        def split(polynomial: Any) -> list[Any]:
            by_power = [field.ratio(x) for x in field.coefficients(polynomial, IMAGINARY)]
            return [sum(by_power[n::4], self.zero) - sum(by_power[n + 2 :: 4]) for n in (0, 1)]

        (a, b), (c, d) = split(value.numerator), split(value.denominator)
        norm = c * c + d * d
        return self.exact.to_expr((a * c + b * d) / norm), self.exact.to_expr(
            (b * c - a * d) / norm
        )

    def sign(self, value: Any) -> int:
        if set(value.terms) - {(S.Zero, 0)}:
            raise TooHard(_NO_CLOSED_FORM)
        return self.exact.sign(value.terms.get((S.Zero, 0), self.zero))

    def spend(self, first: Iterable[Any], second: Iterable[Any]) -> None:
        def weight(c: Any) -> int:
            return 4 * len(c) if self.exact.field else 1 + c.height_bits() // 2_000

        self.work -= sum(map(weight, first)) * sum(map(weight, second))
        if self.work < 0:
            raise TooHard("the higher terms are too long to write out")

    def rate(self, value: Any) -> Expr:
        key = value.to_expr() if self.exact.field else self.exact.to_expr(value)
        self.rates[key] = value
        return key

    def add_rates(self, first: Expr, second: Expr) -> Expr:
        if (first, second) not in self._sums:
            self._sums[first, second] = self.rate(self.rates[first] + self.rates[second])
        return self._sums[first, second]

    def relax(self, rate: Any, forcing: ExponentialSum, start: Any) -> ExponentialSum:
        """The solution of y' = rate y + forcing with y(0) = start, by parts."""
        terms = []
        for (r, j), c in forcing.terms.items():
            gap = self.rates[r] - rate
            if not gap:
                terms.append(((r, j + 1), c / (j + 1)))
                continue
            for power in range(j, -1, -1):
                self.spend([c], [gap])
                c = c / gap
                terms.append(((r, power), c))
                c = c * -power
        at_zero = sum((c for (_, power), c in terms if power == 0), self.zero)
        return ExponentialSum(self, [*terms, ((self.rate(rate), 0), start - at_zero)])

    def solve(
        self,
        matrix: Sequence[Sequence[Any]],
        eigenvalues: Sequence[Any],
        forcing: Sequence[ExponentialSum],
        start: Sequence[Any],
    ) -> list[ExponentialSum]:
        """The solution of y' = matrix y + forcing, by Putzer's expansion of the exponential."""
        total = [self(0) for _ in start]
        for rate in eigenvalues:
            part = [self.relax(rate, g, y) for g, y in zip(forcing, start, strict=True)]
            total = [a + b for a, b in zip(total, part, strict=True)]
            forcing = [
                sum((x * a for a, x in zip(row, part, strict=True)), own * -rate)
                for row, own in zip(matrix, part, strict=True)
            ]
            start = [self.zero] * len(start)
        return total
