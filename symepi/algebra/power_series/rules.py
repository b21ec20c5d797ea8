"""The recurrences of the differential transform: coefficient k of W, from those of U and V.

They hold over any field, so they serve rationals, rational functions, floats and balls alike
(Knuth, The Art of Computer Programming, section 4.7). Reports typeset these functions from
their source: keep each to one formula, with comments in place of docstrings.
"""

from typing import Any

Coefficients = list[Any]


# W = U V
def product(U: Coefficients, V: Coefficients, k: int) -> Any:
    return sum(U[m] * V[k - m] for m in range(k + 1))


# W = U / V
def quotient(U: Coefficients, V: Coefficients, W: Coefficients, k: int) -> Any:
    return (U[k] - sum(W[m] * V[k - m] for m in range(k))) / V[0]


# W = U ** a, for k >= 1
def power(U: Coefficients, W: Coefficients, a: Any, k: int) -> Any:
    return sum((a * (k - m) - m) * U[k - m] * W[m] for m in range(k)) / (k * U[0])


# W' = V U', for k >= 1. V is W for exp(U), cos(U) for sin(U), and -sin(U) for cos(U).
def chain(U: Coefficients, V: Coefficients, k: int) -> Any:
    return sum((k - m) * U[k - m] * V[m] for m in range(k)) / k


# W = log(U), for k >= 1
def logarithm(U: Coefficients, W: Coefficients, k: int) -> Any:
    return (k * U[k] - sum(m * W[m] * U[k - m] for m in range(1, k))) / (k * U[0])


# Coefficient k + 1 of Y, where Y' = F
def advance(F: Coefficients, k: int) -> Any:
    return F[k] / (k + 1)
