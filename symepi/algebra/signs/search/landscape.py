"""How far a point is from satisfying some conditions, in floating point."""

import math
from collections.abc import Callable, Sequence
from operator import itemgetter

from sympy import Expr, Max, Min, S, Symbol, exp, log

from symepi.algebra.domain import Condition
from symepi.algebra.names import Names
from symepi.errors import TooHard

Function = Callable[[list[float]], float]

# A margin is the logarithm of the ratio of a sum's positive part to its negative part.
FAR = 1e3
ROUNDING = 1e-13


class Landscape:
    """The shortfall of the conditions as a function of the symbols: zero where they seem to hold."""

    def __init__(
        self,
        symbols: Sequence[Symbol],
        conditions: Sequence[Condition],
        names: Names,
        defined: Sequence[Expr] = (),
    ) -> None:
        self._names = names
        needed = names.needed_by(*(condition.difference for condition in conditions), *defined)
        self._slots = {symbol: slot for slot, symbol in enumerate((*symbols, *needed))}
        self._steps = [self._compile(expr) for expr in (*needed.values(), *defined)]
        self._margins = [(self._margin(c.margin), c.relation) for c in conditions]

    def shortfall(self, point: Sequence[float]) -> float:
        values = list(point)
        try:
            for step in self._steps:
                values.append(step(values))
            total = sum(_miss(margin(values), relation) for margin, relation in self._margins)
        except (ArithmeticError, ValueError):
            return math.inf
        return math.inf if math.isnan(total) else total

    def _compile(self, expr: Expr) -> Function:
        if expr.is_Symbol:
            return itemgetter(self._slots[expr])
        if expr.is_Rational or expr is S.Exp1:
            constant = float(expr)
            return lambda values: constant
        parts = [self._compile(argument) for argument in expr.args]
        for kind, combine in ((expr.is_Add, sum), (expr.is_Mul, math.prod)):
            if kind:
                return _folded(combine, parts)
        if isinstance(expr, (Max, Min)):
            return _folded(max if isinstance(expr, Max) else min, parts)
        if expr.is_Pow:
            return lambda values: math.pow(parts[0](values), parts[1](values))
        if isinstance(expr, (exp, log)):
            function = math.exp if isinstance(expr, exp) else math.log
            return lambda values: function(parts[0](values))
        raise TooHard(f"{expr} is outside the functions that the prover knows")

    def _margin(self, expr: Expr, depth: int = 0) -> Function:
        """A number with the sign of the expression that is small where a sum nearly cancels."""
        if expr in self._names and depth < 4:
            return self._margin(self._names[expr], depth + 1)
        if expr.is_Mul:
            return _folded(_weakest, [self._margin(factor, depth) for factor in expr.args])
        return _folded(_balance, [self._compile(e) for e in (expr.args if expr.is_Add else [expr])])


def _folded(combine: Callable[..., float], parts: list[Function]) -> Function:
    return lambda values: combine([part(values) for part in parts])


def _balance(terms: list[float]) -> float:
    gain, loss = sum(t for t in terms if t > 0), -sum(t for t in terms if not t >= 0)
    if gain and loss:
        return math.log(gain / loss)
    return FAR if gain else -FAR if loss else 0.0


def _weakest(margins: list[float]) -> float:
    return min(map(abs, margins)) * (-1) ** sum(margin < 0 for margin in margins)


def _miss(margin: float, relation: str) -> float:
    if relation == "=":
        return max(abs(margin) - 1e4 * ROUNDING, 0.0)
    if relation == "!=":
        return float(abs(margin) <= ROUNDING)
    needed = -ROUNDING if relation in ("<=", ">=") else ROUNDING
    return 0.0 if margin >= needed else needed - margin
