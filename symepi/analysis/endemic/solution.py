"""What elimination says of the positive equilibria: formulas, and how many there are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sympy import Expr, S, Symbol, sqrt

from symepi.algebra.domain import Condition, Verdict
from symepi.algebra.names import Names
from symepi.algebra.rational import Ratio
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import SymbolMap, at_endemic
from symepi.algebra.tidy import shortest, size, tidy
from symepi.analysis.endemic import descartes
from symepi.analysis.endemic.balance import Balance
from symepi.analysis.endemic.coordinates import coordinates
from symepi.analysis.endemic.reduction import Eliminated, Reduction
from symepi.analysis.endemic.result import Polynomial, Statement

_MOST_PRINTED, _LONG = 400, 14


@dataclass(frozen=True)
class Solution:
    """The fields mean what they do in `Endemic`; a statement is None where it is still open."""

    coordinates: SymbolMap | None = None
    root: tuple[Symbol, Expr] | None = None  # the unknown's closed form, if the coordinates use it
    closed: bool = False
    none: bool = False
    exceptional: bool = False
    reason: str = ""
    polynomial: Polynomial | None = None
    forces: SymbolMap | None = None
    exists: Statement | None = None
    unique: Statement | None = None
    only: Statement | None = None


def solve(
    reduction: Reduction, when: tuple[Condition, ...], names: Names, stem: str = "A"
) -> Solution:
    """Formulas and counts under `when`, which must put the reduction's first number above 1.

    Long coefficients are added to `names`.
    """
    signs = _signs(reduction, when)
    counted = Solution(
        exists=descartes.existence(reduction, signs, when),
        unique=descartes.uniqueness(reduction, signs, when),
        only=descartes.necessity(reduction, when) if when else None,
    )
    if reduction.degree == 1:
        return _linear(counted, reduction)
    reason = f"the equilibria come from the roots of a polynomial of degree {reduction.degree}"
    if sum(map(len, reduction.coefficients)) > _MOST_PRINTED:
        return replace(counted, reason=f"{reason}, too long to print")
    polynomial = replace(_polynomial(reduction, signs, names, stem), when=when)
    root = _positive_root(polynomial)
    return replace(
        counted,
        coordinates=coordinates(reduction),
        root=None if root is None else (polynomial.unknown, root),
        closed=root is not None,
        reason=reason if root is None else "",
        polynomial=polynomial,
        forces=defined_forces(reduction),
    )


def _linear(counted: Solution, reduction: Reduction) -> Solution:
    if counted.exists is None:
        conditions = descartes.exact_conditions(reduction)
        exactly = Statement(Verdict.PROVED, conditions, "every coordinate is positive")
        # Where both coefficients can vanish, a continuum may lie outside the closed form.
        regular = counted.unique is not None and not counted.unique.when
        counted = replace(counted, exists=exactly, only=exactly if regular else counted.only)
    direct = replace(counted, coordinates=coordinates(reduction), closed=True)
    repeats = sum(size(x) > _LONG for x in (direct.coordinates or {}).values()) > 1
    if not repeats or reduction.unknown not in reduction.forces.named:
        return direct
    through, forms = reduction.through_force(), reduction.forms
    root = (reduction.unknown, forms.formula(forms.shortest(reduction.root, 2)[1]))
    forced = replace(
        direct, coordinates=coordinates(through), root=root, forces=defined_forces(through)
    )
    return min(direct, forced, key=_total_size)


def _total_size(solution: Solution) -> int:
    return sum(map(size, [*(solution.coordinates or {}).values(), *(solution.root or ())]))


def defined_forces(eliminated: Eliminated) -> SymbolMap | None:
    balance, named = eliminated.balance, eliminated.forces.named
    forces = {x: shortest(named[x], tidy(named[x])) for x in eliminated.given if x in named}
    written = {x: balance.starred(substitute(force, balance.totals)) for x, force in forces.items()}
    return SymbolMap(written) or None


def _signs(reduction: Reduction, when: tuple[Condition, ...]) -> list[int | None]:
    """The middle coefficient of a quadratic is not worth a search for a proof."""
    ends = (0, reduction.degree)
    return [
        descartes.sign_above(reduction, c, when) if k in ends else reduction.sign(c, "above")
        for k, c in enumerate(reduction.coefficients)
    ]


def _polynomial(
    reduction: Reduction, signs: Sequence[int | None], names: Names, stem: str
) -> Polynomial:
    def named(power: int, ratio: Ratio) -> Expr:
        formula = reduction.forms.formula(reduction.forms.shortest(ratio, 0.5 if power else 6)[1])
        return names.define(f"{stem}_{power}", formula) if formula.args else formula

    powers = range(reduction.degree, -1, -1)
    coefficients = tuple(map(named, powers, reduction.coefficients))
    return Polynomial(reduction.balance.starred(reduction.unknown), coefficients, tuple(signs))


def _positive_root(polynomial: Polynomial) -> Expr | None:
    """The root of a quadratic that is positive above the threshold."""
    if polynomial.degree != 2 or polynomial.signs[0] != 1 or polynomial.signs[2] != -1:
        return None
    a, b, c = polynomial.coefficients
    return sqrt(-c / a) if b is S.Zero else (sqrt(b**2 - 4 * a * c) - b) / (2 * a)


def bind_point(solution: Solution, balance: Balance, names: Names) -> SymbolMap | None:
    """The closed form of each state, with every X_star defined in `names`."""
    if not solution.closed or solution.coordinates is None:
        return None
    if solution.root is not None:
        names.bind(*solution.root)
    formulas = solution.coordinates | dict.fromkeys(balance.unfed, S.Zero)
    for state, formula in formulas.items():
        if at_endemic(state) not in names:
            names.bind(at_endemic(state), formula)
    return SymbolMap({state: names[at_endemic(state)] for state in formulas})
