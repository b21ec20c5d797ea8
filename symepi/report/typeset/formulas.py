"""A formula as one line of LaTeX, which both pdflatex and the MathML converter take."""

import re
from collections.abc import Iterable
from itertools import pairwise

from sympy import Derivative, Expr, ImmutableMatrix, S, Sum, exp
from sympy.core.function import AppliedUndef

from symepi.algebra.notation import Glyph, Notation, is_negative, is_product, is_sum
from symepi.algebra.symbols import TIME
from symepi.algebra.text import digits
from symepi.report.maths import Chain, Formula, formula
from symepi.report.typeset.symbols import Alphabet, script
from symepi.report.typeset.widths import width

RELATIONS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "~": r"\approx", "->": r"\to", "in": r"\in"}

_CONSTANTS = {
    S.Exp1: r"\mathrm{e}",
    S.ImaginaryUnit: r"\mathrm{i}",
    S.Pi: r"\pi",
    S.Infinity: r"\infty",
    S.ComplexInfinity: r"\infty",
    S.NaN: r"\text{undefined}",
}
_OPERATORS = {"log": r"\ln", "Max": r"\max", "Min": r"\min"}
_OPERATORS |= {name: "\\" + name for name in ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh")}
_TALL = re.compile(r"\\(d?frac|sum|begin)")
_WIDEST_EXPONENT = 7
# By whether the rows above and below hold fractions.
_ROW_GAPS = ((r" \\ ", r" \\[0.6ex] "), (r" \\[1.8ex] ", r" \\[2.4ex] "))


def to_latex(given: Formula, notation: Notation | None = None, inline: bool = True) -> str:
    return Typesetter(notation or Notation(), inline).formula(formula(given))


def relation(sign: str) -> str:
    return RELATIONS.get(sign, sign)


class Typesetter:
    """With ``inline``, quotients take a slash, so that they do not spread the lines of a text."""

    def __init__(self, notation: Notation, inline: bool = False) -> None:
        self.notation, self.inline = notation, inline
        self.name = Alphabet(notation.order)
        self.flat: Typesetter = self if inline else Typesetter(notation, inline=True)
        self._magnitudes: dict[Expr, str] = {}

    def formula(self, given: Formula) -> str:
        if isinstance(given, Chain):
            first, *others = map(self.formula, given.sides)
            steps = zip(given.relations, others, strict=True)
            return first + "".join(f" {relation(sign)} {side}" for sign, side in steps)
        if isinstance(given, tuple):
            return bracketed(", ".join(map(self.formula, given)), square=False)
        if isinstance(given, ImmutableMatrix):
            return self.matrix(given)
        return (self.flat if given.is_Rational else self).expression(given)

    def matrix(self, matrix: ImmutableMatrix) -> str:
        if self.inline:
            rows = [", ".join(map(self.expression, row)) for row in matrix.tolist()]
            return f"({'; '.join(rows)})"
        rows = [" & ".join(map(self.entry, row)) for row in matrix.tolist()]
        tall = [r"\dfrac" in row for row in rows]
        gaps = [_ROW_GAPS[above][below] for above, below in pairwise(tall)]
        body = "".join(row + gap for row, gap in zip(rows, [*gaps, ""], strict=False))
        return rf"\begin{{pmatrix}} {body} \end{{pmatrix}}"

    def entry(self, expr: Expr) -> str:
        """A formula for a matrix, where fractions would otherwise shrink."""
        return self.formula(expr).replace(r"\frac", r"\dfrac")

    def expression(self, expr: Expr) -> str:
        pieces: list[str] = []
        for term in self.notation.terms(expr):
            minus, plus = (" - ", " + ") if pieces else ("-", "")
            pieces += [minus if is_negative(term) else plus, self.magnitude(term)]
        return "".join(pieces)

    def magnitude(self, term: Expr) -> str:
        """A term without its sign."""
        if term not in self._magnitudes:
            _, above, below = self.notation.product(term, decimals=True)
            self._magnitudes[term] = self.quotient(above, below) if below else self.product(above)
        return self._magnitudes[term]

    def quotient(self, above: list[Expr], below: list[Expr]) -> str:
        if self.inline:
            bottom = self.product(below)
            is_compound = len(below) > 1 or r"\times" in bottom
            return f"{self.product(above)}/{bracketed(bottom) if is_compound else bottom}"
        beside = [x for x in above if _stands_beside(x)]
        top = self.flat.bare([x for x in above if x not in beside])
        fraction = rf"\frac{{{top}}}{{{self.flat.bare(below)}}}"
        return f"{fraction} {self.product(beside)}" if beside else fraction

    def bare(self, factors: list[Expr]) -> str:
        """A product that needs no brackets around a lone sum."""
        return self.expression(factors[0]) if len(factors) == 1 else self.product(factors)

    def product(self, factors: list[Expr]) -> str:
        return juxtaposed(map(self.factor, factors)) or "1"

    def factor(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return self.name(expr.name)
        if is_sum(expr) or is_product(expr):
            return bracketed(self.expression(expr))
        if expr.is_Pow:
            return self.power(expr.base, expr.exp)
        if expr.is_Float:
            mantissa, _, power = digits(expr).partition("e")
            return (
                rf"{mantissa} \times 10^{{{power}}}".removeprefix(r"1 \times ")
                if power
                else mantissa
            )
        return _CONSTANTS.get(expr) or (self.call(expr) if expr.args else str(expr))

    def power(self, base: Expr, exponent: Expr) -> str:
        if exponent is S.Half:
            return rf"\sqrt{{{self.expression(base)}}}"
        latex = self.expression(base)
        is_plain = base.is_Symbol or isinstance(base, (AppliedUndef, Glyph)) or latex.isdigit()
        if not is_plain or "^" in latex:
            latex = bracketed(latex)
        return latex + script("^", self.flat.expression(exponent))

    def call(self, expr: Expr) -> str:
        if isinstance(expr, Glyph):
            return expr.spelt([self.formula(part) for part in expr.arguments], latex=True)
        if isinstance(expr, Derivative):
            return self.derivative(expr)
        if isinstance(expr, Sum):
            return f"{self.summation(expr)} {self.summand(expr.function)}"
        if isinstance(expr, exp):
            exponent = self.flat.expression(expr.args[0])
            if width(exponent) <= _WIDEST_EXPONENT:
                return rf"\mathrm{{e}}^{{{exponent}}}"
        inner = ", ".join(map(self.expression, self.notation.arguments(expr)))
        if expr.func.__name__ == "Abs":
            return rf"\left|{inner}\right|"
        is_lone = expr.args[0].is_Symbol or re.fullmatch(r"\\frac{[^{}]*}{[^{}]*}", inner)
        if expr.func.__name__ == "log" and is_lone:
            return rf"\ln {inner}"
        return self.operator(expr) + bracketed(inner, square=False)

    def operator(self, call: Expr) -> str:
        name = call.func.__name__
        if isinstance(call, AppliedUndef):
            return self.name(name, applied=True)
        return _OPERATORS.get(name, rf"\operatorname{{{name}}}")

    def summation(self, total: Sum) -> str:
        ranges = ([self.flat.expression(x) for x in limit] for limit in reversed(total.limits))
        return " ".join(rf"\sum_{{{index}={low}}}^{{{high}}}" for index, low, high in ranges)

    def summand(self, expr: Expr) -> str:
        latex = self.expression(expr)
        return bracketed(latex) if is_sum(expr) or is_negative(expr) else latex

    def derivative(self, expr: Derivative, alone: bool = False) -> str:
        """With ``alone``, only the operator."""
        d = r"\mathrm{d}" if expr.variables == (TIME,) else r"\partial "
        order = script("^", str(len(expr.variables)) if expr.variables[1:] else "")
        below = r" \, ".join(d + self.factor(x**count) for x, count in expr.variable_count)
        operand = "" if alone else self.factor(expr.expr)
        if self.inline:
            return f"{d}{order}{operand}/{below}"
        if alone or expr.expr.is_Symbol or isinstance(expr.expr, (Glyph, AppliedUndef)):
            return rf"\frac{{{d}{order}{operand}}}{{{below}}}"
        return rf"\frac{{{d}{order}}}{{{below}}}{bracketed(self.expression(expr.expr))}"


def bracketed(latex: str, square: bool = True) -> str:
    """In brackets as tall as it is; square ones around round ones."""
    inner = re.search(r"[(\[]", latex) if square else None
    opening, closing = "[]" if inner and "[" not in latex else "()"
    if _TALL.search(latex):
        return rf"\left{opening}{latex}\right{closing}"
    return f"{opening}{latex}{closing}"


def juxtaposed(factors: Iterable[str]) -> str:
    """Factors side by side, apart only where they would otherwise be misread."""
    line, previous = "", ""
    for factor in factors:
        line, previous = line + (gap(previous, factor) if line else "") + factor, factor
    return line


def gap(left: str, right: str) -> str:
    if right[0].isdigit() or (left.startswith(r"\ln ") and not right.startswith(r"\ln")):
        return r" \cdot "
    words = left.startswith(r"\mathit") + right.startswith(r"\mathit")
    return r" \cdot " if words == 2 else r" \, " if words or r"\times 10" in left else " "


def _has_quotient(expr: Expr) -> bool:
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.is_negative:
        return True
    return any(map(_has_quotient, expr.args))


def _stands_beside(factor: Expr) -> bool:
    """Whether the factor is too tall for a numerator: a bracket of fractions, or a sum sign."""
    return factor.has(Sum, Derivative) or _has_quotient(factor)
