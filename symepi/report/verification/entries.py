"""Claims that are judged entry by entry: series, tables, eigenvalues and the split of the terms."""

from typing import Any

from symepi.algebra.domain import Verdict
from symepi.algebra.notation import Glyph
from symepi.algebra.symbols import TIME
from symepi.claims.finding import Entry, Finding
from symepi.report.document import Table, Text, text
from symepi.report.maths import Formula, chain, script
from symepi.report.verification.quoting import as_formula


def entry_table(finding: Finding) -> Table | None:
    """The printed and true values side by side, where that shows more than two formulas do."""
    if finding.kind == "solution" and finding.entries:
        return _solution(finding.entries)
    if finding.kind == "series" and finding.entries and finding.verdict is not Verdict.PROVED:
        rows = [[TIME ** entry.position[0], *_compared(entry)] for entry in finding.entries]
        return Table(["Term", "Printed", "Derived", "Verdict"], rows)
    return None


def printed_entries(finding: Finding, role: str) -> list[Formula]:
    """The entries' printed, derived or corrected values, where the finding has none as a whole."""
    entries = [entry for entry in finding.entries if getattr(entry, role) is not None]
    if role == "derived":
        entries = [entry for entry in entries if entry.correction != entry.derived]
    if finding.kind == "split":
        return [chain(_part(*x.position), "=", as_formula(getattr(x, role))) for x in entries]
    return [as_formula(getattr(entry, role)) for entry in entries] if role != "derived" else []


def _part(state: Any, part: str) -> Glyph:
    return Glyph("#1[#2]", "#1_{#2}", script(part), state)


def _compared(entry: Entry) -> list[Any]:
    return [as_formula(entry.printed), as_formula(entry.derived), entry.verdict]


def _solution(entries: tuple[Entry, ...]) -> Table:
    """For each time a row as printed, and beneath it the true values wherever those differ."""
    states = list(dict.fromkeys(entry.position[1] for entry in entries))
    times: dict[Any, dict[Any, Entry]] = {}
    for entry in entries:
        times.setdefault(entry.position[0], {})[entry.position[1]] = entry
    rows = []
    for time, cells in times.items():
        row = [cells.get(state) for state in states]
        rows.append([time, "printed", *(x and as_formula(x.printed) for x in row)])
        if any(x and x.verdict is not Verdict.AGREES for x in row):
            rows.append(["", "true", *map(_true_value, row)])
    return Table([TIME, "", *states], rows)


def _true_value(entry: Entry | None) -> Text:
    return text(entry and as_formula(entry.derived))
