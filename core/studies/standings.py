"""Which of several models is better, as far as the precision of their values can tell."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from core.batch import Array
from core.solve.results import Results
from core.studies.batches import comparable

ROUNDING = 1e-13  # relative; what two ways to the same value may differ by


def uncertainty(values: Array, errors: Array) -> Array:
    """The solver's estimate of the error, but no less than rounding."""
    return np.where(np.isfinite(values), np.fmax(np.nan_to_num(errors, posinf=0), ROUNDING * abs(values)), 0)


def gap(first: Any, second: Any) -> Array:
    """The difference relative to the sum of the sizes: from -1 to 1, also where a value is infinite."""
    first, second = np.clip(first, -1e307, 1e307), np.clip(second, -1e307, 1e307)
    return (first - second) / np.maximum(abs(first) + abs(second), 5e-324)


class Standings:
    """Arrays have a row for each model and a column for each point. A higher score is better."""

    def __init__(self, results: Mapping[str, Results], best: str) -> None:
        self.models = list(results)
        self.scores = comparable(list(results.values())) * (1 if best == "max" else -1)
        self.noise = uncertainty(self.scores, np.array([result.error for result in results.values()]))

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
