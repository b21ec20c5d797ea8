"""One result of the paper: what is printed and derived, the verdict, evidence and correction."""

from collections.abc import Container
from typing import Any

from symepi.algebra.domain import Verdict
from symepi.claims.finding import Finding
from symepi.report.document import (
    Block,
    Display,
    Fields,
    Link,
    Section,
    Table,
    Text,
    capitalised,
    joined,
    sentence,
    text,
)
from symepi.report.maths import chain, rate
from symepi.report.verification.entries import entry_table, printed_entries
from symepi.report.verification.evidence import witness_of
from symepi.report.verification.grouping import Result, part_of, topic
from symepi.report.verification.prose import Prose
from symepi.report.verification.quoting import BOUNDS, as_formula, quoted

_STANDING = (Verdict.PROVED, Verdict.AGREES)
_THEOREMS = ("stable", "unstable", "positive", "endemic_exists", "bifurcation")


def claim_section(result: Result, prose: Prose, proved: Container[str] = ()) -> Section:
    """``proved`` holds the labels of the sections that prove a theorem."""
    title = text("{}: {}", result.ref, result.statement) if result.ref else result.statement
    tabled = [finding for finding in result.findings if _is_a_row(finding, result)]
    tabled = tabled if tabled[2:] else []
    others = [x for x in result.findings if not any(x is row for row in tabled)]
    parts = [Section("", fields(x, prose, proved), names=x.names) for x in others]
    return Section(capitalised(title), _rows(tabled), parts, label=result.label)


def _is_a_row(finding: Finding, result: Result) -> bool:
    """Right indices need no more than a row each, if they share their conditions and names."""
    first = result.findings[0]
    is_alike = finding.when == first.when and finding.claim.where == first.claim.where
    is_plain = not (finding.remarks or finding.claim.note)
    return finding.kind == "sensitivity" and finding.verdict in _STANDING and is_alike and is_plain


def _rows(findings: list[Finding]) -> Section | None:
    if not findings:
        return None
    rows = [[topic(x), as_formula(x.printed), x.verdict] for x in findings]
    opening = text("These are the derived ones{}.", _scope(findings[0], " for "))
    table = Table(["Parameter", "Printed", "Verdict"], rows)
    return Section("", opening, table, names=findings[0].names)


def fields(finding: Finding, prose: Prose, proved: Container[str] = ()) -> Fields:
    is_mended_by_derived = finding.correction is not None and finding.correction == finding.derived
    table = entry_table(finding)
    derived = None if table else _derived(finding)
    return Fields(
        ("Printed", _printed(finding, table is not None)),
        ("Given", sentence(_scope(finding)) if finding.kind not in _THEOREMS else None),
        ("Derived", derived),
        ("Verdict", [_verdict(finding, proved), table]),
        ("Witness", witness_of(finding)),
        ("Correction", _correction(finding, derived is not None and is_mended_by_derived, table)),
        ("Remark", joined([*map(sentence, finding.remarks), *_note(finding, prose)], " ")),
    )


def _printed(finding: Finding, is_tabled: bool) -> Block:
    if finding.kind in _THEOREMS:
        return sentence(text("{}{}", finding.statement, _scope(finding, " when ")))
    rows = quoted(finding, finding.printed, "printed")
    if finding.kind == "derivative" and finding.entries and finding.subject is not None:
        bounds = ((BOUNDS[entry.position[0]], entry.printed) for entry in finding.entries)
        rows = [chain(rate(finding.subject), sign, as_formula(x)) for sign, x in bounds]
    return _display(rows or ([] if is_tabled else printed_entries(finding, "printed")))


def _derived(finding: Finding) -> Block:
    if finding.derived is None and finding.verdict in _STANDING:
        return None
    if finding.derived is not None and finding.derived == finding.printed:
        return "The same."
    rows = quoted(finding, finding.derived, "derived")
    return _display(rows or printed_entries(finding, "derived"))


def _verdict(finding: Finding, proved: Container[str]) -> Text:
    reason = text(finding.reason)
    is_means = (
        isinstance(reason.parts[0], str) and reason.parts[0].startswith("by ") if reason else True
    )
    opening = sentence(text("{}{}{}", finding.verdict, " " if is_means else ": ", reason))
    label = part_of(finding)
    see = text("See also Section {}.", Link(label)) if label in proved else None
    return joined(filter(None, [opening, sentence(finding.diagnosis), see]), " ")


def _correction(finding: Finding, is_derived: bool, table: Table | None) -> Block:
    if finding.verdict is not Verdict.REFUTED:
        return None
    if is_derived:
        return "As derived."
    if finding.kind in _THEOREMS and finding.correction is not None:
        return text("It holds when {}.", finding.correction)
    rows = quoted(finding, finding.correction, "correction")
    return _display(rows or ([] if table else printed_entries(finding, "correction")))


def _scope(finding: Finding, opening: str = "") -> Text:
    conditions = (*finding.when, *getattr(finding, "region", ()))
    return text("{}{}", opening, conditions) if conditions else Text()


def _note(finding: Finding, prose: Prose) -> list[Text]:
    return [sentence(prose(finding.claim.note))] if finding.claim.note else []


def _display(rows: list[Any]) -> Display | None:
    return Display(rows, defines=False) if rows else None
