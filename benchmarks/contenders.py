"""One contender on one case, in a fresh process: ``python -m benchmarks.contenders NAME CASE``.

Each contender imports what it needs and returns the work to be timed. That work starts from the
model's text and ends with a formula for R0, or for epipack with the equilibria.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import sympy

from benchmarks.cases import Case, case

Work = Callable[[], Any]

_WARM_UP = Case(
    [("X", "Y", "u*X*Y")],
    [(None, "X", "v"), ("X", None, "w*X"), ("Y", "Z", "y*Y"), ("Z", None, "w*Z")],
    ["Y"],
)


def symepi_r0(model: Case) -> Work:
    from symepi import Model, derive

    def work() -> sympy.Expr:
        r0 = derive(Model(model.text(), infected=model.infected)).r0
        return r0.names.expand(r0.symbol)

    return work


def expert(model: Case) -> Work:
    """Hand-written SymPy that is told F, and knows that K has rank one."""

    def work() -> sympy.Expr:
        whole, new = (_parsed(model.equations(flows)) for flows in (None, model.infections))
        sick = [sympy.Symbol(state) for state in model.infected]
        dfe = dict.fromkeys(sick, 0)
        well = [state for state in whole if state not in dfe]
        dfe |= sympy.solve([whole[state].subs(dfe) for state in well], well, dict=True)[0]
        F = sympy.Matrix([new[state] for state in sick]).jacobian(sick).subs(dfe)
        V = sympy.Matrix([new[state] - whole[state] for state in sick]).jacobian(sick).subs(dfe)
        return V.LUsolve(F).trace()

    return work


def pyr0compute(model: Case) -> Work:
    from pyr0compute import R0Model

    return lambda: R0Model(model.equations(), infected=model.infected).R0


def pygom(model: Case) -> Work:
    from pygom import Event, SimulateOde, Transition
    from pygom.model.epi_analysis import R0

    def event(source: str | None, target: str | None, rate: str) -> Event:
        kind = "T" if source and target else "D" if source else "B"
        return Event([Transition(origin=source, destination=target, transition_type=kind)], rate)

    def work() -> Any:
        events = [event(*flow) for flow in model.flows]
        return R0(SimulateOde(model.states, list(model.values), event=events), model.infected)

    return work


def epipack(model: Case) -> Work:
    from epipack import SymbolicODEModel

    def work() -> Any:
        t = sympy.Symbol("t")
        system = [
            sympy.Eq(sympy.Derivative(x, t), f) for x, f in _parsed(model.equations()).items()
        ]
        return SymbolicODEModel(system).find_fixed_points()

    return work


CONTENDERS = {
    "symepi": symepi_r0,
    "expert's SymPy": expert,
    "pyR0compute": pyr0compute,
    "PyGOM": pygom,
    "epipack": epipack,
}


def _parsed(equations: dict[str, str]) -> dict[sympy.Symbol, sympy.Expr]:
    return {sympy.Symbol(state): sympy.sympify(rate) for state, rate in equations.items()}


def _number(formula: sympy.Expr, model: Case) -> complex:
    return complex(formula.xreplace({x: model.values[x.name] for x in formula.free_symbols}))


def _is_right(name: str, answer: Any, model: Case) -> bool:
    if name != "epipack":
        return abs(_number(answer, model) / model.true_r0() - 1) < 1e-9
    points = [[_number(x, model) for x in point] for point in answer]
    rates = [model.rates(dict(zip(model.states, point, strict=True))) for point in points]
    return len(points) == 2 and all(abs(rate) < 1e-9 for found in rates for rate in found)


if __name__ == "__main__":
    name, model = sys.argv[1], case(sys.argv[2])
    # A small model first, so that imports made on use are excluded like the others.
    CONTENDERS[name](_WARM_UP)()
    work = CONTENDERS[name](model)
    start = time.perf_counter()
    answer = work()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "right": _is_right(name, answer, model)}))
