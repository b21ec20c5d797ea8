"""The document that ``symepi report`` writes."""

from collections.abc import Sequence

from symepi.analysis.derivation import Analysis
from symepi.claims.finding import Finding
from symepi.claims.paper import Paper
from symepi.report.document import Document, Items, Section, Text, emphasis, joined, sentence, text
from symepi.report.sections import model as model_section
from symepi.report.verification.beyond import beyond
from symepi.report.verification.claims import claim_section
from symepi.report.verification.grouping import grouped
from symepi.report.verification.prose import Prose, merged_notation
from symepi.report.verification.verdicts import verdicts


def verification(
    analysis: Analysis, findings: Sequence[Finding], paper: Paper | None = None
) -> Document:
    """The verdicts, the model and its readings, each claim, and what the paper does not have."""
    model, prose, paper = analysis.model, Prose(), paper or Paper()
    groups, further = grouped(findings), beyond(analysis, findings)
    claims = [claim_section(group, prose, further.proved) for group in groups]
    blocks = [
        Section("Verdicts", verdicts(groups), prose(paper.note)),
        model_section.section(model, after=_readings(paper, prose)),
        Section("The claims", claims),
        *further.sections,
    ]
    notation = merged_notation(model.notation, findings, prose)
    return Document("Verification report", blocks, notation, _citation(paper, model.name))


def _readings(paper: Paper, prose: Prose) -> Section | None:
    if not paper.readings:
        return None
    return Section(
        "Readings",
        "Where the text is ambiguous or at odds with itself, it is read as follows.",
        Items(map(prose, paper.readings), numbered=True),
        label="readings",
    )


def _citation(paper: Paper, otherwise: str) -> Text:
    source = ", ".join(str(part) for part in (paper.journal, paper.year) if part)
    parts = [paper.authors, paper.title and emphasis(paper.title), source]
    parts += [f"doi:{paper.doi}"] if paper.doi else []
    return sentence(joined(filter(None, parts))) if any(parts) else text(otherwise)
