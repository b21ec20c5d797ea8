"""Wall time and peak memory of a command, and tables of them. For Linux and macOS."""

import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[1]
_PER_MEGABYTE = 2**20 if sys.platform == "darwin" else 2**10
# Runs longer than this are not repeated.
_LONG_SECONDS = 10


@dataclass(frozen=True)
class Run:
    """``megabytes`` is the peak of the largest process, workers included."""

    seconds: float
    megabytes: float
    code: int
    output: str


def run(command: Sequence[object], limit: float) -> Run:
    start = time.perf_counter()
    process = subprocess.Popen(
        list(map(str, command)),
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
    )
    timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
    timer.start()
    try:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    except KeyboardInterrupt:
        os.killpg(process.pid, signal.SIGKILL)
        raise
    finally:
        timer.cancel()
    process.returncode = os.waitstatus_to_exitcode(status)
    seconds = time.perf_counter() - start
    return Run(seconds, usage.ru_maxrss / _PER_MEGABYTE, process.returncode, output)


def alternate(
    commands: Sequence[Sequence[object]], times: int, limit: float = 600
) -> list[list[Run]]:
    """The runs of each command, taken in turns."""
    rounds = [[run(command, limit) for command in commands]]
    if all(x.code == 0 and x.seconds < _LONG_SECONDS for x in rounds[0]):
        rounds += [[run(command, limit) for command in commands] for _ in range(times - 1)]
    return [list(runs) for runs in zip(*rounds, strict=True)]


def typical(runs: list[Run]) -> Run:
    """The median time and the largest peak."""
    seconds, megabytes = median(x.seconds for x in runs), max(x.megabytes for x in runs)
    return Run(seconds, megabytes, runs[0].code, runs[0].output)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table, printed row by row as the results come."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
