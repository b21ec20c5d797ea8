"""A short sentence with formulas in it, which is plain text until a document typesets it."""

from typing import Any

from symepi.algebra.notation import Notation
from symepi.algebra.text import to_text


class Phrase(str):
    """A string that remembers its ``parts``: words, SymPy expressions and conditions."""

    parts: tuple[Any, ...]

    def __new__(cls, *pieces: Any, notation: Notation | None = None) -> "Phrase":
        parts = tuple(part for piece in pieces for part in parts_of(piece))
        phrase = super().__new__(
            cls,
            "".join(part if isinstance(part, str) else to_text(part, notation) for part in parts),
        )
        phrase.parts = parts
        return phrase


def parts_of(piece: Any) -> tuple[Any, ...]:
    """The words and formulas of a phrase; plain text has one part."""
    return piece.parts if isinstance(piece, Phrase) else (piece,)


def listed(items: Any, last: str = " and ") -> Phrase:
    """``a``, ``a and b``, ``a, b and c``."""
    *most, final = items
    pieces = [piece for item in most for piece in (item, ", ")][:-1]
    return Phrase(*pieces, last, final) if most else Phrase(final)


def rewritten(text: str, notation: Notation) -> str:
    """The same sentence with its formulas printed in that notation."""
    return Phrase(text, notation=notation) if isinstance(text, Phrase) else text
