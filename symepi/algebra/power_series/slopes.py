"""Balls that carry their gradient, for the derivative of a Taylor step by its initial state."""

from typing import Any

from flint import arb, arb_mat
from sympy import Expr

from symepi.algebra.power_series.expansion import Arithmetic
from symepi.algebra.power_series.numbers import Balls
from symepi.algebra.power_series.tape import Operation


class Sloped:
    """A value and its gradient, a matrix of one row. The other operand may be an integer."""

    __slots__ = ("slope", "value")

    def __init__(self, value: arb, slope: arb_mat) -> None:
        self.value, self.slope = value, slope

    def __add__(self, other: "Sloped | int") -> "Sloped":
        if isinstance(other, int):
            return Sloped(self.value + other, self.slope)
        return Sloped(self.value + other.value, self.slope + other.slope)

    def __neg__(self) -> "Sloped":
        return Sloped(-self.value, -self.slope)

    def __sub__(self, other: "Sloped | int") -> "Sloped":
        return self + -other

    def __mul__(self, other: "Sloped | int") -> "Sloped":
        if isinstance(other, int):
            return Sloped(self.value * other, self.slope * other)
        return Sloped(self.value * other.value, self.slope * other.value + other.slope * self.value)

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, other: "Sloped | int") -> "Sloped":
        if isinstance(other, int):
            return Sloped(self.value / other, self.slope * (1 / arb(other)))
        value = self.value / other.value
        return Sloped(value, (self.slope - other.slope * value) * (1 / other.value))


class Slopes(Arithmetic):
    def __init__(self, balls: Balls, size: int) -> None:
        self._balls, self._flat = balls, arb_mat(1, size)

    def constant(self, expr: Expr) -> Any:
        return Sloped(self._balls.constant(expr), self._flat)

    def function(self, step: Operation, argument: Any) -> Any:
        x, value = argument.value, self._balls.function(step, argument.value)
        if step.kind == "power":
            rate = self._balls.constant(step.constants[0]) * value / x
        elif step.kind in ("exp", "log"):
            rate = value if step.kind == "exp" else 1 / x
        else:
            rate = x.cos() if step.kind == "sin" else -x.sin()
        return Sloped(value, argument.slope * rate)

    def sign(self, value: Any) -> int:
        return self._balls.sign(value.value)
