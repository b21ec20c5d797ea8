"""The numerical part of a written document, which the terminal never pays for."""

from symepi.analysis.derivation import Analysis
from symepi.analysis.result import Unavailable, attempt
from symepi.report.algorithms import appendix
from symepi.report.document import Section, sentence
from symepi.report.figures.gallery import numerical_section


def numerical_sections(analysis: Analysis, series: bool) -> tuple[Section | None, Section | None]:
    """The simulation, within the analysis's time limit, and the appendix on its algorithms."""
    model = analysis.model
    found = attempt(analysis.timeout, numerical_section, model, series)
    if isinstance(found, Unavailable):
        found = Section("Numerical solution", sentence(f"not computed: {found.reason}"))
    return found, appendix(model) if found or model.source else None
