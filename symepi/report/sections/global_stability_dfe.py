"""The proof that the disease-free equilibrium is globally stable."""

from sympy import Expr

from symepi.algebra.notation import InOrder, Times
from symepi.analysis.lyapunov.proofs import Ceiling, Extinction, Stage
from symepi.analysis.stability.global_result import GlobalStability
from symepi.model.model import Model
from symepi.report.document import Block, Display, Text, cite, joined, text
from symepi.report.maths import DFE, bold, chain, equal, inverse, rate
from symepi.report.sections.global_stability_forms import (
    FUNCTION,
    MOST_SHOWN,
    fate_of,
    in_state_order,
    some,
    with_totals,
)

_MOST_CEILINGS = 4
_AT_THRESHOLD = {
    "shortfall": "positive with no term subtracted, which is impossible",
    "depletion": "positive while a state that infection drains rests at its bound",
}


def extinction_proof(model: Model, result: GlobalStability, proof: Extinction) -> list[Block]:
    opening = text(
        "Solutions are bounded, so their limit sets consist of solutions that are bounded for all "
        "time, past and future. We show that {} is the only one of these.",
        DFE,
    )
    return [
        joined([opening, *fate_of(proof.totals, model)], " "),
        _ceilings(proof.ceilings, model),
        [_stage(stage, model, len(proof.stages) > 1) for stage in proof.stages],
        joined([_followers(proof), _closing()], " "),
    ]


def _ceilings(ceilings: tuple[Ceiling, ...], model: Model) -> list[Block]:
    bounds = [
        chain(with_totals(bound.left, model), "<=", bound.right)
        for ceiling in ceilings
        for bound in ceiling.bounds
    ]
    if len(ceilings) > _MOST_CEILINGS:
        return [text("Comparison with the equations without infection gives {}.", some(bounds))]
    blocks: list[Block] = []
    for place, ceiling in enumerate(ceilings):
        own, bounds = bounds[: len(ceiling.bounds)], bounds[len(ceiling.bounds) :]
        rows = [
            chain(rate(with_totals(size, model)), "<=", with_totals(bound, model))
            for size, bound in ceiling.rates
        ]
        blocks += ["Next, since" if place else "Since", Display(rows, end=",")]
        blocks += [text("comparison gives {} on such a solution.", own)]
    return blocks


def _stage(stage: Stage, model: Model, several: bool) -> list[Block]:
    lead = text("With {} gone, take", some(stage.after)) if stage.after else "Take"
    matrix = Times(bold("F"), inverse(bold("V")))
    vector = text("a left Perron vector of {}{} {}", matrix, _block(several), cite("shuai2013"))
    if stage.function is None or len(stage.states) > MOST_SHOWN:
        pattern = (
            "{} for {} the sum of {} weighted by {}. Along the linearised equations its derivative "
            "is at most zero, and no true equation exceeds its linearisation here. So {}."
        )
        falling = chain(rate(FUNCTION), "<=", 0)
        return [text(pattern, lead, FUNCTION, some(stage.states), vector, falling), _lasalle(stage)]
    return [
        lead,
        Display(equal(FUNCTION, in_state_order(stage.function, model.states)), end=","),
        text("whose weights form {}. Then", vector),
        Display(chain(rate(FUNCTION), "=", with_totals(_derivative(stage), model), "<=", 0)),
        _lasalle(stage),
    ]


def _block(several: bool) -> str:
    return " in these states" if several else ""


def _derivative(stage: Stage) -> Expr:
    if stage.derivative is not None:
        return stage.derivative
    assert stage.weights is not None and stage.number is not None
    lost = (Times(-1, stage.weights[state] * gap) for state, gap in stage.shortfalls.items())
    return InOrder(Times(stage.number - 1, stage.infectious), *lost)


def _lasalle(stage: Stage) -> Text:
    states = some(stage.states)
    if not stage.at_threshold:
        return text(
            "Below the threshold the linearised equations decay, and so {} must vanish.", states
        )
    constant = text(
        "On the solution's limit sets, forward and backward, {} is constant {}.",
        FUNCTION,
        cite("lasalle1976"),
    )
    if stage.derivative is not None:
        why = text("Its derivative is negative while anyone is infectious, so it is zero there.")
    else:
        why = text(
            "A positive constant would need {} and the infected states {}.",
            equal(stage.number, 1)
            if stage.number is not None
            else "the reproduction number to be 1",
            _AT_THRESHOLD[stage.at_threshold],
        )
    return text("{} {} So {} is zero at both ends, and hence throughout.", constant, why, FUNCTION)


def _followers(proof: Extinction) -> Text:
    if not proof.followers:
        return Text()
    survive = text(" A small positive {} grows again, so zero is no limit.", some(proof.logistic))
    return text(
        "What is left is a stable system for {}, whose only such solution is its equilibrium.{}",
        some(proof.followers),
        survive if proof.logistic else "",
    )


def _closing() -> Text:
    return text(
        "Thus every solution tends to {0}. It is also stable: solutions that started ever closer "
        "to {0} and left a fixed neighbourhood would yield a second solution bounded for all time.",
        DFE,
    )
