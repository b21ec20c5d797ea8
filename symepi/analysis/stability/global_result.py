"""The verdict on global stability."""

from dataclasses import dataclass, field

from sympy import Expr

from symepi.algebra.domain import Condition
from symepi.algebra.symbols import SymbolMap
from symepi.analysis.stability.result import Stability


@dataclass(frozen=True, kw_only=True)
class GlobalStability(Stability):
    at: str
    function: Expr | None = None
    region: tuple[Condition, ...] = ()
    rival: SymbolMap = field(default_factory=SymbolMap)
