"""Designs that no other beats, and dynamic programming over stages whose scores add."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

import numpy as np

from core.batch import Array, Index, Mask
from core.context import Context

MAX_KEPT = 50_000  # partial designs from one stage to the next
_MOST_PAIRS = 4_000_000


def within(resources: Array, limits: Array) -> Mask:
    """Sums of prices such as 0.1 must not miss a limit by their rounding."""
    return np.asarray((resources <= limits + 1e-12 * abs(limits)).all(axis=-1))


def unbeaten(cost: Array, weight: Array, score: Array) -> Index:
    """Those than which none is as cheap, as light and as good, cheapest first. Of equals, the first."""
    cost, weight = _rounded(cost), _rounded(weight)
    order = np.lexsort((-score, weight, cost))
    order = order[(np.diff(cost[order], prepend=-1) != 0) | (np.diff(weight[order], prepend=-1) != 0)]
    weights: list[float] = []  # a staircase: the best score so far within each weight
    scores: list[float] = []
    kept = []
    for index, heavy, good in zip(order.tolist(), weight[order].tolist(), score[order].tolist(), strict=True):
        lighter = bisect_right(weights, heavy)
        if not lighter or scores[lighter - 1] < good:
            first = bisect_left(weights, heavy)
            beaten = slice(first, bisect_right(scores, good, first))
            weights[beaten], scores[beaten] = [heavy], [good]
            kept.append(index)
    return np.array(kept, np.intp)


def front(resources: Array, score: Array) -> Index:
    """Each design that is better than every cheaper one; of equals, the lightest."""
    order = np.argsort(resources[:, 1], kind="stable")
    return order[unbeaten(resources[order, 0], np.zeros(len(order)), score[order])]


def best_sums(
    stages: Sequence[tuple[Array, Array]], limits: Array, context: Context, most: int = MAX_KEPT
) -> tuple[Index, Array, bool]:
    """The front of all ways to take one option from each stage, given as resources and scores.

    Returns the options taken (a row for each design), the sums of their scores, and whether nothing was left untried.
    """
    if not all(len(score) for _, score in stages):
        return np.zeros((0, len(stages)), np.intp), np.zeros(0), True
    weighed = float(np.isfinite(limits[1]))
    least = np.array([resources.min(axis=0) for resources, _ in stages])
    used, total, exact = np.zeros((1, 2)), np.zeros(1), True
    steps: list[tuple[Index, Index]] = []
    for number, (resources, score) in enumerate(stages):
        context.step("Combining the stages", number / len(stages))
        options = unbeaten(resources[:, 0], resources[:, 1] * weighed, score)
        parents = np.arange(len(total))
        if len(parents) > (room := min(most, _MOST_PAIRS // len(options))):
            spaced = np.linspace(0, len(parents) - 1, room).round().astype(np.intp)
            parents, exact = np.union1d(spaced, np.argsort(-total)[: room // 10 + 1]), False
        parent, option = (grid.ravel() for grid in np.meshgrid(parents, options, indexing="ij"))
        fits = within(used[parent] + resources[option] + least[number + 1 :].sum(axis=0), limits)
        parent, option = parent[fits], option[fits]
        used, total = used[parent] + resources[option], total[parent] + score[option]
        kept = unbeaten(used[:, 0], used[:, 1] * weighed, total)
        used, total = used[kept], total[kept]
        steps.append((parent[kept], option[kept]))
    rows = last = front(used, total)
    taken = []
    for parent, option in reversed(steps):
        taken.append(option[rows])
        rows = parent[rows]
    return np.column_stack(taken[::-1]), total[last], exact


def _rounded(values: Array) -> Array:
    mantissa, exponent = np.frexp(values)
    return np.ldexp(np.round(mantissa * 2.0**44), exponent - 44)
