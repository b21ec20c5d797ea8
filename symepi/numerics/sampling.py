"""Global sensitivity of any function on the unit cube: PRCC and Sobol indices.

A function takes an array with a row for each input and a column for each sample.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import stdtr
from scipy.stats import qmc, rankdata

from symepi.errors import InputError

Function = Callable[[np.ndarray], np.ndarray]
_Z_95 = 1.959964
_RESAMPLES = 200


def latin_hypercube(inputs: int, samples: int, seed: int) -> np.ndarray:
    """Each row has one point in each of ``samples`` equal parts of [0, 1]."""
    random = np.random.default_rng(seed)
    strata = random.permuted(np.tile(np.arange(samples), (inputs, 1)), axis=1)
    return (strata + random.random((inputs, samples))) / samples


def prcc(points: np.ndarray, outcomes: np.ndarray) -> dict[str, np.ndarray]:
    """Partial rank correlations, with Fisher's 95% intervals and the p-values of the t test.

    One regression on the ranks gives them all, since r = t / sqrt(t**2 + degrees of freedom).
    """
    _require_variation(outcomes)
    inputs, samples = points.shape
    x, y = rankdata(points, axis=1).T, rankdata(outcomes)
    x, y = x - x.mean(axis=0), y - y.mean()
    inverse, freedom = np.linalg.inv(x.T @ x), samples - inputs - 1
    slopes = inverse @ (x.T @ y)
    # The floor keeps an exact fit from turning rounding errors into correlations.
    variance = max(np.sum((y - x @ slopes) ** 2) / freedom, 1e-12)
    t = slopes / np.sqrt(variance * np.diag(inverse))
    z, margin = np.arcsinh(t / np.sqrt(freedom)), _Z_95 / np.sqrt(freedom - 1)
    bounds = {"prcc_low": np.tanh(z - margin), "prcc_high": np.tanh(z + margin)}
    return {"prcc": np.tanh(z), **bounds, "p_value": 2 * stdtr(freedom, -np.abs(t))}


def sobol(function: Function, inputs: int, samples: int, seed: int) -> dict[str, np.ndarray]:
    """First-order and total indices, from ``samples * (inputs + 2)`` evaluations.

    The estimators are Saltelli's and Jansen's (Saltelli and others 2010), on a scrambled Sobol
    sequence whose length is a power of two. The 95% intervals are by bootstrap.
    """
    points = qmc.Sobol(2 * inputs, rng=seed).random(samples).T
    a, b = points[:inputs], points[inputs:]
    rows = np.arange(inputs)[:, None]
    base = [function(a), function(b)]
    _require_variation(np.concatenate(base))
    values = np.array([*base, *(function(np.where(rows == i, b, a)) for i in range(inputs))])
    random = np.random.default_rng(seed)
    draws = [_indices(values[:, random.integers(samples, size=samples)]) for _ in range(_RESAMPLES)]
    low, high = np.nanpercentile(draws, [2.5, 97.5], axis=0)
    found: dict[str, np.ndarray] = {}
    for row, (name, index) in enumerate(zip(("first", "total"), _indices(values), strict=True)):
        found |= {name: index, f"{name}_low": low[row], f"{name}_high": high[row]}
    return found


def _indices(values: np.ndarray) -> np.ndarray:
    values = values - values[:2].mean()
    change = values[2:] - values[0]
    shares = np.array([(values[1] * change).mean(axis=1), (change**2).mean(axis=1) / 2])
    with np.errstate(all="ignore"):
        return shares / values[:2].var()


def _require_variation(outcomes: np.ndarray) -> None:
    if np.ptp(outcomes) <= 1e-9 * np.abs(outcomes).max():
        raise InputError(
            f"outcome: it is {outcomes[0]:.6g} in every sample, so nothing can be ranked. "
            "Choose another outcome, other parameters or wider ranges."
        )
