"""Substitution that shares repeated subexpressions and never asks SymPy to compare."""

from collections.abc import Iterable, Mapping

from sympy import Expr, Max, Min, S


def substitute(expr: Expr, values: Mapping[Expr, Expr]) -> Expr:
    """Like ``xreplace``, but ``Max`` and ``Min`` are rebuilt without SymPy's slow comparisons."""
    seen: dict[Expr, Expr] = {}

    def visit(node: Expr) -> Expr:
        if node in values:
            return S(values[node])
        if not node.args:
            return node
        if node not in seen:
            seen[node] = rebuild(node, [visit(argument) for argument in node.args])
        return seen[node]

    return visit(expr)


def is_undefined(expr: Expr) -> bool:
    """Whether a substitution has divided by zero or taken its logarithm."""
    return bool(expr.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity))


def rebuild(node: Expr, arguments: list[Expr]) -> Expr:
    """The same operation on other arguments."""
    if all(new is old for new, old in zip(arguments, node.args, strict=True)):
        return node
    if isinstance(node, (Max, Min)):
        return extremum(node.func, arguments)
    return node.func(*arguments)


def extremum(kind: type, arguments: Iterable[Expr]) -> Expr:
    """``Max`` or ``Min`` of the arguments, evaluated only where all are numbers."""
    distinct = list(dict.fromkeys(arguments))
    if any(argument in (S.NaN, S.ComplexInfinity) for argument in distinct):
        return S.NaN
    if len(distinct) == 1:
        return distinct[0]
    return kind(*distinct, evaluate=all(argument.is_Number for argument in distinct))
