"""The linear function's derivative judged as a whole, where an equation exceeds its linearisation.

That happens when infection uses up the pathogen, as the term -k T V does in models of a virus.
"""

from collections.abc import Mapping
from dataclasses import replace

from sympy import Add, Dummy, Expr, S, Symbol

from symepi.algebra.domain import Condition
from symepi.algebra.names import Names
from symepi.algebra.signs.prover import quick_proof
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import at_dfe
from symepi.analysis.lyapunov.ceilings import Limit
from symepi.analysis.lyapunov.dynamics import Dynamics
from symepi.analysis.lyapunov.perron import InfectedClass, Perron


def falls_as_a_whole(
    block: InfectedClass,
    perron: Perron,
    shortfalls: Mapping[Symbol, Expr],
    limits: Mapping[Symbol, Limit],
    dynamics: Dynamics,
) -> Expr | None:
    """The derivative, if for R0 <= 1 it is negative wherever an infectious state is positive.

    There each bounded state is being drained, and so is strictly below its limit. Where the
    infectious states stay zero the class is linear and irreducible, so all of it is zero.
    """
    infectious = dynamics.states_in(perron.infectious)
    absent = dict.fromkeys(infectious, S.Zero)
    if not block.is_linked(dynamics) or any(limit.below != x for x, limit in limits.items()):
        return None
    if not all(dynamics.vanishes(substitute(gap, absent)) for gap in shortfalls.values()):
        return None
    derivative = Add(*(weight * dynamics.rhs[x] for x, weight in perron.weights.items()))
    derivative = dynamics.neat(
        dynamics.domain.names.expand(derivative, keep=list(map(at_dfe, limits)))
    )
    for source in infectious:
        others = [x for x in dynamics.states if x != source]
        drains = (dynamics.sign(limit.drain, set(others) - {x}) for x, limit in limits.items())
        if any(sign != 1 for sign in drains):
            return None
        if not _is_negative(derivative, perron.number, list(limits), others, dynamics):
            return None
    return derivative


def _is_negative(
    derivative: Expr, number: Expr, bounded: list[Symbol], others: list[Symbol], dynamics: Dynamics
) -> bool:
    shares = {state: Dummy(state.name) for state in bounded}
    inside = substitute(derivative, {x: at_dfe(x) * u / (1 + u) for x, u in shares.items()})
    domain = dynamics.domain.with_nonnegative([*others, *shares.values()])
    domain = domain.given(Condition(number, "<=", S.One))
    # The bounds may as well be any positive numbers, which spares the prover their formulas.
    free = Names(item for item in domain.names.items() if item[0] not in map(at_dfe, bounded))
    statement = Condition(inside, "<", S.Zero)
    return any(quick_proof(statement, d) for d in (replace(domain, names=free), domain))
