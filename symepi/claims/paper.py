"""The paper whose claims are checked, as its verification report cites it."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    """``readings`` are the choices made where the printed text is ambiguous or inconsistent."""

    title: str = ""
    authors: str | Sequence[str] = ""
    year: int | str | None = None
    readings: Sequence[str] = ()
    journal: str = ""
    doi: str = ""
    note: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.authors, str):
            object.__setattr__(self, "authors", ", ".join(map(str, self.authors)))
        readings = [self.readings] if isinstance(self.readings, str) else self.readings
        object.__setattr__(self, "readings", tuple(map(str, readings)))
