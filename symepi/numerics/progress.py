"""A progress bar on standard error, for runs that turn out to be long."""

import sys
from time import monotonic

_PATIENCE = 1.0
_WIDTH = 30


class Progress:
    """Appears after a second, on a terminal only, and is wiped when the work ends."""

    def __init__(self, label: str, total: int) -> None:
        self._label, self._total, self._done = label, max(total, 1), 0
        self._began, self._drawn = monotonic(), 0

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print("\r" + " " * self._drawn, end="\r", file=sys.stderr, flush=True)

    def advance(self, count: int = 1) -> None:
        self._done += count
        if monotonic() - self._began >= _PATIENCE and sys.stderr and sys.stderr.isatty():
            bar = "#" * (_WIDTH * self._done // self._total)
            line = f"{self._label} [{bar:-<{_WIDTH}}] {self._done:,}/{self._total:,}"
            print("\r" + line, end="", file=sys.stderr, flush=True)
            self._drawn = len(line)
