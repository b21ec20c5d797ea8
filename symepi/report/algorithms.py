"""The appendix that typesets, from their source, the algorithms that really run.

latexify turns each expression of a function into LaTeX. It is given only what it renders
faithfully; for anything else, or where it is not installed, the source is listed as it stands.
"""

import ast
import inspect
import re
from collections.abc import Callable, Sequence
from typing import Any

from sympy import Expr, Symbol

from symepi.algebra.power_series import rules
from symepi.errors import TooHard
from symepi.model.model import Model
from symepi.numerics.problem import tape_of
from symepi.numerics.runge_kutta import rk4_step
from symepi.report.document import Block, Display, Listing, Section, cite, text
from symepi.report.maths import Glyph, equal, rate
from symepi.report.typeset.formulas import to_latex

_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "sum", "range", "f")
_NODES = (
    *(ast.BinOp, ast.UnaryOp, ast.Name, ast.Constant, ast.Subscript, ast.Tuple, ast.Call),
    *(ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow, ast.USub, ast.Load, ast.Store),
    *(ast.GeneratorExp, ast.comprehension),
)
# A formula from latexify cannot be broken, so one with more names than this is listed.
_MOST_NAMES = 22
_W = Glyph("W[k]", "W_k")
# For each recurrence: the steps of a tape that use it, and what it is for.
_RULES = (
    (rules.product, ("product",), "a product", Glyph("W = U*V", "W = UV")),
    (rules.quotient, ("quotient",), "a quotient", Glyph("W = U/V", "W = U/V")),
    (rules.power, ("power",), "a power", Glyph("W = U**a", "W = U^a")),
    (rules.chain, ("exp", "sin"), "exp, sin and cos, where", Glyph("W' = V*U'", "W' = VU'")),
    (rules.logarithm, ("log",), "a logarithm", Glyph("W = log(U)", r"W = \log U")),
)


def appendix(model: Model) -> Section:
    """The RK4 step, the DTM recurrences that this model needs, and its own function if any."""
    return Section(
        "The algorithms behind the numbers",
        "These formulas are set from the source of the functions that are run.",
        text("The classical Runge–Kutta step {} of length {} is", cite("hairer1993"), Symbol("h")),
        _function(rk4_step, Glyph("y(t + h)", "y(t + h)")),
        _recurrences(model),
        as_written(model),
        appendix=True,
    )


def as_written(model: Model) -> list[Block]:
    """A model that was declared as a Python function, as its author wrote it."""
    if not model.source:
        return []
    formulas = typeset(model.source, [rate(state) for state in model.states])
    return ["The model was declared as a Python function, which reads", formulas]


def _recurrences(model: Model) -> list[Block]:
    try:
        tape = tape_of(model)
    except TooHard:
        return []
    opening = text(
        "In the differential transform {}, {} is the coefficient of {} in {}. An equation {} gives",
        cite("zhou1986"),
        _W,
        Glyph("t**k", "t^k"),
        Glyph("W", "W"),
        Glyph("Y' = F", "Y' = F"),
    )
    blocks = [opening, _function(rules.advance, Glyph("Y[k + 1]", "Y_{k+1}"))]
    for rule, kinds, purpose, form in _RULES:
        if tape.has(*kinds):
            start = "" if rule in (rules.product, rules.quotient) else ", after the first term"
            blocks += [text("For {} {}{},", purpose, form, start), _function(rule, _W)]
    return blocks


def _function(function: Callable[..., Any], result: Expr) -> Block:
    try:
        return typeset(inspect.getsource(function), [result])
    except OSError:
        return text("(The source of {} is not installed.)", function.__name__)


def typeset(source: str, results: Sequence[Expr]) -> Block:
    """A function's assignments, and then what it returns under the names of the ``results``."""
    try:
        rows = _rows(ast.parse(source).body[0], results)
    except (ImportError, SyntaxError, TooHard):
        return Listing(source.rstrip())
    return Display(rows, stacked=True, defines=False)


def _rows(function: ast.stmt, results: Sequence[Expr]) -> list[Any]:
    if not isinstance(function, ast.FunctionDef):
        raise TooHard("it is no plain function")
    *steps, last = function.body[ast.get_docstring(function) is not None :] or [ast.Pass()]
    assignments = [x for x in steps if isinstance(x, ast.Assign) and len(x.targets) == 1]
    if len(assignments) < len(steps) or not isinstance(last, ast.Return) or last.value is None:
        raise TooHard("it is more than a list of formulas")
    values = _returned(last.value)
    if len(values) != len(results):
        raise TooHard("its results are not written one by one")
    rows = [equal(_formula(step.targets[0]), _formula(step.value)) for step in assignments]
    return rows + [equal(name, _formula(x)) for name, x in zip(results, values, strict=True)]


def _returned(value: ast.expr) -> list[ast.expr]:
    if isinstance(value, ast.Call) and ast.unparse(value.func).endswith("array") and value.args:
        value = value.args[0]
    return list(value.elts) if isinstance(value, (ast.List, ast.Tuple)) else [value]


def _formula(node: ast.expr) -> Expr:
    # Imported here, since it does not support every version of Python that we do.
    from latexify.codegen import ExpressionCodegen
    from latexify.exceptions import LatexifyError

    written, names = ast.unparse(node), list[str]()
    prepared = _Prepared(names).visit(ast.parse(written, mode="eval").body)
    if not all(isinstance(x, _NODES) for x in ast.walk(prepared)) or len(names) > _MOST_NAMES:
        raise TooHard("latexify would not render it faithfully")
    try:
        latex = ExpressionCodegen().visit(prepared)
    except LatexifyError as error:
        raise TooHard(str(error)) from None
    latex = re.sub(r"\\mathrm\{name(\d+)\}", lambda m: _name(names[int(m[1])]), latex)
    latex = re.sub(r"\\math(open|close)\{\}", "", latex)
    latex = re.sub(r" \\cdot (?=\{|\\left)", " ", latex)
    return Glyph(written, latex)


def _name(name: str) -> str:
    return "{" + to_latex(Symbol(name.strip("_") or "_")) + "}"


class _Prepared(ast.NodeTransformer):
    """Hands latexify numbered names, which we then set as the rest of the report does."""

    def __init__(self, names: list[str]) -> None:
        self.names = names

    def visit_Name(self, node: ast.Name) -> ast.Name:
        self.names.append(node.id)
        return ast.Name(f"name{len(self.names) - 1}", ast.Load())

    def visit_Constant(self, node: ast.Constant) -> ast.Constant:
        if type(node.value) not in (int, float) or "e" in repr(node.value):
            raise TooHard("latexify sets only plain numbers")
        return node

    def visit_Call(self, node: ast.Call) -> ast.Call:
        name = ast.unparse(node.func).rpartition(".")[2]
        if name not in _FUNCTIONS or node.keywords:
            raise TooHard("latexify would drop or garble part of a call")
        return ast.Call(ast.Name(name, ast.Load()), [self.visit(x) for x in node.args], [])
