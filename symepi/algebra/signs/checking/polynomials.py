"""The few operations on FLINT polynomials that proofs are made of, each within a size budget."""

from collections.abc import Iterable

from flint import fmpq, fmpq_mpoly

from symepi.errors import TooHard

Poly = fmpq_mpoly

MAX_TERMS = 300_000
MAX_TERM_PRODUCTS = 10_000_000
MAX_TERMS_TO_FACTOR = 2_000
MAX_DEGREE_TO_FACTOR = 200


def multiply(left: Poly, right: Poly) -> Poly:
    if len(left) * len(right) > MAX_TERM_PRODUCTS or len(result := left * right) > MAX_TERMS:
        raise TooHard(f"a polynomial grew past {MAX_TERMS:,} terms")
    return result


def multiply_out(unit: Poly, factors: Iterable[tuple[Poly, int]]) -> Poly:
    for factor, exponent in factors:
        for _ in range(exponent):
            unit = multiply(unit, factor)
    return unit


def variables(poly: Poly) -> list[int]:
    return [x for x, degree in enumerate(poly.degrees()) if degree > 0]


def by_power(poly: Poly, x: int) -> list[Poly]:
    """The coefficients of 1, x, x**2, ...; at least two of them."""
    coefficients: list[Poly] = []
    while not poly.is_zero() or len(coefficients) < 2:
        poly, constant = divmod(poly, poly.context().gen(x))
        coefficients.append(constant)
    return coefficients


def substitute(poly: Poly, x: int, numerator: Poly, denominator: Poly) -> Poly:
    """The polynomial at x = numerator/denominator, times a power of the denominator."""
    if poly.degrees()[x] < 1:
        return poly
    *lower, result = by_power(poly, x)
    scale = poly.context().constant(1)
    for coefficient in reversed(lower):
        scale = multiply(scale, denominator)
        result = multiply(result, numerator) + multiply(coefficient, scale)
    return result


def factorise(poly: Poly) -> tuple[fmpq, list[tuple[Poly, int]]]:
    """A constant and factors with multiplicities. A large polynomial only loses its monomial."""
    if len(poly) <= MAX_TERMS_TO_FACTOR and poly.total_degree() <= MAX_DEGREE_TO_FACTOR:
        constant, factors = poly.factor()
        return constant, [(factor, int(exponent)) for factor, exponent in factors]
    content = poly.term_content()
    powers = [(poly.context().gen(x), int(content.degrees()[x])) for x in variables(content)]
    return fmpq(1), [*powers, (poly / content, 1)]
