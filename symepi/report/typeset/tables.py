"""The widths of a table's columns, and its division where they are too many for one page."""

import re
from dataclasses import dataclass, replace
from typing import Any

from sympy import Expr

from symepi.algebra.notation import Glyph
from symepi.report.document import Emphasis, Table, Text
from symepi.report.edition import changed
from symepi.report.typeset.page import Page
from symepi.report.typeset.widths import text_width, width
from symepi.report.walking import is_formula

GAP = 1.2

_LONGEST_WORD = 11.0
_LINK = 2.5
_STEP = 0.5


@dataclass(frozen=True)
class Column:
    """Widths in ems: of each cell on one line, and with every break taken."""

    cells: tuple[float, ...]
    least: float
    numeric: bool
    given: float = 0

    @property
    def natural(self) -> float:
        return max(self.cells)

    @property
    def wraps(self) -> bool:
        return self.given < self.natural


def is_numeric(table: Table, place: int) -> bool:
    cells = [row[place] for row in table.rows if place < len(row) and row[place]]
    return bool(cells and place) and all(map(_is_number, cells))


def divided(table: Table, page: Page, room: float) -> list[tuple[Table, list[Column]]]:
    """The table with its columns; in parts, each with the first column, if it must be."""
    count = max(map(len, (table.header, *table.rows)))
    header, *rows = (row + (Text(),) * (count - len(row)) for row in (table.header, *table.rows))
    table = changed(table, header=header, rows=tuple(rows))
    columns = [_column(table, place, page) for place in range(count)]
    parts = [[0]]
    for place in range(1, count):
        needed = sum(columns[each].least + GAP for each in (*parts[-1], place)) - GAP
        if needed > room and parts[-1][1:]:
            parts.append([0])
        parts[-1].append(place)
    return [(_part(table, part), _shared([columns[i] for i in part], room)) for part in parts]


def _part(table: Table, places: list[int]) -> Table:
    header, *rows = (tuple(row[i] for i in places) for row in (table.header, *table.rows))
    return changed(table, header=header, rows=tuple(rows))


def _column(table: Table, place: int, page: Page) -> Column:
    cells, least = [1.0], 1.0
    for row in (table.header, *table.rows):
        runs = [run for part in row[place].parts for run in _runs(part, page)]
        tall = page.cell(row[place])
        cells.append(width(tall) if tall else sum(runs))
        least = max([least, *runs])
    return Column(tuple(cells), min(least + 0.4, max(cells)), is_numeric(table, place))


def _runs(part: Any, page: Page) -> list[float]:
    """The widths of the stretches between possible line breaks."""
    if isinstance(part, Emphasis):
        return [run for inner in part.content.parts for run in _runs(inner, page)]
    if is_formula(part):
        return [width(run) + 0.2 for run in page.inline(part)]
    if not isinstance(part, str):
        return [_LINK]
    # A verdict is set in bold, and a very long word may break anywhere.
    sizes = [
        text_width(word) * (1 if type(part) is str else 1.2) for word in re.split("(?<= )", part)
    ]
    counts = [1 + int(size // (2 * _LONGEST_WORD)) * 4 for size in sizes]
    return [size / count for size, count in zip(sizes, counts, strict=True) for _ in range(count)]


def _shared(columns: list[Column], room: float) -> list[Column]:
    """From their least widths, room goes bit by bit to the column where it saves most lines."""
    given = [column.least for column in columns]
    spare = room - GAP * (len(columns) - 1) - sum(given)
    while spare > 0 and any(savings := list(map(_saving, columns, given))):
        place = savings.index(max(savings))
        wider = min(given[place] + min(_STEP, spare), columns[place].natural)
        given[place], spare = wider, spare - max(wider - given[place], 0.001)
    return [replace(column, given=each) for column, each in zip(columns, given, strict=True)]


def _saving(column: Column, given: float) -> float:
    return sum(cell for cell in column.cells if cell > given) / given**2


def _is_number(cell: Text) -> bool:
    part = cell.parts[0]
    part = part.args[0].name if isinstance(part, Glyph) else part
    if isinstance(part, str):
        return not cell.parts[1:] and not part.strip("0123456789.,+-−–eE% ")
    return not cell.parts[1:] and isinstance(part, Expr) and bool(part.is_Number)
