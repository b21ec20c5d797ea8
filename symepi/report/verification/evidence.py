"""A witness in words that let a reader repeat the sum."""

from collections.abc import Mapping

from sympy import Expr, Symbol

from symepi.algebra.domain import Verdict
from symepi.claims.finding import Finding
from symepi.claims.phrase import parts_of
from symepi.report.document import Text, joined, sentence, text
from symepi.report.maths import Chain, chain
from symepi.report.verification.quoting import rounded

_NOUNS = {
    "printed": "the printed value",
    "derived": "the true value",
    "there": "the function",
    "at the equilibrium": "its value at the equilibrium",
    "largest real part": "the largest real part of an eigenvalue",
}


def witness_of(finding: Finding) -> Text | None:
    witness = finding.witness
    if witness is None or finding.kind == "solution":
        return None
    values = rounded([value for _, value in witness.sides])
    sides = [
        _side(label, shown, is_exact=shown is value and value.is_Rational)
        for (label, value), shown in zip(witness.sides, values, strict=True)
    ]
    wrong = [x for x in finding.entries if x.verdict is Verdict.REFUTED]
    which = text("for {}, ", wrong[0].label) if wrong and finding.entries[1:] else ""
    point = _point(witness.point)
    if not (point or sides):
        return text("Any admissible values.")
    where = text("at {}", point) if point else "for any admissible values"
    return sentence(text("{}{}{}{}", which, where, ", " * bool(sides), sides))


def _point(point: Mapping[Symbol, Expr]) -> Text:
    """Those with one value in one chain, ``a = b = c = 1``, and the others singly."""
    sharing: dict[Expr, list[Expr]] = {}
    for name, value in point.items():
        sharing.setdefault(value, []).append(name)
    rows: list[Chain] = []
    for value, names in sorted(sharing.items(), key=lambda pair: len(pair[1])):
        rows.append(Chain((*names, value), ("=",) * len(names)))
    return joined(rows, last=" and ")


def _side(label: str, value: Expr, is_exact: bool) -> Text:
    first, *others = parts_of(label)
    if not (others or isinstance(first, str)):
        return text(chain(first, "=" if is_exact else "~", value))
    has_article = not isinstance(first, str) or first.startswith(("the ", "a ", "R0"))
    noun = _NOUNS.get(label) or (label if has_article else text("the {}", label))
    return text("{} is {}", noun, value)
