"""Models, results and findings in a notebook, worded as the reports word them."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from symepi.algebra.notation import Notation
from symepi.analysis.derivation import Analysis, Stabilities
from symepi.analysis.result import Unavailable
from symepi.claims.finding import Finding
from symepi.claims.vocabulary import R0
from symepi.model.model import Model
from symepi.report.derivation import derivation, sections
from symepi.report.document import Document, sentence
from symepi.report.output import render
from symepi.report.verification.claims import Wording
from symepi.report.verification.grouping import grouped
from symepi.report.verification.prose import Prose, merged_notation
from symepi.report.verification.verdicts import verdicts

_FORMATS = {"text/html": "html", "text/markdown": "md"}
# The module in ``sections`` that words each class of result.
_WORDING = {
    "Region": "region",
    "DiseaseFree": "disease_free",
    "NextGeneration": "next_generation",
    "Endemic": "endemic",
    "LocalStability": "local_stability",
    "GlobalStability": "global_stability.verdict",
    "Bifurcation": "bifurcation",
    "Sensitivity": "sensitivity",
    "GlobalSensitivity": "global_sensitivity",
    "R0Grid": "global_sensitivity",
    "Series": "series.dtm",
    "Pade": "series.dtm",
    "Perturbation": "series.hpm",
    "Trajectory": "simulation",
    "Comparison": "simulation",
    "Diagram": "simulation",
}
_WITHOUT_MODEL = ("simulation", "global_sensitivity")


class Bundle(Mapping[str, str]):
    """A document by media type, each rendered only when it is asked for."""

    def __init__(self, document: Document) -> None:
        self._document = document

    def __getitem__(self, mime: str) -> str:
        return render(self._document, _FORMATS[mime], fragment=True)

    def __iter__(self) -> Iterator[str]:
        return iter(_FORMATS)

    def __len__(self) -> int:
        return len(_FORMATS)


def bundle(shown: Any) -> Mapping[str, str]:
    """Empty for what has no wording, so that the notebook falls back on its ``repr``."""
    document = _document(shown)
    return {} if document is None else Bundle(document)


def _document(shown: Any) -> Document | None:
    if isinstance(shown, Analysis):
        return derivation(shown)
    if isinstance(shown, Stabilities):
        return Document("", sections(shown.analysis, ["stability"]), shown.analysis.model.notation)
    if isinstance(shown, Unavailable):
        return Document("", [sentence(f"not derived: {shown.reason}")])
    if isinstance(shown, (Finding, list)):
        return _findings([shown] if isinstance(shown, Finding) else shown)
    return _result(shown)


def _findings(findings: list[Finding]) -> Document:
    prose, results = Prose(), grouped(findings)
    claims = list(map(Wording(prose).section, results))
    own = next((x.notation for x in findings if x.notation), Notation())
    notation = merged_notation(Notation((), {}, own.states), findings, prose)
    return Document(
        "", claims if len(findings) == 1 else [verdicts(results, prose), claims], notation
    )


def _result(result: Any) -> Document | None:
    model = result if isinstance(result, Model) else getattr(result, "_model", None)
    if type(result).__name__ == "Critical":
        return _worded("critical", model, R0, [result])
    if result is model:
        return _worded("model", model, model)
    module = next(
        (_WORDING[x.__name__] for x in type(result).mro() if x.__name__ in _WORDING), None
    )
    if module is None or (model is None and module not in _WITHOUT_MODEL):
        return None
    return _worded(module, model, model, result)


def _worded(module: str, model: Model | None, *arguments: Any) -> Document:
    section = import_module(f"symepi.report.sections.{module}").section(*arguments)
    return Document("", [section], model.notation if model else Notation())
