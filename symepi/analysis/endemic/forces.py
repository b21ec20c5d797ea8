"""Forces of infection as unknowns: with them held fixed, most models are linear in the states."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from sympy import Expr, Mul, S, Symbol

from symepi.algebra.definite import Signs
from symepi.algebra.elimination import Elimination
from symepi.algebra.rational import is_zero
from symepi.analysis.endemic.balance import Balance
from symepi.analysis.endemic.terms import Terms, join_terms, split_terms

# Which unknown may be taken from which equation, and whether it must come out positive.
Rule = tuple[Callable[..., bool], bool]


@dataclass(frozen=True)
class Forces:
    """The equations with a symbol for each force. A force of one state is represented by it."""

    named: dict[Symbol, Expr]
    held: tuple[Symbol, ...]  # eliminated last, and the first of them not at all
    carriers: tuple[Symbol, ...]  # the states on which they act
    equations: dict[Symbol, Expr]

    def through_infected(self, balance: Balance) -> "Forces":
        """The same, with an infected state as the unknown that is kept."""
        return replace(self, held=tuple(dict.fromkeys((*_fallback(balance), *self.held))))


def forces_of(balance: Balance, name_all: bool = False) -> Forces:
    terms = {state: dict(balance.terms[state]) for state in balance.states}
    named: dict[Symbol, Expr] = {}
    held: dict[Symbol, None] = {}
    carriers: dict[Symbol, None] = {}
    for carrier in sorted(balance.states, key=lambda state: state in balance.infected):
        for force in list(_acting_on(carrier, terms, balance)):
            driving = join_terms(force).free_symbols.intersection(balance.unknowns)
            carriers[carrier] = None
            if len(driving) == 1 and not name_all:
                held[driving.pop()] = None
            elif all(rate * carrier in terms[carrier] for rate in force):
                force, symbol = _as_defined(force, balance), _symbol(len(named), balance)
                named[symbol], held[symbol] = join_terms(force), None
                for equation in terms.values():
                    _put(symbol, force, equation, balance)
    carriers |= {x: None for x in terms if any(x in p.args and p.has(*named) for p in terms[x])}
    equations = balance.equations | {x: join_terms(terms[x]) for x in balance.order}
    equations |= balance.settled_totals | {x: force - x for x, force in named.items()}
    return Forces(named, tuple(held) or _fallback(balance), tuple(carriers), equations)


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
    found = None
    for rate, weight in force.items():
        if (product := rate * carrier) not in equation:
            return None
        quotient = equation[product] / weight
        if found is not None and quotient != found and not is_zero(quotient - found):
            return None
        found = quotient
    return found


def _put(symbol: Symbol, force: Terms, equation: Terms, balance: Balance) -> None:
    rate = next(iter(force))
    factors = set(Mul.make_args(rate))
    for carrier in [p / rate for p in equation if p.args and not factors.isdisjoint(p.args)]:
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


def eliminate(balance: Balance, forces: Forces, signs: Signs, in_order: bool = True) -> Elimination:
    """Eliminate all unknowns but one, for as long as that is linear.

    In order, each state comes from its own equation, and totals and forces wait. That keeps every
    step positive in most models. Otherwise the shortest equation goes first, for low degrees.
    """
    ratios = {label: signs.field(expr) for label, expr in forces.equations.items()}
    work = Elimination(signs, ratios, [*balance.unknowns, *forces.named])
    late, main = {*forces.held, *balance.totals}, forces.held[0]

    def is_alone(label: Symbol) -> bool:
        return len(work.unknowns_of(work.equations[label])) == 1

    orderly: list[Rule] = [
        (lambda label, x: x == label and x not in late, True),
        (lambda label, x: x != main and is_alone(label), False),
        (lambda _, x: x not in late, True),
        (lambda label, x: x == label and x != main, True),
        (lambda _, x: x != main, True),
        (lambda label, x: x == label and x != main, False),
    ]
    last: list[Rule] = [
        (lambda _, x: x != main, False),
        (lambda *_: True, True),
        (lambda *_: True, False),
    ]
    rules = orderly + last if in_order else last
    while len(work.unknowns) > 1 and work.impossible is None:
        if not any(work.advance(*rule) for rule in rules):
            break
    return work
