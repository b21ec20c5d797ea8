"""Formulas in the syntax of a model file, which reads them back unchanged."""

from typing import Any

from mpmath.libmp import prec_to_dps, to_str
from sympy import Derivative, Expr, Float, MatrixBase, S, Sum

from symepi.algebra.domain import Condition
from symepi.algebra.notation import Glyph, Notation, is_negative, is_product, is_sum

_CONSTANTS = {S.Exp1: "exp(1)", S.ImaginaryUnit: "sqrt(-1)", S.Pi: "3.141592653589793"}


def to_text(formula: Any, notation: Notation | None = None, decimals: bool = False) -> str:
    """An expression, condition, matrix or tuple of them, with ``**`` for powers.

    With ``decimals``, 123/1000 is spelt 0.123. The model's syntax reads that exactly, too.
    """
    return _Printer(notation or Notation(), decimals).formula(formula)


def digits(number: Float) -> str:
    """A floating-point number to its own precision, without trailing zeros."""
    mantissa, _, power = to_str(number._mpf_, prec_to_dps(number._prec), min_fixed=-5).partition(
        "e"
    )
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return f"{mantissa}e{int(power)}" if power else mantissa


class _Printer:
    def __init__(self, notation: Notation, decimals: bool) -> None:
        self.notation, self.decimals = notation, decimals

    def formula(self, formula: Any) -> str:
        if isinstance(formula, Condition):
            return f"{self.formula(formula.left)} {formula.relation} {self.formula(formula.right)}"
        if isinstance(formula, MatrixBase):
            rows = (", ".join(map(self.formula, row)) for row in formula.tolist())
            return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
        if isinstance(formula, (tuple, list)):
            return "(" + ", ".join(map(self.formula, formula)) + ")"
        return str(formula) if isinstance(formula, (int, float, str)) else self.expression(formula)

    def expression(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return str(expr.name)
        pieces: list[str] = []
        for term in self.notation.terms(expr):
            minus, plus = (" - ", " + ") if pieces else ("-", "")
            pieces += [minus if is_negative(term) else plus, self.magnitude(term)]
        return "".join(pieces)

    def magnitude(self, term: Expr) -> str:
        _, above, below = self.notation.product(term, self.decimals)
        top = "*".join(map(self.factor, above)) or "1"
        bottom = "*".join(map(self.factor, below))
        return f"{top}/({bottom})" if len(below) > 1 else f"{top}/{bottom}" if below else top

    def factor(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return str(expr.name)
        if is_sum(expr) or is_product(expr):
            return f"({self.expression(expr)})"
        if expr.is_Pow:
            if expr.exp is S.Half:
                return f"sqrt({self.expression(expr.base)})"
            return f"{self.operand(expr.base)}**{self.operand(expr.exp)}"
        if expr.is_Float:
            return digits(expr)
        return _CONSTANTS.get(expr) or (self.call(expr) if expr.args else str(expr))

    def operand(self, expr: Expr) -> str:
        is_plain = expr.is_Symbol or expr.is_Function or isinstance(expr, Glyph)
        if is_plain or ((expr.is_Integer or expr.is_Float) and not is_negative(expr)):
            return self.factor(expr)
        return f"({self.expression(expr)})"

    def call(self, expr: Expr) -> str:
        if isinstance(expr, Glyph):
            return expr.spelt([self.formula(part) for part in expr.arguments])
        if isinstance(expr, Derivative):
            order = len(expr.variables)
            below = " ".join(f"d{self.operand(variable)}" for variable in expr.variables)
            return f"d{order if order > 1 else ''}{self.operand(expr.expr)}/{below}"
        if isinstance(expr, Sum):
            ranges = ("{} = {}..{}".format(*map(self.expression, limit)) for limit in expr.limits)
            return f"sum({self.expression(expr.function)}, {', '.join(ranges)})"
        arguments = (self.formula(part) for part in self.notation.arguments(expr))
        return f"{expr.func.__name__}({', '.join(arguments)})"
