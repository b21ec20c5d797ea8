"""The rows of a display on the page: side by side, in aligned columns, or broken into lines."""

from dataclasses import dataclass

from symepi.report.document import Display
from symepi.report.entries import matrices_in
from symepi.report.maths import Chain, Formula
from symepi.report.typeset.breaking import Breaker, lines, spelt
from symepi.report.typeset.formulas import Typesetter, relation
from symepi.report.typeset.widths import width

_GAP = 2.3
_NUMBER = 3.0
_MOST_COLUMNS = 4
_WIDEST_LEFT = 0.3


@dataclass(frozen=True)
class Lines:
    """Lines to be centred, or to be ``aligned`` at their ``&``. ``excess`` asks for scaling."""

    lines: tuple[str, ...]
    aligned: bool = False
    excess: bool = False

    @property
    def body(self) -> str:
        tall = any(r"\frac" in line or r"\begin" in line for line in self.lines)
        return (" \\\\[0.5ex]\n" if tall else " \\\\\n").join(map(_guarded, self.lines))

    @property
    def is_short(self) -> bool:
        """Whether these are few plain lines, which no page break should part."""
        return len(self.lines) <= 4 and not any(r"\begin" in line for line in self.lines)

    @property
    def boxed(self) -> str:
        """One formula, for use inside other mathematics."""
        if not (self.aligned or self.lines[1:]):
            return self.lines[0]
        environment = "aligned" if self.aligned else "gathered"
        return f"\\begin{{{environment}}}\n{self.body}\n\\end{{{environment}}}"

    @property
    def hanging(self) -> str:
        """One formula, flush left, whose first line stands on the baseline."""
        if not self.lines[1:] and not self.aligned:
            return self.lines[0]
        flush = self if self.aligned else Lines(tuple(f"&{_unary(line)}" for line in self.lines))
        return f"\\begin{{aligned}}[t]\n{flush.body}\n\\end{{aligned}}"


def arranged(display: Display, typesetter: Typesetter, room: float) -> Lines:
    room -= _NUMBER * bool(display.label)
    ends = [","] * (len(display.rows) - 1) + [display.end if display.end in ".,;:" else ""]
    whole = [typesetter.formula(row) + end for row, end in zip(display.rows, ends, strict=True)]
    sizes = [width(row) for row in whole]
    if sum(sizes) + _GAP * (len(sizes) - 1) <= room and not (display.stacked and sizes[1:]):
        return Lines((r" \qquad ".join(whole),))
    is_a_list = not any(isinstance(row, Chain) for row in display.rows)
    if (is_a_list or any(map(matrices_in, display.rows))) and max(sizes) <= room:
        return _packed(whole, 0 if display.stacked else room)
    halves = [
        _halves(row, line, typesetter, room) for row, line in zip(display.rows, whole, strict=True)
    ]
    for count in range(1 if display.stacked else min(_MOST_COLUMNS, len(whole)), 0, -1):
        if _grid_width(halves, count) <= room and _fills(len(halves), count):
            cells = [f"{left} &{right}".strip() for left, right in halves]
            bands = (cells[i : i + count] for i in range(0, len(cells), count))
            return Lines(tuple(map(r" &\qquad ".join, bands)), aligned=True)
    if max(sizes) <= room:
        return Lines(tuple(whole))
    return _broken(display.rows, ends, halves, typesetter, room)


def _guarded(line: str) -> str:
    # After \\, TeX would take a leading [ or * for an option.
    return "{}" + line if line.startswith(("[", "*")) else line


def _unary(line: str) -> str:
    # After &, TeX would space a leading minus as if something stood before it.
    return "{-}" + line[1:] if line.startswith("-") else line


def _packed(rows: list[str], room: float) -> Lines:
    packed = [rows[0]]
    for row in rows[1:]:
        if width(packed[-1]) + _GAP + width(row) <= room:
            packed[-1] += rf" \qquad {row}"
        else:
            packed.append(row)
    return Lines(tuple(packed))


def _halves(row: Formula, whole: str, typesetter: Typesetter, room: float) -> tuple[str, str]:
    """What stands to the left of the point of alignment, and what to the right."""
    if isinstance(row, Chain) and row.relations:
        left = typesetter.formula(row.sides[0])
        if width(left) <= _WIDEST_LEFT * room:
            return left, whole[len(left) :].strip()
    return "", _unary(whole)


def _grid_width(halves: list[tuple[str, str]], count: int) -> float:
    columns = [halves[start::count] for start in range(count)]
    sides = (max(map(width, side)) for column in columns for side in zip(*column, strict=True))
    return sum(sides) + (_GAP + 1) * (count - 1)


def _fills(rows: int, count: int) -> bool:
    """Whether one column fewer would need more lines."""
    return count == 1 or -(-rows // count) < -(-rows // (count - 1))


def _broken(
    rows: tuple[Formula, ...],
    ends: list[str],
    halves: list[tuple[str, str]],
    typesetter: Typesetter,
    room: float,
) -> Lines:
    room -= max(width(left) for left, _ in halves) + 0.3
    breaker = Breaker(typesetter, room - 1.3)
    made, widest = [], 0.0
    for row, end, (left, _) in zip(rows, ends, halves, strict=True):
        sign = f"{relation(row.relations[0])} " if left else ""
        pieces = breaker.formula(Chain(row.sides[1:], row.relations[1:]) if left else _chained(row))
        broken = lines(pieces, room - width(sign), room)
        texts = [spelt(line, continued=bool(place)) for place, line in enumerate(broken)]
        texts[0] = _unary(sign + texts[0])
        texts[-1] += end
        widest = max(widest, *map(width, texts))
        made += [f"{left} &{texts[0]}".strip(), *(f"&{text}" for text in texts[1:])]
    return Lines(tuple(made), aligned=True, excess=widest > room + 1)


def _chained(row: Formula) -> Chain:
    return row if isinstance(row, Chain) else Chain((row,), ())
