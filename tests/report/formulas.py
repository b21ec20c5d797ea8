"""Seeded random formulas, far uglier than any paper's."""

from sympy import Add, Max, Mul, Rational, exp, log, sqrt, symbols

SYMBOLS = symbols(
    "alpha beta_h gamma1 mu Lambda omega_2 k_12 m W M S_star I_u_dfe R0 contact_rate sigma_hv v"
)


def formula(random, size):
    """About ``size`` symbols, in sums, products, quotients, powers and functions."""
    if size <= 1:
        return random.choice(SYMBOLS)
    kind = random.choices(("sum", "product", "quotient", "unary"), (5, 4, 2, 1))[0]
    if kind == "unary":
        inner = formula(random, size - 1)
        return random.choice(
            (sqrt, log, lambda x: exp(-x), lambda x: x**2, lambda x: x ** SYMBOLS[0], _at_least_one)
        )(inner)
    count = 2 if kind == "quotient" else random.randint(2, min(size, 6))
    parts = [formula(random, size // count) for _ in range(count)]
    if kind == "quotient":
        return parts[0] / (parts[1] + 1)
    if kind == "product":
        return Mul(random.choice((1, 1, 2, Rational(1, 3), Rational(7, 100))), *parts)
    return Add(*(part * random.choice((1, 1, 1, -3)) for part in parts), random.choice((0, 0, 1)))


def _at_least_one(inner):
    return Max(inner, 1, evaluate=False)
