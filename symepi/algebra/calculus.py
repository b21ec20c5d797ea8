"""Differentiation that keeps a formula's shape and visits each subexpression once."""

from collections.abc import Callable, Container, Mapping

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from symepi.algebra.symbols import in_order

Gradient = dict[Symbol, Expr]


def gradient(expr: Expr, variables: Container[Symbol]) -> Gradient:
    """The partial derivatives by those of the variables that occur in the expression."""
    return _gradient(expr, variables, {})


def differentiate(expr: Expr, variable: Symbol) -> Expr:
    """One partial derivative."""
    return gradient(expr, (variable,)).get(variable, S.Zero)


def gradient_through(
    expr: Expr,
    known: Mapping[Symbol, Mapping[Symbol, Expr]],
    at: Callable[[Expr], Expr] = lambda partial: partial,
) -> Gradient:
    """The chain rule, from the gradients of the symbols in the expression.

    ``at`` is applied to the expression's own partial derivatives, to take them at a point.
    """
    terms: dict[Symbol, list[Expr]] = {}
    for symbol, partial in gradient(expr, known).items():
        outer = at(partial)
        for variable, inner in known[symbol].items():
            terms.setdefault(variable, []).append(outer * inner)
    return {variable: Add(*parts) for variable, parts in terms.items()}


def _gradient(expr: Expr, variables: Container[Symbol], seen: dict[Expr, Gradient]) -> Gradient:
    if not expr.args:
        return {expr: S.One} if expr.is_Symbol and expr in variables else {}
    if expr not in seen:
        inner = [_gradient(argument, variables, seen) for argument in expr.args]
        if expr.is_Add or expr.is_Mul or expr.is_Pow or isinstance(expr, (exp, log)):
            seen[expr] = _chain_rule(expr, inner)
        else:
            seen[expr] = {x: expr.diff(x) for x in in_order({x for g in inner for x in g})}
    return seen[expr]


def _chain_rule(expr: Expr, inner: list[Gradient]) -> Gradient:
    terms: dict[Symbol, list[Expr]] = {}
    for place, partials in enumerate(inner):
        if partials:
            outer = _by_argument(expr, place)
            for variable, partial in partials.items():
                terms.setdefault(variable, []).append(outer * partial)
    return {variable: Add(*parts) for variable, parts in terms.items()}


def _by_argument(expr: Expr, place: int) -> Expr:
    if expr.is_Add:
        return S.One
    if expr.is_Mul:
        return Mul(*expr.args[:place], *expr.args[place + 1 :])
    if expr.is_Pow:
        base, power = expr.args
        return power * base ** (power - 1) if place == 0 else expr * log(base)
    return expr if isinstance(expr, exp) else 1 / expr.args[0]
