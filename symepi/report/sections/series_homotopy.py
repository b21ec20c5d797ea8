"""The homotopy perturbation method, in words."""

from collections.abc import Sequence
from typing import Any

from sympy import Add, Expr, Symbol

from symepi.algebra.symbols import TIME
from symepi.analysis.series.homotopy import Homotopy, unknown
from symepi.analysis.series.hpm import Perturbation
from symepi.analysis.series.recurrence import free_symbol, scope
from symepi.model.model import Model
from symepi.report.document import Display, Section, cite, sentence, text
from symepi.report.maths import Glyph, InOrder, Times, equal, rate
from symepi.report.sections.series import coefficient, coefficients, rounded, trust

_MOST_HPM_EQUATIONS = 3


def section(model: Model, result: Perturbation) -> Section:
    system, states = result.homotopy, model.states
    p = free_symbol(scope(model), "p", "q", "epsilon", "s")
    if result.taylor is not None:
        remark = "With this operator and rates free of time, it is the Taylor series of the DTM."
        total = coefficients(result.taylor, states, True)
    else:
        cause = (
            "the linear part is in the operator"
            if any(system.rows.values())
            else "the rates depend on time"
        )
        remark, total = f"Since {cause}, it is not the Taylor series.", []
    terms = [
        equal(unknown(x, n), _arranged(result.terms[x][n]))
        for n in range(len(result.terms[states[0]]))
        for x in states
    ]
    solved = ["Their solutions are", Display(terms)] if terms else []
    return Section(
        "Homotopy perturbation",
        _homotopy(system, states, p),
        _hierarchy(system, states, p),
        None if result.taylor is not None and result.taylor.terms else solved,
        sentence(result.reason) if result.reason else None,
        text("The approximation is the sum of the terms up to {}. {}", p**result.order, remark),
        total,
        trust(result.validity, result.free),
        names=result.names,
    )


def _arranged(expr: Expr) -> Expr:
    """A sum of exponentials, the slowest first and each with its coefficient in front."""
    groups: dict[Expr, list[Expr]] = {}
    for summand in Add.make_args(expr):
        factor, shape = summand.as_independent(TIME, as_Add=False)
        groups.setdefault(shape, []).append(factor)
    shapes = sorted(groups, key=lambda x: (x.count_ops(), x.sort_key()))
    return InOrder(*(Times(coefficient(Add(*groups[x])), rounded(x)) for x in shapes))


def _homotopy(system: Homotopy, states: Sequence[Symbol], p: Symbol) -> list[Any]:
    operator = (
        "the linear part of the model" if any(system.rows.values()) else "the derivative alone"
    )
    form = Glyph("(1 - #1)*L(y) + #1*(y' - f(y)) = 0", r"(1 - #1)L(y) + #1(y' - f(y)) = 0", p)
    rows = [
        equal(rate(x), InOrder(system.linear[x], Times(p, system.nonlinear[x]))) for x in states
    ]
    return [
        text(
            "With {} in {}, the homotopy {} {} is", operator, Glyph("L", "L"), form, cite("he1999")
        ),
        Display(rows, stacked=True),
        "Flows that close a linear loop with irrational rates are counted as nonlinear."
        if system.opened
        else None,
    ]


def _hierarchy(system: Homotopy, states: Sequence[Symbol], p: Symbol) -> list[Any]:
    X = Symbol("X")
    shown = system.equations[: _MOST_HPM_EQUATIONS + 1]
    blocks: list[Any] = [
        text(
            "Put {}, where the first term starts at the initial state and the others at zero.",
            equal(X, InOrder(unknown(X, 0), Times(p, unknown(X, 1)), Glyph("...", r"\cdots"))),
        )
    ]
    for n, row in enumerate(shown):
        suffix = f"_{n - 1}"
        parts = [equal(x, y) for x, y in system.auxiliaries if x.name.endswith(suffix)]
        blocks += [
            text("The coefficient of {} gives", Glyph("#1**#2", "#1^{#2}", p, n)),
            Display(
                [equal(rate(unknown(x, n)), row[x]) for x in states], end="," if parts else "."
            ),
            ["where", Display(parts)] if parts else None,
        ]
    return [*blocks, "Higher powers follow in the same way." if shown != system.equations else None]
