"""What cannot be broken well is named: the parts of a wide fraction, root or matrix."""

from collections.abc import Iterable

from sympy import Expr, ImmutableMatrix, Pow, S, Symbol

from symepi.algebra.names import Names
from symepi.algebra.notation import Glyph, InOrder, Times, is_negative, is_product, is_sum
from symepi.report.document import Block, Display, Table, Text
from symepi.report.edition import changed
from symepi.report.entries import by_entry, matrices_in
from symepi.report.maths import Chain, Formula
from symepi.report.typeset.formulas import Typesetter
from symepi.report.typeset.widths import width
from symepi.report.walking import is_formula

_STEM = "Theta"
_MOST_COLUMNS = 10
_MOST_ROWS = 14
_MOST_ENTRIES = 400
_MOST_NAMED_ENTRIES = 12
_NAME_WIDTH = 2.5
_LEFT_SIDE = 4.0


class Fitter:
    """Rewrites blocks for a page ``room`` ems wide. New names avoid the symbols ``taken``."""

    def __init__(self, typesetter: Typesetter, room: float, taken: Iterable[Symbol]) -> None:
        self.set, self.page = typesetter, room
        self.own = Names(taken=taken)

    def __call__(self, block: Block, names: Names, indent: float) -> Block:
        self.names, self.room = names, self.page - indent
        if isinstance(block, Display):
            return changed(block, rows=tuple(x for row in block.rows for x in self.rows(row)))
        if isinstance(block, Table):
            return changed(block, rows=tuple(tuple(map(self.cell, row)) for row in block.rows))
        return block

    def rows(self, row: Formula) -> list[Formula]:
        matrices = matrices_in(row)
        if not matrices:
            return [self.formula(row)]
        if all(m.cols <= _MOST_COLUMNS and m.rows <= _MOST_ROWS for m in matrices):
            entries = dict.fromkeys(_unsigned(x) for matrix in matrices for x in matrix.values())
            widest = sorted((x for x in entries if x.args), key=self.width, reverse=True)
            trial = Glyph("", r"\Theta_{10}")
            for count in range(min(len(widest), _MOST_NAMED_ENTRIES) + 1):
                if self.width(_with(row, dict.fromkeys(widest[:count], trial))) < self.room - 1:
                    chosen = [x for x in entries if x in widest[:count]]
                    return [_with(row, {x: self.name(x) for x in chosen})]
        return [self.formula(entry) for entry in by_entry(row, _MOST_ENTRIES)]

    def cell(self, cell: Text) -> Text:
        """A table cannot break a cell over pages, so it holds no formula of many lines."""
        return Text(tuple(self.brief(x) if is_formula(x) else x for x in cell.parts))

    def brief(self, given: Formula) -> Formula:
        if isinstance(given, Chain):
            return Chain(tuple(map(self.brief, given.sides)), given.relations)
        is_scalar = isinstance(given, Expr) and not isinstance(given, ImmutableMatrix)
        is_long = is_scalar and width(self.set.flat.formula(given)) > 2 * self.room
        return self.name(given) if is_long else given

    def formula(self, given: Formula) -> Formula:
        if isinstance(given, Chain):
            return Chain(tuple(map(self.formula, given.sides)), given.relations)
        if isinstance(given, tuple):
            return tuple(map(self.formula, given))
        if self.fits(given):
            return given
        terms = self.set.notation.terms(given)
        return InOrder(*(term if self.fits(term) else self.term(term) for term in terms))

    def term(self, term: Expr) -> Expr:
        negative, above, below = self.set.notation.product(term, decimals=True)
        is_light = width(self.set.flat.bare(below)) <= self.room / 2
        above = [self.factor(x) for x in above] if is_light else self.level(above)
        below = below if is_light else self.level(below)
        return Times(-1 if negative else 1, *above, *map(_reciprocal, below))

    def level(self, factors: list[Expr]) -> list[Expr]:
        """A numerator or denominator that fits on one line, its widest brackets named first."""
        sizes = {x: width(self.set.flat.factor(x)) for x in factors}
        named: list[Expr] = []
        for factor in sorted(factors, key=sizes.__getitem__, reverse=True):
            if sum(sizes[x] for x in factors) <= self.limit or sizes[factor] < self.room / 5:
                break
            named.append(factor)
            sizes[factor] = _NAME_WIDTH
        if sum(sizes[x] for x in factors) > self.limit:
            return [self.name(Times(*factors))]
        return [self.name_base(x) if x in named else x for x in factors]

    def factor(self, factor: Expr) -> Expr:
        if self.fits(factor) or not factor.args:
            return factor
        if is_sum(factor) or is_product(factor):
            return self.formula(factor)
        if isinstance(factor, Glyph):
            inner = (x if self.width(x) < self.room / 4 else self.name(x) for x in factor.arguments)
            return Glyph(*factor.args[:2], *inner)
        if not factor.is_Pow:
            return factor
        base, exponent = factor.args
        exponent = self.name(exponent) if self.width(exponent) > self.room / 3 else exponent
        base = self.formula(base) if exponent.is_Integer or self.fits(base) else self.name(base)
        return Pow(base, exponent, evaluate=False)

    def name_base(self, factor: Expr) -> Expr:
        if factor.is_Pow and factor.exp.is_Rational:
            return Pow(self.name(factor.base), factor.exp, evaluate=False)
        return self.name(factor)

    def name(self, expr: Expr) -> Expr:
        if not expr.args:
            return expr
        name = self.own.number(_STEM, expr)
        return self.names.bind(name, expr)

    @property
    def limit(self) -> float:
        return self.room - _LEFT_SIDE

    def fits(self, given: Formula) -> bool:
        return self.width(given) <= self.limit

    def width(self, given: Formula) -> float:
        return width(self.set.formula(given))


def _reciprocal(factor: Expr) -> Expr:
    base, power = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, S.One)
    return 1 / factor if factor.is_Rational else Pow(base, -power, evaluate=False)


def _unsigned(entry: Expr) -> Expr:
    return -entry if entry.is_Mul and is_negative(entry) else entry


def _with(row: Formula, names: dict[Expr, Expr]) -> Formula:
    """The row with these entries of its matrices replaced."""
    if isinstance(row, Chain):
        return Chain(tuple(_with(side, names) for side in row.sides), row.relations)
    if not (names and isinstance(row, ImmutableMatrix)):
        return row
    signed = {**{-entry: -name for entry, name in names.items() if not entry.is_Add}, **names}
    return ImmutableMatrix([[signed.get(x, x) for x in line] for line in row.tolist()])
