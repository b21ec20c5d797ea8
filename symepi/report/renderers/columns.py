"""Wrapping and aligning text of fixed pitch."""

import re
from itertools import zip_longest
from unicodedata import combining, east_asian_width

NO_BREAK = "\N{NO-BREAK SPACE}"

_COLOUR = re.compile(r"\x1b\[[0-9]+m")
_PIECE = re.compile(rf"{_COLOUR.pattern}|.")
_BRACKET_COST = 30
_GAP = 3
_NARROWEST = 12


def length(line: str) -> int:
    """The number of cells that the line takes."""
    bare = _COLOUR.sub("", line)
    if bare.isascii():
        return len(bare)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in bare)


def wrapped(words: str, width: int, hanging: int = 0) -> list[str]:
    """Lines within the width, broken outside brackets where they can be."""
    lines, depth = [], 0
    width = max(width, _NARROWEST)
    while length(words[: 20 * width]) > width:
        end = _break(words, width, depth)
        lines.append(words[:end])
        depth += words.count("(", 0, end) - words.count(")", 0, end)
        words = " " * hanging + words[end:].lstrip(" ")
    return [*lines, words] if words.strip() else lines


def _break(words: str, width: int, depth: int) -> int:
    """Where to end the line: late, shallow, and before an operator rather than after it."""
    costs, used = {}, 0
    for piece in _PIECE.finditer(words):
        place = piece.start()
        if used > width:
            break
        if used > max(width / 3, _NARROWEST / 2):
            costs[place] = _BRACKET_COST * depth + _cost(words, place) + width - used
        used += length(piece[0])
        depth += (piece[0] == "(") - (piece[0] == ")")
    return min(costs, key=costs.__getitem__)


def _cost(words: str, place: int) -> int:
    before, here = words[place - 1], words[place]
    if here == " ":
        return _BRACKET_COST * (before in "+-=<>~")
    is_product = here in "*/" and "*" not in (before, words[place + 1 : place + 2])
    return _BRACKET_COST // 2 if is_product else 1000


def columns(rows: list[list[str]], width: int) -> list[str]:
    """A table. If it does not fit, its widest columns are wrapped, or it is cut in two."""
    widths = [max(map(length, column)) for column in zip_longest(*rows, fillvalue="")]
    room = width - _GAP * (len(widths) - 1)
    if len(widths) > 2 and sum(min(each, _NARROWEST) for each in widths) > room:
        middle = len(widths) // 2 + 1
        left, right = [x[:middle] for x in rows], [x[:1] + x[middle:] for x in rows]
        return [*columns(left, width), "", *columns(right, width)]
    limit = min(max(widths, default=0), width)
    while limit > _NARROWEST and sum(min(each, limit) for each in widths) > room:
        limit -= 1
    widths = [min(each, limit) for each in widths]
    lines = []
    for row in rows:
        cells = [wrapped(cell, each, hanging=2) for cell, each in zip(row, widths, strict=False)]
        for parts in zip_longest(*cells, fillvalue=""):
            padded = (x + " " * (each - length(x)) for x, each in zip(parts, widths, strict=False))
            lines.append((" " * _GAP).join(padded))
    return lines
