"""The arrows of a model: one for each pair of states, and one for each way in and out."""

from dataclasses import dataclass

from sympy import Add, Expr, Mul, Symbol

from symepi.algebra.names import Names
from symepi.algebra.notation import InOrder, Times
from symepi.model.model import Model


@dataclass(frozen=True)
class Arrow:
    """``None`` is the outside. A ``dashed`` source produces the target without losing by it."""

    source: Symbol | None
    target: Symbol | None
    rate: Expr
    dashed: bool = False


def arrows_of(model: Model) -> list[Arrow]:
    rates: dict[tuple[Symbol | None, Symbol | None, bool], list[Expr]] = {}
    for flow in model.flows:
        producer = _producer(model, flow.rate, flow.target) if flow.source is None else None
        key = (flow.source or producer, flow.target, producer is not None)
        rates.setdefault(key, []).append(flow.rate)
    return [
        Arrow(source, target, _total(parts, source), dashed)
        for (source, target, dashed), parts in rates.items()
        if source != target
    ]


def _producer(model: Model, rate: Expr, target: Symbol | None) -> Symbol | None:
    """The one other state on which an inflow depends, as shedding depends on the infectious."""
    used = Names(model.definitions).free_symbols(rate)
    states = [state for state in model.states if state in used]
    return states[0] if len(states) == 1 and states[0] != target else None


def _total(rates: list[Expr], source: Symbol | None) -> Expr:
    """Parallel flows as one: ``(mu + delta)*I``."""
    if len(rates) > 1 and source is not None and all(source in Mul.make_args(x) for x in rates):
        return Times(Add(*(rate / source for rate in rates)), source)
    return InOrder(*rates)
