"""Samples, rank correlations and histograms."""

import math

import numpy as np

from core.batch import Array
from core.table import Row

_LEAST_P = 1e-300


def latin_hypercube(samples: int, dimensions: int, seed: int) -> Array:
    """A row for each dimension, with one sample in each of as many equal slices of (0, 1)."""
    random = np.random.default_rng(seed)
    rows = [(random.permutation(samples) + random.random(samples)) / samples for _ in range(dimensions)]
    return np.clip(rows, 1e-16, 1 - 1e-16)


def partial_rank_correlations(inputs: Array, output: Array) -> list[tuple[float, float, str]]:
    """For each row of inputs, the PRCC with the output and its two-sided p-value; or NaNs, and why."""
    from scipy.special import betainc

    def nothing(why: str) -> tuple[float, float, str]:
        return math.nan, math.nan, f"no PRCC: {why}"

    if len(output) < len(inputs) + 3:
        return [nothing("too few samples have a value")] * len(inputs)
    ranks, y = np.array([_ranks(row) for row in inputs]), _ranks(output)
    with np.errstate(invalid="ignore"):
        if not y.any() or np.ptp(output) <= 1e-13 * abs(output).min():
            return [nothing("the measure is the same in every sample")] * len(inputs)
    varying = ranks.any(axis=1)
    freedom = len(y) - 1 - int(varying.sum())
    found = []
    for index, x in enumerate(ranks):
        others, pair = ranks[varying & (np.arange(len(ranks)) != index)].T, np.column_stack([x, y])
        rest_x, rest_y = (pair - others @ np.linalg.lstsq(others, pair)[0]).T
        if not rest_x @ rest_x > 1e-18 * (x @ x):
            found.append(nothing("the parameter does not vary by itself"))
        elif not rest_y @ rest_y > 1e-18 * (y @ y):
            found.append((0.0, 1.0, "the other parameters alone fix the order of the samples"))
        else:
            r = min(max(float(rest_x @ rest_y) / math.sqrt((rest_x @ rest_x) * (rest_y @ rest_y)), -1.0), 1.0)
            p = float(betainc(freedom / 2, 0.5, 1 - r * r))  # Student's t
            found.append((r, p, "") if p > _LEAST_P else (r, _LEAST_P, "the p-value is an upper bound"))
    return found


def histogram(values: Array) -> list[Row]:
    """Bins of equal width, as many as suit the number of values."""
    if not values.size:
        return []
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-13 * abs(high):
        return [{"from": low, "to": high, "count": len(values)}]
    counts, edges = np.histogram(values, min(max(round(2 * len(values) ** (1 / 3)), 5), 50))
    bins = zip(edges[:-1].tolist(), edges[1:].tolist(), counts.tolist(), strict=True)
    return [{"from": start, "to": stop, "count": count} for start, stop, count in bins]


def _ranks(values: Array) -> Array:
    """Less their mean; equal values share theirs."""
    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[which] - (len(values) + 1) / 2
