"""A model's right-hand side and Jacobian as Python functions."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from sympy import Expr, Max, S, Symbol, lambdify

from symepi.algebra.calculus import Gradient, gradient_through
from symepi.algebra.names import Names
from symepi.algebra.substitution import rebuild, substitute
from symepi.algebra.symbols import TIME, SymbolMap
from symepi.model.model import Model
from symepi.numerics.problem import rate_parameters, require_values

Compiled = Callable[..., list[Any]]


def compile_formulas(
    exprs: Sequence[Expr], groups: Sequence[Any], names: Names, module: str = "numpy"
) -> Compiled:
    """A function of the groups (each a symbol or a list of them) that returns the expressions.

    Every symbol is renamed, so that a user's ``lambda`` or ``exp`` never reaches Python.
    """
    definitions = names.needed_by(*exprs)
    listed = [x for group in groups for x in ([group] if isinstance(group, Expr) else group)]
    safe = {x: Symbol(f"x{place}") for place, x in enumerate([*listed, *definitions])}
    arguments = [safe[g] if isinstance(g, Expr) else [safe[x] for x in g] for g in groups]
    steps = [(safe[name], substitute(value, safe)) for name, value in definitions.items()]
    body = [substitute(expr, safe) for expr in exprs]
    return lambdify(
        arguments, body, module, cse=lambda _: (steps, body), use_imps=False, docstring_limit=0
    )


class Program:
    """The equations as functions of time, the states and the parameters, compiled on use."""

    def __init__(
        self,
        states: tuple[Symbol, ...],
        parameters: tuple[Symbol, ...],
        equations: SymbolMap[Expr],
        definitions: SymbolMap[Expr],
    ) -> None:
        self.states, self.parameters = states, parameters
        self.equations = [equations[state] for state in states]
        self.names = Names(definitions, (*states, *parameters))
        self.rooted: set[int] = set()

    @cached_property
    def on_floats(self) -> Compiled:
        return self._compile("math")

    @cached_property
    def on_arrays(self) -> Compiled:
        return self._compile("numpy")

    def _compile(self, module: str) -> Compiled:
        names = Names({name: self._guard(value) for name, value in self.names.items()})
        exprs = [self._guard(expr) for expr in self.equations]
        return compile_formulas(exprs, [TIME, self.states, self.parameters], names, module)

    def _guard(self, expr: Expr) -> Expr:
        """Keep a state that rounding has taken just below zero out of its fractional powers."""
        if expr.is_Pow and expr.base in self.states and not expr.exp.is_Integer:
            self.rooted.add(self.states.index(expr.base))
            return Max(expr.base, S.Zero, evaluate=False) ** expr.exp
        return rebuild(expr, [self._guard(x) for x in expr.args]) if expr.args else expr

    @cached_property
    def partials(self) -> dict[tuple[int, int], Expr]:
        """The entries of the Jacobian that are not zero, by the chain rule through the names."""
        known: dict[Symbol, Gradient] = {state: {state: S.One} for state in self.states}
        for name, definition in self.names.items():
            known[name] = gradient_through(definition, known)
        column = {state: place for place, state in enumerate(self.states)}
        rows = [gradient_through(expr, known) for expr in self.equations]
        return {(i, column[x]): entry for i, row in enumerate(rows) for x, entry in row.items()}

    @cached_property
    def partials_on_arrays(self) -> Compiled:
        groups = [TIME, self.states, self.parameters]
        return compile_formulas(list(self.partials.values()), groups, self.names)


_program = lru_cache(maxsize=32)(Program)


def program_of(model: Model) -> Program:
    """Models that differ only in their values share one program."""
    return _program(model.states, rate_parameters(model), model.equations, model.definitions)


class VectorField:
    """``rhs(t, y)`` and ``jacobian(t, y)`` at fixed parameter values, as SciPy takes them."""

    def __init__(self, program: Program, values: Sequence[float]) -> None:
        self.program, self.values = program, list(values)
        self.states = tuple(state.name for state in program.states)
        self._function = program.on_floats

    def rates(self, t: float, y: np.ndarray) -> list[float]:
        """``rhs`` for the inner loop of a solver: Python's floats are faster than NumPy's."""
        try:
            return self._function(t, y.tolist(), self.values)
        except (ArithmeticError, ValueError, TypeError):
            return [np.nan] * len(self.states)

    def rhs(self, t: float, y: Any) -> np.ndarray:
        """The time derivatives of the states; NaN where the equations are undefined."""
        rates = np.array(self.rates(t, np.asarray(y, dtype=float)))
        return np.full(len(rates), np.nan) if rates.dtype == complex else rates.astype(float)

    def jacobian(self, t: float, y: Any) -> np.ndarray:
        """The matrix whose entry (i, j) is the derivative of equation i by state j."""
        matrix = np.zeros((len(self.states), len(self.states)))
        with np.errstate(all="ignore"):
            point, values = np.asarray(y, dtype=float), np.array(self.values)
            entries = self.program.partials_on_arrays(t, point, values)
        for place, entry in zip(self.program.partials, entries, strict=True):
            matrix[place] = entry
        return matrix


def vector_field(model: Model) -> VectorField:
    """The model at its values, for ``solve_ivp(field.rhs, ..., jac=field.jacobian)``."""
    require_values(model, initial=False)
    program = program_of(model)
    return VectorField(program, [as_float(model.values[x]) for x in program.parameters])


def as_float(number: Expr) -> float:
    # SymPy's own float() goes through evalf, which costs as much as a short simulation.
    try:
        return number.p / number.q if number.is_Rational else float(number)
    except OverflowError:
        return np.inf
