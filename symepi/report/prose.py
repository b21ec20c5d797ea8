"""Formulas in plain strings: between backticks in a user's, and anywhere in our own reasons."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from sympy import Expr, Symbol

from symepi.algebra.notation import Notation
from symepi.errors import InputError
from symepi.model.formula import FormulaReader
from symepi.model.syntax.writing import FUNCTIONS
from symepi.report.document import Text, text
from symepi.report.maths import chain

_NAME = re.compile(r"[^\W\d]\w*")
_PLACE = re.compile(r"(\([0-9]+,) (?=[0-9]+\))")
_PIECE = r"(?:[(]*-?[\w.]*\w[)]*(?:(?:\*\*|[*/])[(]*[\w.]*\w[)]*)*)"
_RUN = re.compile(rf"(?<![\w'(-]){_PIECE}(?: (?:[-+=<>]|[<>!]=) {_PIECE})*(?![\w'(-])")


class Prose:
    """Typesets them, and remembers the order in which its formulas were written."""

    def __init__(self, symbols: Iterable[Symbol] = ()) -> None:
        self._reader = FormulaReader()
        own = [symbol.name for symbol in symbols]
        self._known = {"R0", "F", "V", *own, *(f"{x}_{at}" for x in own for at in ("star", "dfe"))}

    def notation(self, own: Notation, others: Iterable[Notation | None]) -> Notation:
        """The model's order of terms; for what it lacks, that of the others or of this prose."""
        written = dict(self._reader.writing.written)
        for other in reversed(list(filter(None, others))):
            written.update(other.written)
        return Notation(own.order, {**written, **own.written}, own.states)

    def __call__(self, words: str) -> Text:
        pieces = re.split(r"`([^`]+)`", words)
        parts = (self._quoted(x) if place % 2 else x for place, x in enumerate(pieces))
        return Text(tuple(part for piece in parts for part in text(piece).parts))

    def ours(self, words: Any) -> Text:
        """A reason in symepi's own words, with the formulas that stand in it typeset."""
        parts = (
            _PLACE.sub("\\1\N{NO-BREAK SPACE}", x) if type(x) is str else x
            for x in text(words).parts
        )
        return Text(tuple(x for part in parts for x in self._found(part) if x != ""))

    def _found(self, part: Any) -> Iterator[Any]:
        end = 0
        for run in _RUN.finditer(part) if type(part) is str else ():
            names = set(_NAME.findall(run[0]))
            is_formula = names and names <= self._known and run[0] != "a"
            if is_formula and not isinstance(found := self._quoted(run[0]), str):
                yield from (part[end : run.start()], found)
                end = run.end()
        yield part[end:] if end else part

    def _quoted(self, source: str) -> Any:
        """What is no formula in the model's syntax is shown as it was typed."""
        pieces = re.split(r"(<=|>=|!=|<|>|=)", source)
        try:
            return chain(*(x if i % 2 else self._side(x.strip()) for i, x in enumerate(pieces)))
        except InputError:
            return f"`{source}`"

    def _side(self, source: str) -> Expr:
        """A transform such as ``S(k - 1)`` is one name."""
        is_indexed = (
            re.fullmatch(r"\w+\([\w +-]+\)", source) and source.split("(")[0] not in FUNCTIONS
        )
        return Symbol(source) if is_indexed else self._reader.read(source)
