"""Claims on the coordinates of an equilibrium, and on its existence."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sympy import Expr, S, Symbol

from symepi.algebra.calculus import differentiate
from symepi.algebra.domain import Condition, Verdict
from symepi.algebra.evaluate import approximate
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import SymbolMap, at_dfe, at_endemic
from symepi.algebra.tidy import tidy
from symepi.analysis.endemic.existence import at_witness
from symepi.analysis.endemic.existence import endemic_exists as existence
from symepi.analysis.endemic.result import Boundary, Endemic
from symepi.analysis.infected import infected_states
from symepi.claims.comparison import Item, compare, compare_all, is_numeric, item
from symepi.claims.finding import Entry, Finding
from symepi.claims.kinds.theorems import conditions_of, from_result
from symepi.claims.phrase import Phrase, listed
from symepi.claims.scope import Scope, at_equilibrium
from symepi.claims.setting import Setting, available, has_no_value, optional
from symepi.claims.summary import from_entries
from symepi.errors import InputError, TooHard
from symepi.model.formula import split_outside_brackets


def dfe(setting: Setting) -> Finding:
    items = coordinates(setting, setting.claim["point"], setting.model.states)
    if not setting.analysis.dfe and (refutation := _without_dfe(setting)) is not None:
        return refutation
    found = setting.dfe
    scope = Scope(setting, [one.printed for one in items], "dfe", found)
    states = [one.position[0] for one in items]
    if is_numeric(setting, items):
        entries = compare_all(scope, items, [found.point[x] for x in states])
    else:
        entries = [
            compare(scope, one, found.point[x], subject=(x, at_dfe(x)))
            for one, x in zip(items, states, strict=True)
        ]
    if found.continuum and any(entry.verdict is Verdict.REFUTED for entry in entries):
        entries = _in_continuum(setting, items, entries)
    return _on_point(setting, entries)


def _without_dfe(setting: Setting) -> Finding | None:
    """Infected immigrants leave a model with no disease-free equilibrium at all."""
    model, scope = setting.model, Scope(setting)
    infected = infected_states(model)
    for state in infected:
        inflow = substitute(model.rhs[state], dict.fromkeys(infected, S.Zero))
        if inflow.free_symbols.isdisjoint(model.states) and not has_no_value(inflow):
            decision = scope.decide(inflow, "=", S.Zero)
            if decision.refuted:
                side = (Phrase("derivative of ", state, " without infection"), inflow)
                reason = Phrase("there is none, since ", state, " has the inflow ", inflow)
                witness = scope.witness(decision.witness or {}, side)
                return setting.finding(Verdict.REFUTED, reason, witness=witness)
    return None


def _in_continuum(setting: Setting, items: Sequence[Item], entries: list[Entry]) -> list[Entry]:
    """Where the disease-free states form a continuum, the paper may choose another than ours."""
    found, model = setting.dfe, setting.model
    if model.dfe:
        setting.remark(
            "the disease-free states form a continuum; the model declares which is meant"
        )
        return entries
    scope = Scope(setting, [one.printed for one in items], None, found)
    point = dict(found.point) | {one.position[0]: scope.meaning(one.printed) for one in items}
    point = {x: substitute(substitute(value, point), found.point) for x, value in point.items()}
    wanted = [(point[x], "=") for x in found.infected] + [(x, ">=") for x in point.values()]
    wanted += [(substitute(rate, point), "=") for rate in model.rhs.values()]
    if any(has_no_value(expr) for expr, _ in wanted):
        return entries
    if not all(scope.decide(expr, relation, S.Zero).proved for expr, relation in wanted):
        return entries
    setting.remark("the disease-free states form a continuum, and this is one of them")
    reason = "it makes every equation vanish"
    return [
        Entry(e.label, Verdict.PROVED, e.printed, e.printed, e.position, reason) for e in entries
    ]


def endemic(setting: Setting) -> Finding:
    items = coordinates(setting, setting.claim["point"], setting.model.states)
    stars = [at_endemic(one.position[0]) for one in items]
    scope = Scope(setting, [*stars, *(one.printed for one in items)], "endemic")
    zeros = tuple(one.position[0] for one in items if one.printed == 0)
    boundary = _boundary(setting, zeros)
    if is_numeric(setting, items):
        scope.absent = boundary.absent if boundary else ()
        return _on_point(setting, compare_all(scope, items, stars))
    if boundary is not None:
        return _on_point(setting, _on_boundary(setting, items, boundary))
    entries = []
    for one, star in zip(items, stars, strict=True):
        shown = _closed_form(setting, one)
        entry = compare(scope, one, star, shown, subject=(one.position[0], star))
        entry = replace(entry, correction=None) if entry.correction == star else entry
        entries.append(_among_several(scope, one, star, entry))
    return _on_point(setting, entries)


def _boundary(setting: Setting, zeros: Sequence[Symbol]) -> Boundary | None:
    """The equilibrium without some strains, if the claim puts their states at zero."""
    found = setting.analysis.endemic if zeros else None
    options = found.boundary if isinstance(found, Endemic) else ()
    fitting = [x for x in options if not set(zeros).isdisjoint(x.absent)]
    return min(fitting, key=lambda x: len(set(zeros) ^ set(x.absent)), default=None)


def _on_boundary(setting: Setting, items: Sequence[Item], boundary: Boundary) -> list[Entry]:
    if boundary.point is None or boundary.exists.verdict is not Verdict.PROVED:
        raise TooHard(f"the equilibrium with those states absent is not known: {boundary.reason}")
    found, states = available(setting.analysis.endemic), setting.model.states
    used = [symbol for one in items for symbol in setting.meaning(one.printed).free_symbols]
    if not {*setting.words.varying, *map(at_endemic, states)}.isdisjoint(used):
        raise TooHard("an equilibrium with absent states is checked only if written in parameters")
    scope = Scope(setting, [one.printed for one in items], within=found).given(
        *boundary.exists.when
    )
    setting.remark(Phrase("this is the equilibrium without ", listed(boundary.absent)))
    return [compare(scope, one, boundary.point[one.position[0]]) for one in items]


def _closed_form(setting: Setting, one: Item) -> Expr:
    """The coordinate as the paper would write it: through the states that it uses, if any."""
    model, state, found = setting.model, one.position[0], setting.analysis.endemic
    stars = SymbolMap((x, at_endemic(x)) for x in model.states)
    used = model.domain.names.free_symbols(setting.meaning(one.printed))
    others = {x for x in model.states if x in used or stars[x] in used} - {state}
    solved = [x for y in dict.fromkeys((state, *model.states)) if (x := _solved(setting, y, state))]
    alike = [x for x in solved if _states_in(setting, x) <= others]
    if isinstance(found, Endemic) and found.point is not None and not (others and alike):
        return setting.shown(found.point[state], found.names)
    if not solved:
        return stars[state]
    best = tidy((alike or solved)[0], model.domain)
    if used.isdisjoint(model.states):
        best = at_equilibrium(setting, best, "endemic")
    return setting.shown(best, model.domain.names)


def _solved(setting: Setting, equation: Symbol, state: Symbol) -> Expr | None:
    """The state from one equilibrium equation, if that is linear in it."""
    rate = setting.model.equations[equation]
    slope, rest = differentiate(rate, state), substitute(rate, {state: S.Zero})
    if slope == 0 or rest == 0 or state in _states_in(setting, slope) | _states_in(setting, rest):
        return None
    return -rest / slope


def _states_in(setting: Setting, expr: Expr) -> set[Symbol]:
    return setting.model.domain.names.free_symbols(expr).intersection(setting.model.states)


def _among_several(scope: Scope, one: Item, star: Symbol, entry: Entry) -> Entry:
    """A formula for one of several equilibria is not refuted by another of them."""
    setting, found = scope.setting, scope.setting.analysis.endemic
    if entry.witness is None or (isinstance(found, Endemic) and _is_always_unique(found)):
        return entry
    point = {**entry.witness.idle, **entry.witness.point}
    parameters = SymbolMap((x, point[x]) for x in setting.model.parameters)
    others = at_witness(setting.model, optional(setting.analysis.dfe), parameters)
    if others is None or len(others) < 2 or not _fits_one(scope, one, star, parameters, others):
        return entry
    if isinstance(found, Endemic) and found.unique.verdict is Verdict.PROVED:
        meant = scope.meaning(one.printed)
        decision = scope.decide(meant, "=", star, *found.unique.when)
        if decision.refuted:
            sides = (("printed", meant), ("derived", star))
            return replace(entry, witness=scope.witness(decision.witness or {}, *sides))
        if decision.proved:
            when = listed(setting.shown(found.unique.when, found.names))
            setting.remark(Phrase(one.label, " is proved when ", when))
    reason = "there can be several positive equilibria, and it fits only one; add a `when`"
    return Entry(
        entry.label, Verdict.UNDECIDED, entry.printed, entry.derived, entry.position, reason
    )


def _is_always_unique(found: Endemic) -> bool:
    only = found.only.verdict is Verdict.PROVED and set(found.unique.when) <= set(found.only.when)
    return found.unique.verdict is Verdict.PROVED and (only or not found.unique.when)


def _fits_one(scope: Scope, one: Item, star: Symbol, parameters: SymbolMap, others: Any) -> bool:
    for other in others:
        point = {**parameters, **{at_endemic(x): value for x, value in other.point.items()}}
        value = approximate(scope.meaning(one.printed), point, scope.names)
        if value is not None and abs(value - point[star]) <= 1e-9 * abs(value):
            return True
    return False


def endemic_exists(setting: Setting) -> Finding:
    analysis, when = setting.analysis, conditions_of(setting)
    found = available(analysis.endemic)
    needs = (optional(analysis.dfe), optional(analysis.r0), found)
    result = existence(setting.model, *needs, when, setting.claim["unique"])
    finding = from_result(setting, result, found.names)
    if found.unfed:
        setting.remark(
            Phrase("positive here leaves out ", listed(found.unfed), ", which can only be 0")
        )
    usual: tuple[Condition, ...] = setting.shown(found.exists.when, found.names)
    if result.verdict is Verdict.REFUTED and found.exists.verdict is Verdict.PROVED and usual:
        setting.remark(Phrase("a positive equilibrium exists when ", listed(usual)))
        if found.exists.when != when and not setting.claim["unique"]:
            return replace(finding, correction=usual)
    return finding


def coordinates(setting: Setting, point: Any, states: Sequence[Symbol]) -> list[Item]:
    """The entries of a point that is given by name, in order, or as one text in brackets."""
    if isinstance(point, str):
        text = setting.words.plain(point).strip()
        point = split_outside_brackets(text[1:-1] if text[:1] in "([" else text, ",")
    if isinstance(point, Mapping):
        named = [(setting.state(_bare(name, setting)), given) for name, given in point.items()]
    elif len(point) == len(states):
        named = list(zip(states, point, strict=True))
    else:
        raise InputError(
            f"{len(point)} coordinates are given for {', '.join(map(str, states))}. "
            'Give them all, or name them as in {"S": "..."}.'
        )
    return [item(setting, given, Phrase(state), state) for state, given in named]


def _bare(name: str, setting: Setting) -> str:
    """S for S_star, S_dfe and S*."""
    name = str(setting.words.plain(name))
    if Symbol(name) in setting.model.states:
        return name
    return name.removesuffix("_star").removesuffix("_dfe").rstrip("^*")


def _on_point(setting: Setting, entries: Sequence[Entry]) -> Finding:
    def point(field: str) -> SymbolMap:
        pairs = ((entry.position[0], getattr(entry, field)) for entry in entries)
        return SymbolMap((state, value) for state, value in pairs if value is not None)

    return from_entries(
        setting,
        entries,
        "coordinates",
        printed=point("printed"),
        derived=point("derived"),
        correction=point("correction") or None,
    )
