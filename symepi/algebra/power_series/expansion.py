"""Taylor arithmetic on a tape, one order at a time: n coefficients cost about n**2 operations."""

from collections.abc import Sequence
from operator import mul
from typing import Any

from sympy import Expr

from symepi.algebra.power_series import rules
from symepi.algebra.power_series.tape import Operation, Tape
from symepi.errors import TooHard


class Arithmetic:
    """What the coefficients are. They bring their own +, -, * and /."""

    def constant(self, expr: Expr) -> Any:
        """An expression in the parameters, as a coefficient."""
        raise NotImplementedError

    def function(self, step: Operation, argument: Any) -> Any:
        """The leading coefficient of a power, exp, log, sin or cos."""
        raise NotImplementedError

    def sign(self, value: Any) -> int:
        """-1, 0 or 1; raises ``TooHard`` where it cannot tell."""
        raise NotImplementedError

    def combine(self, factors: Sequence[Any], values: Sequence[Any], offset: Any) -> Any:
        """A linear combination."""
        return sum(map(mul, factors, values), offset)

    def extremum(self, kind: str, series: Sequence[list[Any]], k: int) -> Any:
        """Coefficient k of the branch that ``Max`` or ``Min`` takes just after the start."""
        best = series[0]
        for other in series[1:]:
            signs = (self.sign(other[m] - best[m]) for m in range(k + 1))
            if next(filter(None, signs), 0) == (1 if kind == "Max" else -1):
                best = other
        return best[k]

    def settle(self, place: int, k: int, value: Any) -> Any:
        """A chance to name or to count each coefficient before later ones use it."""
        return value


class Expansion:
    """The series of every step of a tape, growing as its inputs' coefficients come in."""

    def __init__(self, tape: Tape, arithmetic: Arithmetic) -> None:
        self.tape, self.arithmetic = tape, arithmetic
        self._constants = [[arithmetic.constant(c) for c in s.constants] for s in tape.operations]
        self.restart()

    def restart(self) -> None:
        self.series: list[list[Any]] = [[] for _ in self.tape.operations]

    def extend(self, inputs: Sequence[Any], time: Any) -> list[Any]:
        """Take the next coefficient of each input and of time; give that of each output."""
        k, given = len(self.series[0]), [*inputs, time]
        for place, step in enumerate(self.tape.operations):
            try:
                value = given[place] if place < len(given) else self._next(step, place, k)
            except ZeroDivisionError:
                raise TooHard(
                    "the equations have no power series at the initial state, where a "
                    "denominator or the argument of a root or logarithm is zero"
                ) from None
            self.series[place].append(self.arithmetic.settle(place, k, value))
        return [self.series[place][k] for place in self.tape.outputs]

    def solve(self, start: Sequence[Any], time: Any, order: int) -> list[list[Any]]:
        """The Taylor coefficients, by state, of the solution of inputs' = outputs."""
        self.restart()
        zero, latest = time * 0, list(start)
        for k in range(order):
            self.extend(latest, time if k == 0 else zero + int(k == 1))
            latest = [rules.advance(self.series[place], k) for place in self.tape.outputs]
        return [[*self.series[place], last] for place, last in enumerate(latest)]

    def _next(self, step: Operation, place: int, k: int) -> Any:
        constants, own = self._constants[place], self.series[place]
        operands = [self.series[operand] for operand in step.operands]
        if step.kind == "linear":
            offset = constants[-1] if k == 0 else constants[-1] * 0
            return self.arithmetic.combine(constants, [x[k] for x in operands], offset)
        if step.kind == "product":
            return rules.product(operands[0], operands[1], k)
        if step.kind == "quotient":
            return rules.quotient(operands[0], operands[1], own, k)
        if step.kind in ("Max", "Min"):
            return self.arithmetic.extremum(step.kind, operands, k)
        if k == 0:
            return self.arithmetic.function(step, operands[0][0])
        if step.kind == "power":
            return rules.power(operands[0], own, constants[0], k)
        if step.kind == "log":
            return rules.logarithm(operands[0], own, k)
        value = rules.chain(operands[0], own if step.kind == "exp" else operands[1], k)
        return value * -1 if step.kind == "cos" else value


def horner(coefficients: Sequence[Any], x: Any) -> Any:
    """The value of a polynomial given with its constant term first."""
    total = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        total = total * x + coefficient
    return total
