"""How many endemic equilibria there are, as a theorem with its proof."""

from symepi.algebra.domain import Condition, Verdict
from symepi.analysis.endemic.fixed_point import CROSSING, SUBLINEAR
from symepi.analysis.endemic.result import Endemic, Polynomial, Statement
from symepi.report.document import Block, Proof, Text, Theorem, cite, joined, sentence, text


def count(endemic: Endemic) -> list[Block]:
    if endemic.none:
        cause = sentence(endemic.unique.reason)
        return [Theorem("There is no equilibrium with every state positive."), Proof(cause)]
    if endemic.exceptional:
        return (
            [sentence(text("in general the strains do not coexist: {}", endemic.reason))]
            if endemic.boundary
            else [sentence(endemic.reason)]
        )
    claims = _claims(endemic)
    assumed = text("Suppose that {}. ", endemic.assumed) if endemic.assumed else ""
    return [
        Theorem(text("{}{}", assumed, joined(claims, " "))) if claims else None,
        Proof(joined(_proof(endemic), " ")) if claims else None,
        *_failures(endemic),
    ]


def _proved(statement: Statement) -> bool:
    return statement.verdict is Verdict.PROVED


def _if(when: tuple[Condition, ...], clause: str) -> Text:
    return text("If {}, " + clause + ".", when) if when else sentence(clause)


def _claims(endemic: Endemic) -> list[Text]:
    exists, unique, only = endemic.exists, endemic.unique, endemic.only
    single = _proved(exists) and _proved(unique) and unique.when in ((), exists.when)
    claims = []
    if _proved(exists):
        many = "exactly" if single else "at least"
        claims.append(
            _if(exists.when, f"there is {many} one equilibrium with every state positive")
        )
    if _proved(unique) and not single:
        claims.append(_if(unique.when, "there is at most one positive equilibrium"))
    if _proved(only) and only.when:
        otherwise = _proved(exists) and exists.when == only.when
        claims.append(
            text("Otherwise there is none.")
            if otherwise
            else text("There is no positive equilibrium unless {}.", only.when)
        )
    return claims


def _proof(endemic: Endemic) -> list[Text]:
    reasons = {x.reason for x in (endemic.exists, endemic.unique, endemic.only) if _proved(x)}
    steps = []
    if endemic.polynomial is not None and reasons - {SUBLINEAR, CROSSING}:
        steps += _descartes(endemic, endemic.polynomial)
    elif endemic.point is not None:
        steps.append(text(_LINEAR))
    elif reasons - {SUBLINEAR, CROSSING}:
        steps.append(
            text("Elimination leaves one polynomial, and Descartes' rule of signs applies to it.")
        )
    if SUBLINEAR in reasons:
        steps.append(text(_SUBLINEAR, cite("smith1995")))
    if reasons & {SUBLINEAR, CROSSING} and endemic.exists.reason in (SUBLINEAR, CROSSING):
        steps.append(text(_CROSSING))
    if _proved(endemic.only) and endemic.only.reason.startswith("it holds"):
        steps.append(text(_CHARTED, endemic.only.when))
    return steps


def _descartes(endemic: Endemic, polynomial: Polynomial) -> list[Text]:
    signed = [
        Condition(coefficient, ">" if sign > 0 else "<", 0)
        for coefficient, sign in zip(polynomial.coefficients, polynomial.signs, strict=True)
        if sign and not coefficient.is_Number
    ]
    opening = (
        text("If {}, then {}.", polynomial.when, signed)
        if polynomial.when
        else text("Here {}.", signed)
    )
    steps = [opening] if signed else []
    if _proved(endemic.exists) and endemic.exists.reason not in (SUBLINEAR, CROSSING):
        single = _proved(endemic.unique) and endemic.unique.reason != SUBLINEAR
        many = "exactly one positive root" if single else "a positive root"
        steps.append(
            text(
                f"By Descartes' rule of signs the polynomial has {many}, and there every coordinate is positive."
            )
        )
    if _proved(endemic.only) and endemic.only.reason.startswith("at or below"):
        steps.append(
            text("Otherwise its coefficients do not change sign, so it has no positive root.")
        )
    return steps


def _failures(endemic: Endemic) -> list[Block]:
    exists, unique, only = endemic.exists, endemic.unique, endemic.only
    blocks = []
    if exists.verdict is Verdict.REFUTED:
        enough = (
            text("{} does not ensure a positive equilibrium", exists.when)
            if exists.when
            else text("A positive equilibrium need not exist")
        )
        blocks.append(text("{}: there is none at {}.", enough, exists.witness))
    if only.verdict is Verdict.REFUTED:
        pattern = "Positive equilibria can also exist when {}, as they do at {}."
        blocks.append(text(pattern, only.when[0].negated(), only.witness))
    questions = {"existence": exists, "uniqueness": unique}
    if doubts := [word for word, x in questions.items() if x.verdict is Verdict.UNDECIDED]:
        verb = "is" if len(doubts) == 1 else "are"
        blocks.append(
            sentence(
                text(
                    "{} for all parameter values {} {}",
                    " and ".join(doubts),
                    verb,
                    Verdict.UNDECIDED,
                )
            )
        )
    return blocks


_LINEAR = (
    "With the factors that cannot vanish divided out, the equilibrium equations are linear in one "
    "unknown after another, so the point above is their only solution with infection. The signs "
    "of its coordinates can be read from their formulas."
)
_SUBLINEAR = (
    "The states are positive functions of the force of infection, and they give it back through a "
    "map that is strictly sublinear, and increasing if there are several forces. Such a map has at "
    "most one positive fixed point, and none unless it expands near zero {}."
)
_CROSSING = (
    "The map from the force of infection to itself is bounded, and the spectral radius of its "
    "derivative at zero is the reproduction number. Above the threshold it therefore has a "
    "positive fixed point."
)
_CHARTED = "With the equilibrium equations solved for parameters, {} holds at every positive point."
