"""A line on a terminal's standard error that says what is being worked on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def working_on(task: str) -> Iterator[None]:
    """Show the task while it runs. Output that goes to a file or a pipe is left clean."""
    line = f"{task} ..." if sys.stderr.isatty() else ""
    print(line, end="", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        print(line and f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
