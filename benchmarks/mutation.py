"""The mutation test in full: true claims of every kind on the published models, and broken ones.

    python -m benchmarks.mutation [--seed N] [--jobs N] [MODEL ...]

It exits 1 if any verdict is wrong, or if fewer than 95% of the claims are decided.
"""

import sys
from argparse import ArgumentParser
from collections import defaultdict

from tests.claims.mutants import judged, outcome, tally, trials
from tests.corpus import CORPUS

_COLUMNS = ("Kind", "True", "Stand", "False", "Refuted", "Diagnosed", "Undecided", "Wrong")


def main() -> int:
    parser = ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", metavar="MODEL", help="the start of a model's name")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=60.0)
    args = parser.parse_args()
    entries = [x for name, x in CORPUS.items() if name.startswith(tuple(args.models or [""]))]
    chosen = [trial for entry in entries for trial in trials(entry, args.seed)]
    by_kind = defaultdict(list)
    for trial, finding in judged(chosen, args.timeout, args.jobs):
        by_kind[trial.kind].append((trial, finding))
        if (result := outcome(trial, finding)) != "right":
            why = getattr(finding, "reason", None) or finding.message
            print(f"{result}: {trial.source}, {trial.kind}, {trial.mutation or 'true'}: {why}")
    everything = [pair for pairs in by_kind.values() for pair in pairs]
    rows = [_row(kind, by_kind[kind]) for kind in sorted(by_kind)] + [_row("all", everything)]
    for row in (_COLUMNS, ("---", *["---:"] * (len(_COLUMNS) - 1)), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    counts = tally(everything)
    decided = (counts["right"] + counts["wrong"]) / len(everything)
    print(f"\n{len(everything)} claims on {len(entries)} models, {decided:.1%} decided")
    return int(bool(counts["wrong"] or counts["error"]) or decided < 0.95)


def _row(kind: str, pairs: list) -> tuple:
    true = [pair for pair in pairs if pair[0].mutation is None]
    false = [pair for pair in pairs if pair[0].mutation is not None]
    diagnosed = sum(bool(getattr(finding, "diagnosis", "")) for _, finding in false)
    counts = tally(pairs)
    found = (len(true), tally(true)["right"], len(false), tally(false)["right"], diagnosed)
    return (kind, *found, counts["undecided"] + counts["error"], counts["wrong"])


if __name__ == "__main__":
    sys.exit(main())
