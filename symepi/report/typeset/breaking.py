"""Breaking a formula into lines, at the outermost signs that will do."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from sympy import Derivative, Expr, ImmutableMatrix, Sum

from symepi.algebra.notation import Glyph, is_negative, is_product, is_sum
from symepi.report.maths import Chain, Formula
from symepi.report.typeset.formulas import Typesetter, gap, relation
from symepi.report.typeset.widths import width

INDENT = 1.3

_RUN = ".{1,10}"
_SIGN = 1.3
_WIDEST_ROOT = 14.0
_LINE_COST = 10.0
_DEPTH_COST = 3.0


@dataclass(frozen=True)
class Piece:
    """What stays on one line. A line that starts with it opens with ``again``, not ``before``."""

    latex: str
    before: str = ""
    again: str = ""
    depth: int = 0


class Breaker:
    """Cuts a formula into pieces at most ``room`` ems wide, opening only what does not fit."""

    def __init__(self, typesetter: Typesetter, room: float) -> None:
        self.set, self.room = typesetter, room

    def formula(self, given: Formula, depth: int = 0) -> list[Piece]:
        if isinstance(given, Chain):
            signs = ["", *(f" {relation(sign)} " for sign in given.relations)]
            sides = (self.formula(side, depth + 1) for side in given.sides)
            *most, last = pieces = _series(sides, signs, depth)
            # A closing "<= 0" does not deserve a line of its own.
            is_tail = len(most) > 1 and last.depth == depth and width(last.latex) < 1
            return _closed(most, last.before + last.latex) if is_tail else pieces
        if self.fits(whole := self.set.formula(given), depth):
            return [Piece(whole)]
        if isinstance(given, ImmutableMatrix) and not self.set.inline:
            return [Piece(whole)]
        if isinstance(given, ImmutableMatrix):
            return self.listing([tuple(row) for row in given.tolist()], depth)
        return self.listing(given, depth) if isinstance(given, tuple) else self.sum(given, depth)

    def fits(self, latex: str, depth: int) -> bool:
        # Each level may add a sign and a bracket to the piece.
        return width(latex) <= max(self.room - 2 * _SIGN - 0.7 * depth, self.room / 2)

    def listing(self, items: Sequence[Formula], depth: int) -> list[Piece]:
        parts = [self.formula(item, depth + 1) for item in items]
        parts = [_closed(part, ",") for part in parts[:-1]] + parts[-1:]
        return self.bracket(_series(parts, [" "] * len(parts), depth), "()")

    def sum(self, expr: Expr, depth: int) -> list[Piece]:
        terms = self.set.notation.terms(expr)
        parts = [self.term(term, depth + (len(terms) > 1)) for term in terms]
        signs = [" - " if is_negative(term) else " + " for term in terms]
        parts[0] = _opened(parts[0], "-" if is_negative(terms[0]) else "")
        return _series(parts, signs, depth)

    def term(self, term: Expr, depth: int) -> list[Piece]:
        if self.fits(whole := self.set.magnitude(term), depth):
            return [Piece(whole)]
        _, above, below = self.set.notation.product(term, decimals=True)
        if not below:
            return self.product(above, depth)
        if not self.set.inline:
            small = [x for x in above if not x.args or (x.is_Pow and not x.base.args)]
            for lead in (small, []):
                if self.fits(fraction := self.set.quotient(lead, below), depth):
                    return self.product([x for x in above if x not in lead], depth, fraction)
        under = self.product(below, depth + 1)
        under = self.bracket(under) if len(below) > 1 else under
        slash = "/" if self.set.inline else r" \Big/ "
        return _series([self.product(above, depth + 1), under], ["", slash], depth)

    def product(self, factors: list[Expr], depth: int, lead: str = "") -> list[Piece]:
        pieces = [Piece(lead)] if lead else []
        for factor in factors:
            first, *others = self.factor(factor, depth + 1)
            before = gap(pieces[-1].latex, first.latex) if pieces else ""
            pieces += [replace(first, before=before, again=r" \times ", depth=depth + 1), *others]
        return pieces or [Piece("1")]

    def factor(self, expr: Expr, depth: int) -> list[Piece]:
        whole = self.set.factor(expr)
        is_root = self.set.inline and whole.startswith(r"\sqrt") and width(whole) <= _WIDEST_ROOT
        if is_root or self.fits(whole, depth) or isinstance(expr, Glyph):
            return [Piece(whole)]
        if not expr.args:
            return _chunks(whole, depth)
        if is_sum(expr) or is_product(expr):
            return self.bracket(self.sum(expr, depth))
        if expr.is_Pow:
            exponent = self.set.flat.expression(expr.exp)
            return _closed(self.bracket(self.formula(expr.base, depth)), f"^{{{exponent}}}")
        if isinstance(expr, (Sum, Derivative)):
            is_total = isinstance(expr, Sum)
            sign = self.set.summation(expr) if is_total else self.set.derivative(expr, alone=True)
            return _opened(self.bracket(self.formula(expr.args[0], depth)), sign)
        return _opened(
            self.listing(self.set.notation.arguments(expr), depth), self.set.operator(expr)
        )

    def bracket(self, pieces: list[Piece], pair: str = "") -> list[Piece]:
        """Brackets of a fixed size, since ``\\left`` and ``\\right`` cannot span lines."""
        inside = "".join(piece.latex for piece in pieces)
        pair = pair or ("[]" if "(" in inside else "()")
        size = "" if self.set.inline else r"\bigg" if r"\frac" in inside else r"\big"
        opening, closing = (f"{size}l{pair[0]}", f"{size}r{pair[1]}") if size else tuple(pair)
        return _closed(_opened(pieces, opening), closing)


def lines(pieces: list[Piece], first: float, others: float) -> list[list[Piece]]:
    """The cheapest breaks: few lines, shallow breaks, even lengths. Widths are those allowed."""
    sizes = [width("x" + piece.before + piece.latex) - width("x") for piece in pieces]
    costs, starts = [0.0], [0]
    for end in range(1, len(pieces) + 1):
        choices, rest = [], 0.0
        for start in range(end - 1, -1, -1):
            room = others - INDENT * bool(pieces[start].depth) if start else first
            size = rest + width("x" + pieces[start].again * bool(start) + pieces[start].latex) - 0.5
            if size <= room or start == end - 1:
                slack = (1 - size / room) ** 2
                depth = _DEPTH_COST * pieces[start].depth ** 1.5 if start else 0
                choices.append((costs[start] + _LINE_COST + depth + 3 * slack, start))
            rest += sizes[start]
            if rest > max(first, others):
                break
        costs.append(min(choices)[0])
        starts.append(min(choices)[1])
    broken, end = [], len(pieces)
    while end:
        broken.append(pieces[starts[end] : end])
        end = starts[end]
    return broken[::-1]


def spelt(line: list[Piece], continued: bool) -> str:
    """One line. A continuation is indented, unless it starts with a relation."""
    first, *others = line
    opening = (r"\quad {}" if first.depth else "") + first.again if continued else ""
    return (opening + first.latex + "".join(x.before + x.latex for x in others)).strip()


def _series(parts: Iterable[list[Piece]], signs: Sequence[str], depth: int) -> list[Piece]:
    pieces: list[Piece] = []
    for (first, *others), sign in zip(parts, signs, strict=True):
        sign = sign if pieces else ""
        pieces += [replace(first, before=sign, again=sign, depth=depth), *others]
    return pieces


def _opened(pieces: list[Piece], opening: str) -> list[Piece]:
    return [replace(pieces[0], latex=f"{opening} {pieces[0].latex}".strip()), *pieces[1:]]


def _closed(pieces: list[Piece], closing: str) -> list[Piece]:
    return [*pieces[:-1], replace(pieces[-1], latex=pieces[-1].latex + closing)]


def _chunks(atom: str, depth: int) -> list[Piece]:
    """A very long number or name, in runs that a line can hold."""
    word = re.fullmatch(r"\\mathit\{([A-Za-z0-9]+)\}(.*)", atom)
    if word:
        runs = [rf"\mathit{{{run}}}" for run in re.findall(_RUN, word[1])]
        return _closed([Piece(run, depth=depth) for run in runs], word[2])
    runs = re.findall(_RUN, atom) if atom.replace(".", "").isdigit() else [atom]
    return [Piece(run, depth=depth) for run in runs]
