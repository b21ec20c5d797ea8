"""Time the series, one simulation and an ensemble against their targets.

Run it from the top of the checkout: python -m benchmarks numerics. Times are CPU times.
It takes about a minute.
"""

import math
import os
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
from scipy.integrate import odeint

import symepi
from symepi.analysis.series.dtm import dtm
from symepi.numerics.ensemble import ensemble
from symepi.numerics.taylor import numeric_coefficients

MODELS = Path(__file__).parent.parent / "models"
MEMBERS, YEAR = 10_000, 365
VALUES = {"Lambda": 10, "beta": 0.002, "phi": 0.3, "mu": 0.01, "v": 0.02, "omega": 0.01}
VALUES |= {"alpha": 0.2, "sigma": 0.1, "delta": 0.01, "gamma": 0.1, "theta": 0.1, "delta_Q": 0.01}
START = {"S": 990, "E": 5, "I": 5, "Q": 0, "R": 0}
SEIQR = symepi.Model(
    """
    S' = Lambda - beta*(1 - phi)*S*I - (mu + v)*S + omega*R
    E' = beta*(1 - phi)*S*I - (alpha + mu)*E
    I' = alpha*E - (sigma + mu + delta + gamma)*I
    Q' = sigma*I - (theta + delta_Q + mu)*Q
    R' = gamma*I + theta*Q + v*S - (mu + omega)*R
    """,
    values=VALUES,
    initial=START,
)


def by_hand(y, t, Lambda, beta, phi, mu, v, omega, alpha, sigma, delta, gamma, theta, delta_Q):
    S, E, I, Q, R = y
    infections = beta * (1 - phi) * S * I
    return [
        Lambda - infections - (mu + v) * S + omega * R,
        infections - (alpha + mu) * E,
        alpha * E - (sigma + mu + delta + gamma) * I,
        sigma * I - (theta + delta_Q + mu) * Q,
        gamma * I + theta * Q + v * S - (mu + omega) * R,
    ]


def solve_by_hand(values, times, **tolerances):
    return odeint(by_hand, list(START.values()), times, args=tuple(values), **tolerances).T


def best(function, repeats):
    def once():
        began = time.process_time()
        function()
        return time.process_time() - began

    return min(once() for _ in range(repeats))


def import_time():
    def once():
        before = os.times()
        subprocess.run([sys.executable, "-c", "import sympy"], check=True)
        return sum(os.times()[2:4]) - sum(before[2:4])

    return min(once() for _ in range(5))


def series():
    model = symepi.load(MODELS / "ogunmiloro2021.py")
    first, floor = best(lambda: dtm(model, 100, numeric=True), 1), import_time()
    yield f"DTM to order 100: {first:.3f} s; importing SymPy: {floor:.3f} s", first < floor
    # The orders take turns, so that a busy spell of the machine falls on all of them.
    tasks = [lambda n=n: numeric_coefficients(model, n) for n in (100, 200, 400)]
    times = np.min([[best(task, 1) for task in tasks] for _ in range(20)], axis=0)
    growth = math.log(times[-1] / times[0], 4)
    listed = ", ".join(f"{1e3 * x:.0f} ms" for x in times)
    yield f"orders 100, 200, 400: {listed}; exponent {growth:.2f}", growth < 2.3


def simulation():
    times = np.linspace(0, YEAR, 401)
    first = best(lambda: symepi.simulate(SEIQR, YEAR), 1)
    ours = best(lambda: symepi.simulate(SEIQR, YEAR), 200)
    theirs = best(lambda: solve_by_hand(VALUES.values(), times), 200)
    line = f"one simulation: {1e3 * ours:.2f} ms ({1e3 * first:.0f} ms with compilation)"
    ratio = ours / theirs
    yield f"{line}; odeint by hand: {1e3 * theirs:.2f} ms; ratio {ratio:.2f}", ratio <= 1.5


def ensembles():
    table = np.random.default_rng(0).uniform(0.5, 1.5, (MEMBERS, len(VALUES))) * [*VALUES.values()]
    samples, times = dict(zip(VALUES, table.T, strict=True)), np.linspace(0, YEAR, 74)
    checked = table[:200].tolist()
    truth = np.array([solve_by_hand(row, times, rtol=1e-12, atol=1e-12) for row in checked])

    def error(runs):
        return np.max(np.abs(runs[: len(truth)] - truth) / truth.max(axis=2, keepdims=True))

    def loop(rows, tolerance):
        return np.array([solve_by_hand(x, times, rtol=tolerance, atol=tolerance) for x in rows])

    tracemalloc.start()
    accuracy = error(ensemble(SEIQR, samples, YEAR, step=5).y)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # The loop gets the tightest tolerance at which it is still no more accurate than we are.
    tolerance = next(
        x for x in np.geomspace(1e-10, 1e-4, 25) if error(loop(checked, x)) >= accuracy
    )
    ours = best(lambda: ensemble(SEIQR, samples, YEAR, step=5), 3)
    theirs = best(lambda: loop(table.tolist(), tolerance), 1)
    line = f"{MEMBERS:,} members: {ours:.2f} s; loop: {theirs:.1f} s; {theirs / ours:.1f} times"
    yield (
        f"{line}; errors {accuracy:.1e} and {error(loop(checked, tolerance)):.1e}",
        theirs >= 4 * ours,
    )
    yield f"memory allocated for them: {memory / 1e6:.0f} MB", memory < 1e9


def main():
    print("\n### Numerics\n")
    for benchmark in (series, simulation, ensembles):
        for line, reached in benchmark():
            print(f"- {'met' if reached else 'MISSED'}: {line}", flush=True)
