"""The coordinates of the equilibrium as an author lists them: few through R0, then in turn."""

from sympy import Expr, Symbol

from symepi.algebra.definite import present
from symepi.algebra.rational import Ratio
from symepi.algebra.symbols import SymbolMap
from symepi.analysis.endemic.reduction import Eliminated

_MOST_COMPARED = 8
_BONUS, _LONG = 2.5, 12


def coordinates(reduction: Eliminated) -> SymbolMap[Expr]:
    """Each state through the parameters, the unknown if it has no formula, and earlier X_star."""
    listing = _Listing(reduction)
    while waiting := [x for x in reduction.balance.states if x not in listing.found]:
        listing.seed(waiting)
        while listing.follow():
            pass
    return SymbolMap(listing.found)


class _Listing:
    def __init__(self, reduction: Eliminated) -> None:
        self.reduction, self.forms = reduction, reduction.forms
        self.found: dict[Symbol, Expr] = {}
        balance, field = reduction.balance, reduction.field
        unknowns = {*balance.unknowns, *reduction.forces.named}
        self.equations = []
        for label, expr in reduction.forces.equations.items():
            if label in reduction.forces.named:
                continue
            polynomial = reduction.work.essential(field(expr).numerator)
            degrees = {x: n for x, n in present(field, polynomial).items() if x in unknowns}
            self.equations.append((polynomial, degrees))
        self.seeds: list[Symbol] = []
        self.small = len(balance.states) <= 2 * _MOST_COMPARED
        self._closed: dict[Symbol, tuple[float, Ratio]] = {}

    @property
    def known(self) -> set[Symbol]:
        return {*self.found, *self.reduction.given}

    def closed(self, state: Symbol) -> tuple[float, Ratio]:
        if state not in self._closed:
            ratio = self.reduction.solved(state)
            bonus = 0 if self.reduction.given else _BONUS
            self._closed[state] = self.forms.shortest(ratio, bonus)
        return self._closed[state]

    def seed(self, waiting: list[Symbol]) -> None:
        """Write out one coordinate: the unknown, the susceptibles, or the shortest infected."""
        state = self._first(waiting)
        self.found[state] = self.forms.formula(self.best(state))
        self.seeds.append(state)

    def _first(self, waiting: list[Symbol]) -> Symbol:
        reduction, forces = self.reduction, self.reduction.forces
        carriers = [x for x in forces.carriers if x in waiting]
        if given := [state for state in reduction.given if state in waiting]:
            return given[0]
        if carriers and reduction.given:
            return carriers[0]
        candidates = [state for state in waiting if state in reduction.balance.infected] or waiting
        candidates = candidates[: _MOST_COMPARED if self.small else 1]
        least = min(len(reduction.solved(x)) for x in candidates)
        candidates = [x for x in candidates if len(reduction.solved(x)) <= least + 2]
        best = min(candidates, key=lambda x: self.closed(x)[0] - 2 * (x in forces.held))
        return (
            carriers[0]
            if carriers and self.closed(carriers[0])[0] <= self.closed(best)[0] + 3
            else best
        )

    def best(self, state: Symbol) -> Ratio:
        """The closed form, or a multiple of an earlier seed if that is much shorter."""
        options, reduction = [], self.reduction
        solved = reduction.solved(state)
        for other in self.seeds[-2:] if self.small and len(solved) > 4 else ():
            quotient = solved / reduction.solved(other)
            if len(quotient) < len(solved) and self.forms.signs.of(quotient.denominator):
                length, form = self.forms.shortest(quotient)
                options.append((length + 3, form * reduction.field(other)))
        if not options or min(length for length, _ in options) > _LONG or len(solved) < _LONG:
            options.insert(0, self.closed(state))
        return min(options, key=lambda option: option[0])[1]

    def follow(self) -> bool:
        """Take the coordinate that the shortest equation gives without a minus sign."""
        known, options = self.known, []
        for polynomial, degrees in self.equations:
            missing = [x for x in degrees if x not in known]
            if (
                len(missing) == 1
                and degrees[missing[0]] == 1
                and missing[0] in self.reduction.balance.terms
            ):
                constant, slope = self.reduction.field.coefficients(polynomial, missing[0])
                if self.forms.signs.of(constant) and self.forms.signs.of(slope):
                    options.append((len(polynomial), missing[0], constant, slope))
        if not options:
            return False
        *_, state, constant, slope = min(options, key=lambda option: option[0])
        ratio = self.reduction.field.ratio(-constant, slope)
        if len(ratio) > 3 and self.small:
            length, closed = self.closed(state)
            ratio = closed if length < self.forms.length(ratio) else ratio
        self.found[state] = self.forms.formula(ratio)
        return True
