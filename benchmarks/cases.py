"""The benchmark models as plain flows, which every contender can read, and their true R0.

Nothing here imports symepi: the peers run in an environment without it.
"""

import random
import re
from dataclasses import dataclass

Flow = tuple[str | None, str | None, str]


@dataclass(frozen=True)
class Case:
    infections: list[Flow]
    transitions: list[Flow]
    infected: list[str]

    @property
    def flows(self) -> list[Flow]:
        return self.infections + self.transitions

    @property
    def states(self) -> list[str]:
        return list(dict.fromkeys(end for flow in self.flows for end in flow[:2] if end))

    @property
    def values(self) -> dict[str, float]:
        names = {name for *_, rate in self.flows for name in re.findall(r"[A-Za-z]\w*", rate)}
        rng = random.Random(1)
        return {name: rng.randint(10, 90) / 100 for name in sorted(names - set(self.states))}

    def equations(self, flows: list[Flow] | None = None) -> dict[str, str]:
        terms: dict[str | None, list[str]] = {state: [] for state in (*self.states, None)}
        for source, target, rate in self.flows if flows is None else flows:
            terms[source].append(f"- {rate}")
            terms[target].append(f"+ {rate}")
        return {state: " ".join(terms[state]).removeprefix("+ ") or "0" for state in self.states}

    def text(self) -> str:
        return "\n".join(f"d{state}/dt = {rate}" for state, rate in self.equations().items())

    def rates(self, point: dict, flows: list[Flow] | None = None) -> list:
        """The right-hand sides at a point, by Python's own arithmetic on the text above."""
        known = self.values | point
        return [eval(rate, {}, known) for rate in self.equations(flows).values()]

    def true_r0(self) -> float:
        """By floating-point linear algebra alone."""
        import numpy as np

        def jacobian(point: dict, flows: list[Flow] | None = None) -> np.ndarray:
            steps = [point | {state: point[state] + 1e-30j} for state in self.states]
            return np.array([self.rates(step, flows) for step in steps]).imag.T / 1e-30

        # Without infection each of these models is linear, so one Newton step finds the DFE.
        empty = dict.fromkeys(self.states, 0.0)
        sick = [self.states.index(state) for state in self.infected]
        well = [i for i in range(len(self.states)) if i not in sick]
        solved = np.linalg.solve(
            jacobian(empty)[np.ix_(well, well)], -np.array(self.rates(empty))[well]
        )
        dfe = empty | {self.states[i]: x for i, x in zip(well, solved, strict=True)}
        new, whole = (jacobian(dfe, x)[np.ix_(sick, sick)] for x in (self.infections, None))
        return float(max(abs(np.linalg.eigvals(new @ np.linalg.inv(new - whole)))))


def typhoid() -> Case:
    incidence = "(b*Is + g*Ic)*Su/(1 + m*Su)"
    transfers = [("Su", "Va", "theta"), ("Va", "Su", "w1"), ("Re", "Su", "w2")]
    transfers += [
        ("Is", "Re", "eta"),
        ("Ic", "Is", "alpha"),
        ("Is", None, "d2"),
        ("Ic", None, "d1"),
    ]
    transfers += [(state, None, "mu") for state in ("Su", "Va", "Is", "Ic", "Re")]
    return Case(
        [("Su", "Is", f"(1 - rho)*{incidence}"), ("Su", "Ic", f"rho*{incidence}")],
        [(None, "Su", "A"), *((a, b, f"{rate}*{a}") for a, b, rate in transfers)],
        ["Is", "Ic"],
    )


def chain(stages: int) -> Case:
    """That many exposed and infectious stages, each with its own rates."""
    path = [f"{kind}_{i}" for kind in "EI" for i in range(1, stages + 1)]
    force = " + ".join(f"b{i}*I_{i}" for i in range(1, stages + 1))
    steps = enumerate(zip(path, [*path[1:], "Re"], strict=True), start=1)
    return Case(
        [("Su", "E_1", f"({force})*Su")],
        [
            (None, "Su", "A"),
            *((a, b, f"r{i}*{a}") for i, (a, b) in steps),
            *((state, None, f"mu*{state}") for state in ("Su", *path, "Re")),
        ],
        path,
    )


def groups(count: int, separable: bool) -> Case:
    """An SIR model for each age group, with a separable or a full contact matrix."""
    ages = range(1, count + 1)
    infections: list[Flow] = []
    transitions: list[Flow] = []
    for i in ages:
        force = " + ".join(f"b{j}*I_{j}" if separable else f"c{i}_{j}*I_{j}" for j in ages)
        infections.append((f"S_{i}", f"I_{i}", f"{f'a{i}*' * separable}({force})*S_{i}"))
        transitions += [(None, f"S_{i}", f"A{i}"), (f"I_{i}", f"R_{i}", f"g{i}*I_{i}")]
        transitions += [(f"{kind}_{i}", None, f"mu{i}*{kind}_{i}") for kind in "SIR"]
    return Case(infections, transitions, [f"I_{i}" for i in ages])


def case(name: str) -> Case:
    """``typhoid``, ``chain 4``, ``separable 16`` or ``full 16``."""
    kind, _, count = name.partition(" ")
    if kind == "typhoid":
        return typhoid()
    return chain(int(count)) if kind == "chain" else groups(int(count), kind == "separable")
