"""Derive and check the analysis of compartmental epidemic models.

The names in ``__all__`` are the public surface. They load on first use, so that
``symepi --help`` and the pytest plug-in never pay for importing SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symepi.analysis.derivation import derive
    from symepi.claims import claim
    from symepi.claims.checking import check
    from symepi.claims.loading import load
    from symepi.claims.paper import Paper
    from symepi.errors import InputError
    from symepi.model.model import Model
    from symepi.numerics.simulation import simulate

__version__ = "0.1.0"
__all__ = ["InputError", "Model", "Paper", "check", "claim", "derive", "load", "simulate"]

_HOMES = {
    "InputError": "symepi.errors",
    "Model": "symepi.model.model",
    "Paper": "symepi.claims.paper",
    "check": "symepi.claims.checking",
    "derive": "symepi.analysis.derivation",
    "load": "symepi.claims.loading",
    "simulate": "symepi.numerics.simulation",
}


def __getattr__(name: str) -> Any:
    if name == "claim":
        return import_module("symepi.claims.claim")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'symepi' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
