"""Wrapping and aligning text of fixed pitch."""

import re
from itertools import zip_longest
from unicodedata import combining, east_asian_width

NO_BREAK = "\N{NO-BREAK SPACE}"

_COLOUR = re.compile(r"\x1b\[[0-9]+m")
_GAP = 3
_NARROWEST = 12


def length(line: str) -> int:
    """The number of cells that the line takes."""
    bare = _COLOUR.sub("", line)
    if bare.isascii():
        return len(bare)
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in bare)


def wrapped(words: str, width: int, hanging: int = 0, formula: bool = False) -> list[str]:
    """Lines within the width. A formula breaks before a sign, where it can."""
    if length(words) <= width:
        return [words] if words else []
    room = max(width - hanging, _NARROWEST)
    pieces = re.split(r"(?= [-+=<>~])" if formula else r"(?= )", words)
    lines = [""]
    for piece in [part for whole in pieces for part in _cut(whole, room)]:
        if lines[-1] and length(lines[-1]) + length(piece) > width:
            lines.append(" " * hanging + piece.lstrip(" "))
        else:
            lines[-1] += piece
    return lines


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


def _cut(piece: str, room: int) -> list[str]:
    """A long product is cut before its operators, and anything longer still wherever it must."""
    if length(piece) <= room:
        return [piece]
    parts = re.split(r"(?= |(?<!\*)[*/](?!\*))", piece)
    return [part[i : i + room] for part in parts for i in range(0, len(part), room)]
