"""``symepi export``: the model as SBML or as plain equations."""

import sys
from argparse import Namespace
from pathlib import Path

from symepi.cli.options import open_model, print_json, require_other_file
from symepi.errors import InputError
from symepi.files import write_atomically


def run(args: Namespace) -> int:
    target = Path(args.output)
    if target.suffix.lower() not in (".xml", ".sbml", ".txt"):
        raise InputError(f"-o {target}: the suffix names no format. Use .xml for SBML, or .txt.")
    require_other_file(target, args.model)
    model = open_model(args.model, args).model
    if target.suffix.lower() == ".txt":
        write_atomically(target, f"{model}\n")
    else:
        # libsbml is an extra, and slow to import.
        from symepi.model.sbml import write_sbml

        write_atomically(target, write_sbml(model))
    print(f"Wrote {target}", file=sys.stderr)
    if args.json:
        print_json({"schema": 1, "output": str(target)})
    return 0
