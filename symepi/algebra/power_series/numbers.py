"""Numerical coefficients for Taylor arithmetic: floats for speed, balls for certainty."""

import math
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from flint import arb, ctx
from sympy import Expr, Symbol

from symepi.algebra.evaluate import Evaluator
from symepi.algebra.names import Names
from symepi.algebra.power_series.expansion import Arithmetic
from symepi.algebra.power_series.tape import Operation
from symepi.errors import TooHard


class Balls(Arithmetic):
    """Balls at the working precision that is in force when this is made."""

    def __init__(self, values: Mapping[Symbol, Any], names: Names) -> None:
        self._at = Evaluator(values, names, ctx.prec)

    def constant(self, expr: Expr) -> Any:
        ball = self._at.enclose(expr)
        if ball is None:
            raise TooHard(f"{expr} is undefined at the model's values")
        return ball

    def function(self, step: Operation, argument: Any) -> Any:
        if step.kind == "power":
            return argument ** self.constant(step.constants[0])
        return getattr(argument, step.kind)()

    def sign(self, value: Any) -> int:
        if value.contains(0) and not value.is_zero():
            raise TooHard("the branch that Max or Min takes cannot be told")
        return int(value > 0) - int(value < 0)

    def extremum(self, kind: str, series: Sequence[list[Any]], k: int) -> Any:
        if k == 0:
            return reduce(arb.max if kind == "Max" else arb.min, (x[0] for x in series))
        return super().extremum(kind, series, k)


class Floats(Arithmetic):
    def __init__(self, values: Mapping[Symbol, Any], names: Names) -> None:
        self._balls = Balls(values, names)

    def constant(self, expr: Expr) -> Any:
        return float(self._balls.constant(expr))

    def function(self, step: Operation, argument: Any) -> Any:
        try:
            if step.kind == "power":
                return math.pow(argument, self.constant(step.constants[0]))
            return getattr(math, step.kind)(argument)
        except (ValueError, OverflowError):
            return math.nan

    def sign(self, value: Any) -> int:
        return int(value > 0) - int(value < 0)
