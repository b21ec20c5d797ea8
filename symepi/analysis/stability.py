"""What every statement about stability has in common."""

from dataclasses import dataclass, field

from symepi.algebra.domain import Condition, Verdict
from symepi.algebra.names import Names
from symepi.algebra.symbols import SymbolMap
from symepi.display import Displayable


@dataclass(frozen=True, kw_only=True)
class Stability(Displayable):
    """The verdict on "this equilibrium is asymptotically stable whenever `when` holds".

    A refutation carries a `witness`: exact admissible values of the parameters, satisfying `when`,
    at which the statement fails.
    """

    verdict: Verdict
    when: tuple[Condition, ...] = ()
    reason: str = ""
    witness: SymbolMap | None = None
    names: Names = field(default_factory=Names)
