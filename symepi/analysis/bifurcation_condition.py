"""The condition a > 0 in its shortest form, with the bifurcation parameter eliminated."""

from sympy import Expr, Mul, S, Symbol

from symepi.algebra.domain import Condition, Domain
from symepi.algebra.names import Names
from symepi.algebra.signs.prover import quick_sign
from symepi.algebra.substitution import substitute
from symepi.algebra.tidy import size, tidy
from symepi.analysis.critical import Critical

_MOST_NAMES_OPENED = 40


def backward_condition(
    a: Expr, critical: Critical, names: Names, earlier: Names, domain: Domain
) -> Condition:
    """`margin > 0`, which on the domain holds just where a > 0. It may add to `names`."""
    forms = [a]
    if len(names.needed_by(a)) <= _MOST_NAMES_OPENED:
        forms += [names.expand(a, keep=earlier), names.expand(a)]
    if critical.expression is not None:
        parameter, value = critical.parameter, critical.expression
        fixed = [x for x in names.needed_by(a) if parameter not in names.free_symbols(x)]
        symbol = names.define(f"{parameter}_c", value)
        opened = [names.expand(form, keep=fixed) for form in forms]
        values = (symbol, value, names.expand(value)) if len(forms) > 1 else (symbol,)
        forms = [substitute(form, {parameter: x}) for form in opened for x in values]
    domain = domain.with_names(names.needed_by(*forms))
    margins = [_without_signed_factors(form, domain) for form in dict.fromkeys(forms)]
    margins += [earlier.fold(margin) for margin in margins]
    return Condition(min(margins, key=lambda margin: _cost(margin, names, earlier)), ">", S.Zero)


def _without_signed_factors(expr: Expr, domain: Domain) -> Expr:
    kept, sign = [], 1
    for factor in Mul.make_args(tidy(expr, domain)):
        known = quick_sign(factor, domain)
        sign *= known or 1
        kept += [] if known else [factor]
    return sign * Mul(*kept)


def _cost(margin: Expr, names: Names, earlier: Names) -> float:
    """What a reader must take in. A name met before costs less than a new one."""
    used: dict[Symbol, Expr] = dict(names.needed_by(margin))
    return size(margin) + sum((1 + size(e)) * (0.4 if x in earlier else 1) for x, e in used.items())
