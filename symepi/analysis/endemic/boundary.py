"""Equilibria of models with several strains, at which some of the strains are absent."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

from sympy import Expr, S, Symbol

from symepi.algebra.domain import Condition, Verdict
from symepi.algebra.graph import components
from symepi.algebra.names import Names
from symepi.algebra.rational import is_zero
from symepi.algebra.substitution import substitute
from symepi.algebra.symbols import SymbolMap, at_endemic
from symepi.analysis.disease_free import DiseaseFree
from symepi.analysis.endemic.balance import Balance
from symepi.analysis.endemic.chart import NoEquilibrium
from symepi.analysis.endemic.numeric import equilibria_at
from symepi.analysis.endemic.reduction import reduction_of
from symepi.analysis.endemic.result import Boundary, Equilibria, Statement
from symepi.analysis.endemic.solution import bind_point, solve
from symepi.analysis.endemic.terms import join_terms
from symepi.analysis.endemic.threshold import rational_power
from symepi.analysis.next_generation import NextGeneration
from symepi.errors import TooHard
from symepi.model.model import Model

_MOST_FACES = 14


def boundary_equilibria(
    model: Model, dfe: DiseaseFree, r0: NextGeneration, balance: Balance, names: Names
) -> tuple[Boundary, ...]:
    """One entry for each invariant face that holds some of the strains. May add to `names`."""
    if len(r0.blocks) < 2 or not set(r0.order) <= set(balance.states):
        return ()
    found = []
    for place, absent in enumerate(_faces(balance, dfe, r0)):
        face = balance.without(absent)
        numbers = _numbers(face, r0)
        try:
            found.append(_on_face(model, dfe, face, absent, numbers, names, f"A_{place + 1}"))
        except NoEquilibrium:
            continue
    return tuple(found)


def _faces(balance: Balance, dfe: DiseaseFree, r0: NextGeneration) -> Iterator[tuple[Symbol, ...]]:
    size = range(len(r0.order))
    linked = {i: [j for j in size if r0.F[i, j] != 0 or r0.V[i, j] != 0] for i in size}
    strains = [b for b in sorted(components(linked)) if any(r0.F[i, j] != 0 for i in b for j in b)]
    seen: list[tuple[Symbol, ...]] = []
    for count in range(1, len(strains) if len(strains) <= 4 else 2):
        for alive in combinations(strains, count):
            absent = _absent(balance, dfe, {r0.order[i] for strain in alive for i in strain})
            if (
                absent not in seen
                and set(absent) & set(balance.infected)
                and len(seen) < _MOST_FACES
            ):
                seen.append(absent)
                yield absent


def _absent(balance: Balance, dfe: DiseaseFree, alive: set[Symbol]) -> tuple[Symbol, ...]:
    """The states that stay empty when only these are added to the disease-free state."""
    absent = [x for x in balance.states if dfe.point[x] == 0 and x not in alive]
    while True:
        zeros = dict.fromkeys(absent, S.Zero)
        empty = [x for x in absent if is_zero(substitute(join_terms(balance.terms[x]), zeros))]
        if empty == absent:
            return tuple(absent)
        absent = empty


def _numbers(face: Balance, r0: NextGeneration) -> list[Expr]:
    """The reproduction numbers of the strains on the face: those made of its own rates."""
    names = face.domain.names
    own = names.free_symbols(*face.equations.values())
    return [x for x in r0.blocks if x is not None and names.free_symbols(x) <= own | _levels(face)]


def _levels(face: Balance) -> set[Symbol]:
    return face.domain.names.free_symbols(*(law.right for law in face.laws.values()))


def _on_face(
    model: Model,
    dfe: DiseaseFree,
    face: Balance,
    absent: tuple[Symbol, ...],
    numbers: list[Expr],
    names: Names,
    stem: str,
) -> Boundary:
    when = tuple(Condition(number, ">", S.One) for number in numbers[:1])
    numeric = _numeric(model, dfe, absent)
    try:
        solution = solve(
            reduction_of(face, dfe, [rational_power(x, names) for x in numbers]), when, names, stem
        )
    except NoEquilibrium:
        raise
    except TooHard as error:
        return Boundary(
            absent, None, Statement(Verdict.UNDECIDED, when, str(error)), str(error), numeric
        )
    if solution.root is not None:  # every coordinate uses it, so it gets a name of its own
        unknown, root = solution.root
        solution = replace(solution, root=(unknown, names.number("g", root)))
    own = Names()
    point = bind_point(solution, face, own)
    if point is not None:
        point = SymbolMap(
            {
                x: S.Zero if x in absent else own.expand(at_endemic(x))
                for x in model.states
                if x in absent or x in point
            }
        )
    exists = solution.exists or Statement(Verdict.UNDECIDED, when, solution.reason)
    return Boundary(absent, point, exists, solution.reason, numeric)


def _numeric(model: Model, dfe: DiseaseFree, absent: tuple[Symbol, ...]) -> Equilibria | None:
    try:
        return equilibria_at(model, None, dfe, absent)
    except TooHard:
        return None
