"""Neighbouring claims that make one result of the paper, such as the rows of one table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from sympy import Symbol

from symepi.algebra.domain import Verdict
from symepi.claims.finding import Finding
from symepi.claims.phrase import parts_of
from symepi.report.document import Text, joined, text

_MOST_NAMED = 6


@dataclass(frozen=True)
class Result:
    """Findings with one ``ref`` whose statements differ at most in the symbol that ends them."""

    number: int
    findings: tuple[Finding, ...]

    @property
    def label(self) -> str:
        return f"claim-{self.number}"

    @property
    def ref(self) -> str:
        return _place(self.findings[0])

    @property
    def statement(self) -> Text:
        topics = list(dict.fromkeys(map(topic, self.findings)))
        if len(topics) == 1:
            return text(self.findings[0].statement)
        named = topics if len(topics) <= _MOST_NAMED else [*topics[:3], f"{len(topics) - 3} more"]
        return text("{}{}", joined(_opening(self.findings[0]), ""), named)

    @property
    def verdicts(self) -> Text:
        """``refuted``, or where they differ, ``3 proved, 1 refuted``."""
        counts = tally(self.findings)
        if len(counts) == 1:
            return text(self.findings[0].verdict)
        return joined(text(f"{count} {{}}", verdict) for verdict, count in counts.items())


def grouped(findings: Sequence[Finding]) -> list[Result]:
    runs = groupby(findings, key=lambda finding: (_place(finding), finding.kind, _opening(finding)))
    return [Result(number, tuple(run)) for number, (_, run) in enumerate(runs, 1)]


def tally(findings: Sequence[Finding]) -> dict[Verdict, int]:
    counts = Counter(finding.verdict for finding in findings)
    return {verdict: counts[verdict] for verdict in Verdict if counts[verdict]}


def topic(finding: Finding) -> Symbol | None:
    """The state or parameter that the statement ends with, if it does."""
    last = parts_of(finding.statement)[-1]
    return last if isinstance(last, Symbol) else None


def part_of(finding: Finding) -> str:
    """The part of the analysis that a claim is about, such as ``dfe_global``; or else its kind."""
    if finding.kind not in ("stable", "lyapunov"):
        return finding.kind
    is_global = finding.kind == "lyapunov" or finding.claim["globally"]
    return f"{finding.claim['at']}_{'global' if is_global else 'local'}"


def _place(finding: Finding) -> str:
    """The ``ref``, less an ending that only repeats the topic, as in "Table 2, beta"."""
    return finding.ref.removesuffix(f", {topic(finding)}")


def _opening(finding: Finding) -> tuple[object, ...]:
    parts = parts_of(finding.statement)
    return parts if topic(finding) is None else parts[:-1]
