"""The Jacobian, its characteristic polynomial, and why each factor is stable."""

from sympy import Expr, S

from symepi.algebra.domain import Condition, Verdict
from symepi.algebra.hurwitz import hurwitz_determinant
from symepi.algebra.notation import Glyph, Times
from symepi.algebra.tidy import size
from symepi.analysis.stability.hurwitz import BY_SLOPE
from symepi.analysis.stability.local_result import Block as Diagonal
from symepi.analysis.stability.local_result import Criterion, Factor, LocalStability, Method
from symepi.report.document import Block, Display, Table, Text, cite, text
from symepi.report.maths import DFE, ENDEMIC, bold, equal, polynomial

_ROOT = Glyph("z", "z")
_LARGEST_SHOWN, _MOST_FACTORS, _LONGEST_TRADE = 12, 10, 45


def linearisation(result: LocalStability) -> list[Block]:
    if result.jacobian is None:
        return []
    point = DFE if result.at == "dfe" else ENDEMIC
    if len(result.order) > _LARGEST_SHOWN:
        return [
            text(
                "The Jacobian at {} splits into {} irreducible diagonal blocks.",
                point,
                len(result.blocks),
            )
        ]
    return [
        text("Over the states {}, the Jacobian at {} is", result.order, point),
        Display(equal(bold("J"), result.jacobian)),
        *_factored(result),
    ]


def _factored(result: LocalStability) -> list[Block]:
    factors = [factor for block in result.blocks for factor in block.factors]
    if result.settled or not factors or len(factors) > _MOST_FACTORS:
        return []
    shown = [x.coefficients for x in sorted(factors, key=lambda x: x.degree) if x.coefficients]
    counts = {c: shown.count(c) for c in shown}
    product = [polynomial([1, *c], _ROOT) ** n for c, n in counts.items()]
    rest = len(result.order) - sum(map(len, shown))
    if not product:
        return []
    whole = Times(*product) if len(product) > 1 else product[0]
    if rest:
        return [
            f"Its characteristic polynomial has a factor of degree {rest}, too long to print, and",
            Display(whole),
        ]
    return ["Its characteristic polynomial is", Display(whole)]


def argument(result: LocalStability) -> list[Block]:
    if result.at == "dfe":
        return _at_dfe(result)
    if result.unstable:
        return [
            _traded(result),
            "One of the Routh-Hurwitz quantities is negative at every such point.",
        ]
    blocks = [block for block in result.blocks if _needs_words(block)]
    simple = len(blocks) < len(result.blocks)
    return [
        text(_SETTLED, list(result.settled)) if result.settled else None,
        "Each block of one state gives a negative eigenvalue." if simple else None,
        _traded(result) if blocks else None,
        [_block(block) for block in blocks],
    ]


def _needs_words(block: Diagonal) -> bool:
    return len(block.states) > 1


def _at_dfe(result: LocalStability) -> list[Block]:
    infected = [
        x for block in result.blocks if block.method is Method.THRESHOLD for x in block.states
    ]
    named = infected if len(infected) <= _LARGEST_SHOWN else "the infected states"
    blocks: list[Block] = [
        text(_THRESHOLD, named, bold("F"), bold("V"), result.threshold, cite("vandendriessche2002"))
    ]
    factors = [
        x for block in result.blocks if block.method is Method.THRESHOLD for x in block.factors
    ]
    tests = [c for x in factors if x.degree > 1 and x.coefficients for c in _conditions(x)]
    if tests and not result.unstable:
        blocks += ["In the first case its Routh-Hurwitz conditions therefore hold:", Display(tests)]
    others = [block for block in result.blocks if block.method is not Method.THRESHOLD]
    if others and not result.unstable:
        linear = all(
            block.factors and all(x.degree == 1 for x in block.factors) for block in others
        )
        blocks.append(_EVIDENT if linear else _UNINFECTED)
    return blocks


def _conditions(factor: Factor) -> list[Condition]:
    return [Condition(_quantity(factor, criterion), ">", S.Zero) for criterion in factor.criteria]


def _quantity(factor: Factor, criterion: Criterion) -> Expr:
    k = criterion.order
    if factor.coefficients is None:
        letter = "H" if criterion.is_determinant else "b"
        return Glyph(f"{letter}_{k}", f"{letter}_{{{k}}}")
    a = [S.One, *factor.coefficients]
    return hurwitz_determinant(a, k) if criterion.is_determinant else a[k]


def _traded(result: LocalStability) -> list[Block]:
    if not result.traded:
        return []
    solved = list(result.traded)
    loose = (
        " Of each total only the fact is kept that it exceeds its susceptible part."
        * result.loosened
    )
    opening = text(
        "The equilibrium equations can be solved for {}, which leaves the other symbols free and positive.{}",
        solved,
        loose,
    )
    known = all(
        x.name[:2] != "q_" and not x.name.startswith("rest_")
        for value in result.traded.values()
        for x in value.free_symbols
    )
    if not known or any(size(value) > _LONGEST_TRADE for value in result.traded.values()):
        return [opening]
    return [
        text("{} They give", opening),
        Display(dict(reversed(list(result.traded.items()))), defines=False),
    ]


def _block(block: Diagonal) -> list[Block]:
    states = block.states if len(block.states) <= _LARGEST_SHOWN else f"{len(block.states)} states"
    if block.method is Method.COMPARISON:
        return [text(_COMPARISON, states, cite("berman1994"))]
    if block.method is Method.POSITIVE_REAL:
        return [text(_POSITIVE_REAL, states, block.entry)]
    if block.method is Method.M_MATRIX:
        return [text(_DOMINANT, states, cite("berman1994"))]
    factors = [factor for factor in block.factors if factor.degree > 1] or list(block.factors)
    rows = [[_quantity(x, c), _evidence(c)] for x in factors for c in x.criteria]
    unnamed = (
        " Here the b are the coefficients and the H the Hurwitz determinants."
        if any(x.coefficients is None for x in factors)
        else ""
    )
    return [
        text(_HURWITZ + unnamed, states, cite("gantmacher1959")),
        Table(["Quantity", "Why it is positive"], rows, "The Routh-Hurwitz conditions."),
    ]


def _evidence(criterion: Criterion) -> Text:
    if criterion.verdict is not Verdict.PROVED:
        return text(criterion.verdict)
    if criterion.reason == BY_SLOPE:
        return text("a positive multiple of the slope of the quadratic at its root")
    if not criterion.terms:
        return text(criterion.reason)
    if criterion.is_determinant:
        return text(
            f"{criterion.terms:,} terms when multiplied out, all with positive coefficients"
        )
    return text("only positive coefficients when multiplied out")


_SETTLED = (
    "The total {} obeys an equation of its own with a stable equilibrium, so it may be held there."
)
_THRESHOLD = (
    "The block of {0} is {1} - {2}, whose eigenvalues all have negative real part if {3} is below "
    "1, while one is positive if it is above {4}."
)
_EVIDENT = "The remaining eigenvalues, those of the uninfected states, are negative."
_UNINFECTED = (
    "The remaining eigenvalues are those of the uninfected states. They have negative real part, by "
    "the M-matrix criterion where these states only exchange members and by the Routh-Hurwitz "
    "criterion elsewhere."
)
_HURWITZ = (
    "By the Lienard-Chipart form of the Routh-Hurwitz criterion {1}, the block of {0} is stable if "
    "the quantities in the table are positive. Each is so after this substitution, with denominators "
    "cleared, fractions written as u/(1 + u), and exit rates written as sums where needed."
)
_POSITIVE_REAL = (
    "Let p be the characteristic polynomial of the block of {0}, and D that of the same block "
    "without {1} and without the infection terms, except for another species' own force of "
    "infection. D is stable, and its degree is one less. Multiplied out, the real part of "
    "p(iw) D(-iw) is a polynomial in w with only positive coefficients. So the argument of p(iw)/D(iw) "
    "turns by at most a right angle as w grows from 0, and p has at most one root with positive "
    "real part. It has none, since p(0) > 0."
)
_DOMINANT = (
    "The block of {} has no negative entry off its diagonal, no positive column sum and a negative "
    "one, so it is stable {}."
)
_COMPARISON = (
    "In the block of {}, suppose an eigenvalue z had non-negative real part. Eliminate each "
    "susceptible state, whose diagonal entry is -d < 0: its feedback multiplies the new infections "
    "by a factor of modulus below 1, since |z| < |z + d|. The moduli of the remaining components "
    "then satisfy Mx ≥ 0 for an irreducible matrix M with no negative entry off its diagonal. But the "
    "equilibrium equations show that M sends the positive equilibrium to a non-zero vector with no "
    "positive entry. So M is stable {}, and x = 0, a contradiction."
)
