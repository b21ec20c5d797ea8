"""Plain floating-point versions of the analyses, to judge the symbolic ones by."""

import numpy as np
import sympy


def value(expr, values, names=None):
    """A formula's value by SymPy alone, with names put in from the last to the first."""
    known = {symbol: sympy.Float(number, 30) for symbol, number in values.items()}
    for name, definition in (names or {}).items():
        known[name] = sympy.sympify(definition).xreplace(known)
    return float(sympy.sympify(expr).xreplace(known))


def vector_field(model):
    """``f(x, p)`` over the model's states and parameters."""
    rates = [model.rhs[state] for state in model.states]
    function = sympy.lambdify([model.states, model.parameters], rates, "numpy", dummify=True)
    return lambda x, p: np.array(function(x, p))


def jacobian(f, x):
    """By complex steps, which lose no digits."""
    steps = np.asarray(x, complex) + 1e-30j * np.eye(len(x))
    return np.array([f(step).imag / 1e-30 for step in steps]).T


def spectral_radius(matrix):
    return max(abs(np.linalg.eigvals(matrix)))
