"""Eigenvalues of a matrix at a point, each in a ball that certainly holds it."""

from collections.abc import Sequence

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat
from sympy import Expr

from symepi.algebra.evaluate import Evaluator
from symepi.algebra.linear import diagonal_blocks, rows_of
from symepi.analysis.next_generation import NextGeneration
from symepi.claims.scope import BITS
from symepi.errors import TooHard


def eigenvalues_at(rows: Sequence[Sequence[Expr]], at: Evaluator) -> list[acb]:
    """All of them, each as often as it occurs."""
    found: list[acb] = []
    for block in diagonal_blocks(rows):
        entries = [[at.number(rows[i][j]) for j in block] for i in block]
        if any(entry is None for row in entries for entry in row):
            raise TooHard("the matrix is undefined at these values")
        with ctx.workprec(BITS):
            found += _of_block(entries)
    return found


def _of_block(entries: list[list[fmpq | arb]]) -> list[acb]:
    if all(isinstance(entry, fmpq) for row in entries for entry in row):
        roots = fmpq_mat(entries).charpoly().complex_roots()
        return [root for root, multiplicity in roots for _ in range(multiplicity)]
    try:
        return list(acb_mat(entries).eig(multiple=True))
    except ValueError:
        raise TooHard("the eigenvalues lie too close together to be told apart") from None


def radius_at(r0: NextGeneration, at: Evaluator) -> arb:
    """R0 where it has no closed form."""
    radii = []
    for radius in r0.radii:
        if radius.matrix is None:
            radii.append(at.enclose(radius.expression))
            continue
        moduli = eigenvalues_at(rows_of(radius.matrix), at)
        with ctx.workprec(BITS):
            radii += [abs(z).root(radius.period) for z in moduli if not z.contains(0)]
    if not radii or any(radius is None for radius in radii):
        raise TooHard("R0 is undefined at these values")
    with ctx.workprec(BITS):
        largest = radii[0]
        for radius in radii[1:]:
            largest = largest.max(radius)
    return largest
