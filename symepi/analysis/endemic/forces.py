"""Forces of infection as unknowns: with them held fixed, most models are linear in the states."""

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Expr, Mul, S, Symbol

from symepi.algebra.definite import Signs
from symepi.algebra.elimination import Elimination
from symepi.algebra.rational import is_zero
from symepi.analysis.endemic.balance import Balance
from symepi.analysis.endemic.terms import Terms, join_terms, split_terms


@dataclass(frozen=True)
class Forces:
    """The equations with a symbol for each force. A force that is c I is represented by I."""

    named: dict[Symbol, Expr]
    held: tuple[Symbol, ...]  # eliminated last, and the first of them not at all
    carriers: tuple[Symbol, ...]  # the states on which they act
    equations: dict[Symbol, Expr]


def forces_of(balance: Balance, name_all: bool = False) -> Forces:
    terms = {state: dict(balance.terms[state]) for state in balance.states}
    named: dict[Symbol, Expr] = {}
    held: dict[Symbol, Symbol] = {}
    for carrier in sorted(balance.states, key=lambda state: state in balance.infected):
        for force in list(_acting_on(carrier, terms, balance)):
            if not name_all and len(force) == 1 and (state := next(iter(force))).is_Symbol:
                held.setdefault(state, carrier)
                continue
            if not all(rate * carrier in terms[carrier] for rate in force):
                continue
            force = _as_defined(force, balance)
            symbol = _symbol(len(named), balance)
            named[symbol], held[symbol] = join_terms(force), carrier
            for equation in terms.values():
                _put(symbol, force, equation, balance)
    equations = balance.equations | {x: join_terms(terms[x]) for x in balance.order}
    equations |= {symbol: force - symbol for symbol, force in named.items()}
    return Forces(
        named, tuple(held) or _fallback(balance), tuple(dict.fromkeys(held.values())), equations
    )


def _acting_on(carrier: Symbol, terms: dict[Symbol, Terms], balance: Balance) -> Iterator[Terms]:
    """The per-capita losses of a state to infection, grouped by where they lead."""
    groups: dict[tuple[Symbol, ...], Terms] = {}
    for product, coefficient in terms[carrier].items():
        if carrier not in Mul.make_args(product) or not _is_loss(coefficient):
            continue
        rate = product / carrier
        targets = tuple(x for x in balance.states if x != carrier and product in terms[x])
        infectious = rate.as_numer_denom()[0].free_symbols.intersection(balance.infected)
        if infectious:
            groups.setdefault(targets, {})[rate] = -coefficient
    yield from groups.values()


def _is_loss(coefficient: Expr) -> bool:
    leading = coefficient.as_coeff_Mul()[0] if not coefficient.is_Add else coefficient
    return bool(leading.could_extract_minus_sign())


def _as_defined(force: Terms, balance: Balance) -> Terms:
    """The force as the model defines it, if that is a constant multiple of this one."""
    for definition in balance.moving.values():
        defined = split_terms(definition, balance.unknowns)
        if defined.keys() == force.keys() and _multiple(defined, force, S.One) is not None:
            return defined
    return force


def _multiple(force: Terms, equation: Terms, carrier: Expr) -> Expr | None:
    """The c for which the equation holds c * force * carrier."""
    if not all(rate * carrier in equation for rate in force):
        return None
    first, *others = [equation[rate * carrier] / weight for rate, weight in force.items()]
    return first if all(other == first or is_zero(other - first) for other in others) else None


def _put(symbol: Symbol, force: Terms, equation: Terms, balance: Balance) -> None:
    rate = next(iter(force))
    for carrier in [product / rate for product in equation if not product.is_Atom]:
        if carrier in balance.terms and (c := _multiple(force, equation, carrier)) is not None:
            for each in force:
                del equation[each * carrier]
            equation[symbol * carrier] = c


def _symbol(count: int, balance: Balance) -> Symbol:
    name = "lambda_star" if count == 0 else f"lambda_{count + 1}_star"
    while not balance.domain.names.is_free(name) or Symbol(name[:-5]) in balance.unknowns:
        name = name.replace("_star", "_f_star")
    return Symbol(name)


def _fallback(balance: Balance) -> tuple[Symbol, ...]:
    """The first infected state that occurs in a product, as in I' = beta I (1 - I) - gamma I."""
    products = [p for terms in balance.terms.values() for p in terms if not p.is_Atom]
    nonlinear = set().union(*(product.free_symbols for product in products))
    candidates = (*balance.infected, *balance.states)
    return (next((state for state in candidates if state in nonlinear), candidates[0]),)


def eliminate(balance: Balance, forces: Forces, signs: Signs) -> Elimination:
    """Eliminate the states, then the totals and further forces, for as long as that is linear."""
    ratios = {label: signs.field(expr) for label, expr in forces.equations.items()}
    work = Elimination(signs, ratios, [*balance.unknowns, *forces.named])
    late, main = {*forces.held, *balance.totals}, forces.held[0]
    while len(work.unknowns) > 1 and work.impossible is None:
        if not (
            work.advance(lambda label, x: x == label and x not in late)
            or work.advance(
                lambda label, x: x != main and len(work.unknowns_of(work.equations[label])) == 1,
                False,
            )
            or work.advance(lambda _, x: x not in late)
            or work.advance(lambda _, x: x != main)
            or work.advance(lambda label, x: x == label and x != main, False)
            or work.advance(lambda _, x: x != main, False)
            or work.advance(lambda _, x: True)
            or work.advance(lambda _, x: True, False)
        ):
            break
    return work
