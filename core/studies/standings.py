"""Which of several models is better, as far as the precision of their values can tell."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from core.batch import Array, Mask
from core.solve.answer import Answer
from core.solve.results import Results

ROUNDING = 1e-13  # relative; what two ways to the same value may differ by


def shifted(value: Array, complement: Array, error: Array, less_one: Mask | bool) -> tuple[Array, Array]:
    """The values, less 1 where asked, which keeps the digits of a probability near 1; and the noise in them."""
    with np.errstate(invalid="ignore"):
        error = np.where(less_one, Answer(value, error, "", complement).opposite().error, error)
    value = np.where(less_one, -complement, value)
    return value, np.where(np.isfinite(value), np.fmax(np.nan_to_num(error, posinf=0), ROUNDING * abs(value)), 0)


def comparable(results: Sequence[Results]) -> tuple[Array, Array]:
    """`shifted` for several results alike, a row for each."""
    value, complement, error = np.array([(r.value, r.complement, r.error) for r in results]).swapaxes(0, 1)
    known = ~np.isnan(value)
    return shifted(value, complement, error, bool(known.any() and complement[known].min() < value[known].min()))


def gap(first: Any, second: Any) -> Array:
    """The difference relative to the sum of the sizes: from -1 to 1, also where a value is infinite."""
    first, second = np.clip(first, -1e307, 1e307), np.clip(second, -1e307, 1e307)
    return (first - second) / np.maximum(abs(first) + abs(second), 5e-324)


class Standings:
    """Arrays have a row for each model and a column for each point. A higher score is better."""

    def __init__(self, results: Mapping[str, Results], best: str) -> None:
        self.models = list(results)
        values, self.noise = comparable(list(results.values()))
        self.scores = values if best == "max" else -values

    def tiers(self, point: int) -> list[list[str]]:
        """The models that have a value, best first. Those that cannot be told apart share a tier, as listed."""
        scores, noise = self.scores[:, point].tolist(), self.noise[:, point].tolist()
        tiers: list[list[int]] = []
        for model in sorted((m for m, score in enumerate(scores) if score == score), key=lambda m: -scores[m]):
            if tiers and scores[model] + noise[model] >= scores[tiers[-1][0]] - noise[tiers[-1][0]]:
                tiers[-1].append(model)
            else:
                tiers.append([model])
        return [[self.models[model] for model in sorted(tier)] for tier in tiers]
