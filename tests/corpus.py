"""Published models with their published results, model-transcribed into ``tests/published``.

``published`` holds what the source states and ``checked`` what plain numerics gave. Only entries
whose ``source_level`` is ``primary`` were read from the paper's own text. Most values are
illustrative.
"""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from symepi import Model


@dataclass(frozen=True)
class Entry:
    name: str
    data: dict

    @property
    def published(self):
        return self.data["published"]

    @property
    def checked(self):
        return self.data["checked"]

    @cached_property
    def model(self):
        """The model with F left open, and the DFE too unless there is a continuum of them."""
        return self.build()

    @property
    def keywords(self):
        data = self.data
        keywords = {key: data[key] for key in ("infected", "fractions", "values", "initial")}
        keywords |= {"name": self.name, "where": data.get("definitions", {})}
        return keywords | ({"dfe": data["dfe"]} if data.get("dfe_must_be_declared") else {})

    def build(self, **changes):
        return Model(self.data["odes"], **self.keywords | changes)


CORPUS = {
    path.stem: Entry(path.stem, json.loads(path.read_text()))
    for path in sorted(Path(__file__).with_name("published").glob("*.json"))
}


def chain(stages, **keywords):
    """S, that many exposed and infectious stages with their own rates, and R."""
    exposed = [f"E{i}" for i in range(1, stages + 1)]
    infectious = [f"I{i}" for i in range(1, stages + 1)]
    path = [*exposed, *infectious, "R"]
    rates = [f"{stem}{i}" for stem in ("sigma", "gamma") for i in range(1, stages + 1)]
    force = " + ".join(f"beta{i}*I{i}" for i in range(1, stages + 1))
    lines = ["-> S : Lambda", f"S -> E1 : ({force})*S"]
    lines += [f"{a} -> {b} : {rate}*{a}" for a, b, rate in zip(path, path[1:], rates, strict=False)]
    lines += [f"{state} -> : mu*{state}" for state in ("S", *path)]
    return Model("\n".join(lines), **keywords)
