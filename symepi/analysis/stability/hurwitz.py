"""The Routh-Hurwitz conditions of one block, as polynomials with positive coefficients.

A determinant's size depends on the coordinates. Those tried in turn are: each exit rate as one
symbol; each as its outflows to the block plus one symbol for the rest; and the parameters
themselves. The first two only forget relations, so a proof in them is a proof.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from random import Random

from flint import fmpq_mpoly, fmpq_poly
from sympy import Expr, S, Symbol

from symepi.algebra.definite import Signs, common_sign, present, replaced
from symepi.algebra.domain import Condition, Domain, Verdict
from symepi.algebra.hurwitz import hurwitz_determinant, needed_determinants
from symepi.algebra.linear import berkowitz
from symepi.algebra.rational import Field, Ratio
from symepi.algebra.signs.prover import decide
from symepi.algebra.tidy import size
from symepi.analysis.stability.local_result import Criterion
from symepi.errors import TooHard

LARGEST = 7
_MOST_TERMS, _MOST_WORK, _MOST_ASKED = 12_000, 40_000_000, 600
_WORTH_RESCALING, _LONGEST_PURSUED = 400, 150
_ROOT = Symbol("eigenvalue ")
Monic = list[Ratio]  # the coefficients after the leading 1


class Characteristic:
    """The characteristic polynomial of a block, over a domain whose `rates` stay named."""

    def __init__(
        self,
        rows: Sequence[Sequence[Expr]],
        domain: Domain,
        rates: Collection[Symbol],
        positive: Expr | None = None,
    ) -> None:
        """`positive` is a quantity known to be so, which may explain a coefficient's sign."""
        names, self.domain = domain.names, domain
        written = [[names.expand(entry, rates) for entry in row] for row in rows]
        self.positive = None if positive is None else names.expand(positive, rates)
        exprs = [_ROOT, *(x for row in written for x in row), self.positive or S.One]
        self.rates = tuple(x for x in names.needed_by(*exprs) if not x.name.endswith("_dfe"))
        self.field = Field([*exprs, *(names[x] for x in self.rates)], _MOST_TERMS)
        self.signs = Signs(self.field, domain, self.rates)
        self.rows = [[self.field(entry) for entry in row] for row in written]
        flows = [x for i, row in enumerate(rows) for j, x in enumerate(row) if i != j]
        self.flowing = set().union(*(entry.free_symbols for entry in flows))
        self.factors = self._factored(berkowitz(self.rows)[1:])
        self._work = 0

    def _factored(self, monic: Monic) -> list[Monic]:
        if len(monic) == 1 or not self._may_factor(monic):
            return [monic]
        field, whole = self.field, self.field(1)
        for coefficient in monic:
            whole = whole * field(_ROOT) + coefficient
        found = []
        for base, power in whole.numerator.factor()[1]:
            *lower, lead = field.coefficients(base, _ROOT)
            found += [[field.ratio(c, lead) for c in reversed(lower)]] * int(power) * bool(lower)
        return sorted(found, key=len)

    def _may_factor(self, monic: Monic) -> bool:
        """A polynomial that is irreducible at one point is irreducible."""
        random = Random(0)
        point = [random.randint(2, 999) for _ in self.field.generators]
        if any(c.denominator(*point) == 0 for c in monic):
            return True
        values = [c.numerator(*point) / c.denominator(*point) for c in reversed(monic)]
        factors = fmpq_poly([*values, 1]).factor()[1]
        return len(factors) > 1 or factors[0][1] > 1

    def criteria(self, monic: Monic) -> tuple[Criterion, ...]:
        """Each condition, proved where it has only positive coefficients in some coordinates."""
        found = [self._coefficient(k, c, k == len(monic)) for k, c in enumerate(monic, 1)]
        orders = needed_determinants(len(monic))
        found += [Criterion(k, True, Verdict.UNDECIDED, reason=_MIXED) for k in orders]
        try:
            for coordinates in self._coordinates(monic) if orders else ():
                self._by_coefficients(coordinates, found)
                if all(criterion.verdict is Verdict.PROVED for criterion in found):
                    break
        except TooHard as error:
            found = [
                x if x.verdict is Verdict.PROVED else replace(x, reason=str(error)) for x in found
            ]
        return tuple(found)

    def _coefficient(self, order: int, value: Ratio, is_last: bool) -> Criterion:
        if self.signs(value) == 1:
            return Criterion(order, False, Verdict.PROVED, len(value.numerator))
        with suppress(TooHard, ZeroDivisionError):
            if is_last and self.positive is not None and len(value) <= _MOST_ASKED:
                quotient = self._opened(value) / self._opened(self.field(self.positive))
                if self.signs(quotient) == 1:
                    return Criterion(order, False, Verdict.PROVED, reason=BY_SLOPE)
        return Criterion(order, False, Verdict.UNDECIDED, reason=_MIXED)

    def _opened(self, ratio: Ratio) -> Ratio:
        for name in reversed(self.rates):
            ratio = replaced(ratio, name, self._definition(name))
        return ratio

    def _by_coefficients(self, monic: Monic, found: list[Criterion]) -> None:
        a = self._cleared(monic)
        generators = {g for polynomial in a for g in present(self.field, polynomial)}
        # A mixed coefficient dooms the determinants here, unless it is mixed in any coordinates.
        plain = a[:-1] if found[len(monic) - 1].reason == BY_SLOPE else a
        if not all(map(self.signs.is_positive, generators)) or any(
            common_sign(p) != 1 for p in plain
        ):
            return
        if len(a) > 4 and sum(map(len, a)) > _WORTH_RESCALING:
            a = self._rescaled(monic, a)
        for place, criterion in enumerate(found):
            if criterion.verdict is not Verdict.PROVED:
                k = criterion.order
                value = hurwitz_determinant(a, k, self._times) if criterion.is_determinant else a[k]
                if common_sign(value) != 1:
                    return
                found[place] = Criterion(k, criterion.is_determinant, Verdict.PROVED, len(value))

    def _rescaled(self, monic: Monic, a: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """Let free symbols absorb factors of the common denominator while that saves terms."""
        for factor, _ in a[0].factor()[1]:
            used = present(self.field, factor)
            for x in (x for x in self._free() if x not in used and common_sign(factor) == 1):
                for power in (1, -1):
                    value = self.field(x) * self.field.ratio(factor) ** power
                    moved = [replaced(c, x, value) for c in monic]
                    if sum(map(len, b := self._cleared(moved))) < sum(map(len, a)):
                        monic, a = moved, b
        return a

    def _free(self) -> list[Symbol]:
        """The positive symbols that no rate depends on."""
        fixed = self.domain.names.free_symbols(*self.rates) | self.domain.fractions | {*self.rates}
        symbols = [x for x in self.field.generators if x.is_Symbol and x not in fixed]
        return [x for x in symbols if x != _ROOT and self.signs.is_positive(x)]

    def _cleared(self, monic: Monic) -> list[fmpq_mpoly]:
        common = self.field(1).numerator
        for coefficient in monic:
            common = self.field.product(
                common, coefficient.denominator / common.gcd(coefficient.denominator)
            )
        return [common, *(self.field.product(c.numerator, common / c.denominator) for c in monic)]

    def _times(self, first: fmpq_mpoly, second: fmpq_mpoly) -> fmpq_mpoly:
        self._work += len(first) * len(second)
        if self._work > _MOST_WORK:
            raise TooHard("the Hurwitz determinants are too large to multiply out")
        return first * second

    def _coordinates(self, monic: Monic) -> Iterator[Monic]:
        monic = self._absorbed(monic)
        yield self._on_orthant(monic)
        sums = [x for x in reversed(self.rates) if common_sign(self._definition(x).numerator) == 1]
        previous = monic
        for value_of in (self._outflows_and_rest, self._definition):
            opened = monic
            for name in sums:
                opened = [replaced(c, name, value_of(name)) for c in opened]
            if opened != previous:
                yield self._on_orthant(opened)
            previous = opened

    def _definition(self, name: Symbol) -> Ratio:
        return self.field(self.domain.names[name])

    def _outflows_and_rest(self, name: Symbol) -> Ratio:
        whole = self._definition(name)
        others = [g for g in present(self.field, whole.numerator) if g not in self.flowing]
        if not whole.denominator.is_one() or not all(
            map(self.signs.is_positive, present(self.field, whole.numerator))
        ):
            return self.field(name)
        outflows = self.field.ratio(whole.numerator.subs({self.field.index[g]: 0 for g in others}))
        return outflows + self.field(name) if others else whole

    def _on_orthant(self, monic: Monic) -> Monic:
        for generator in self.field.generators:
            if generator in self.domain.fractions:
                odds = self.field(generator)
                monic = [replaced(c, generator, odds / (odds + 1)) for c in monic]
        return monic

    def _absorbed(self, monic: Monic) -> Monic:
        """Rescale a symbol that enters as x h, as I* does in the force of infection, to drop h."""
        rows = [entry for row in self.rows for entry in row if entry]
        for x in self._free():
            values = [self.field(x) / h for h in self._cofactors(rows, x)]
            options = [(value, [replaced(c, x, value) for c in monic]) for value in values]
            best = min(options, key=lambda option: self._size(option[1]), default=None)
            if best is not None and self._size(best[1]) < self._size(monic):
                rows, monic = [replaced(entry, x, best[0]) for entry in rows], best[1]
        return monic

    def _cofactors(self, entries: Sequence[Ratio], x: Symbol) -> list[Ratio]:
        found: list[Ratio] = []
        for entry in entries:
            if present(self.field, entry.numerator).get(x) == 1 and x not in present(
                self.field, entry.denominator
            ):
                slope = entry.derivative(x)
                sign = self.signs(slope)
                if sign and len(slope) > 2 and slope * sign not in found:
                    found.append(slope * sign)
        return sorted(found, key=len)[:4]

    def _size(self, monic: Monic) -> tuple[int, int]:
        generators = {g for c in monic for g in present(self.field, c.numerator)}
        return len(generators), sum(map(len, monic))

    def quantity(self, monic: Monic, criterion: Criterion) -> Expr:
        """An expression with the sign of the criterion's quantity, on the domain."""
        k = criterion.order
        value = (
            hurwitz_determinant([self.field(1), *monic], k)
            if criterion.is_determinant
            else monic[k - 1]
        )
        if len(value) > _MOST_ASKED:
            raise TooHard(criterion.reason)
        sign = self.signs.of(value.denominator)
        return sign * self.field.to_expr(value.numerator) if sign else value.to_expr()

    def decided(self, monic: Monic, criterion: Criterion, relation: str = ">") -> Criterion:
        """The prover's word on a criterion that the coefficients left open. It only ever proves."""
        if criterion.verdict is Verdict.PROVED and relation == ">":
            return criterion
        with suppress(TooHard):
            quantity = self.quantity(monic, criterion)
            thorough = size(quantity) <= _LONGEST_PURSUED
            decision = decide(Condition(quantity, relation, S.Zero), self.domain, thorough)
            if decision.proved:
                return replace(criterion, verdict=Verdict.PROVED, terms=0, reason=decision.reason)
        return replace(criterion, verdict=Verdict.UNDECIDED)


BY_SLOPE = "it is a positive multiple of the slope of the polynomial at its positive root"
_MIXED = "it has coefficients of both signs"
