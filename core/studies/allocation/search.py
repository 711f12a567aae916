"""A search for good designs where there are too many to try. It proves nothing.

Around the best design so far, each option of each block is tried alone. Taking those effects as additive, dynamic
programming proposes a whole front, which is then solved in earnest, along with seeded changes of two blocks at once.
"""

import math
from collections.abc import Callable

import numpy as np

from core.context import Context
from core.studies.allocation.choices import Design
from core.studies.allocation.pareto import best_sums, front, within
from core.studies.allocation.trials import Outcome, Trials

MAX_TRIALS = 6000
_ROUNDS, _PROPOSALS, _PAIRS = 12, 60, 150


def search(trials: Trials, sign: int, meets: Callable[[Outcome], bool], context: Context) -> None:
    """Leaves what it finds among the outcomes of the trials."""
    random = np.random.default_rng(0)
    sizes = [len(slot.options) for slot in trials.slots]
    scale = np.where(np.isfinite(trials.limits), 1 / np.maximum(trials.limits, 1e-300), [1e-300, 0])
    frugal = tuple(int(np.argmin(slot.resources @ scale)) for slot in trials.slots)
    trials.solve(
        [frugal, *map(tuple, random.integers(sizes, size=(30, len(sizes))).tolist())], context.portion(0, _ROUNDS)
    )
    visited: set[Design] = set()
    for number in range(1, _ROUNDS):
        centre = next((design for design in _promising(trials, sign, meets) if design not in visited), None)
        if centre is None or len(trials.outcomes) > MAX_TRIALS:
            return
        visited.add(centre)
        around = [[_changed(centre, slot, option) for option in range(size)] for slot, size in enumerate(sizes)]
        trials.solve((design for designs in around for design in designs), context.portion(2 * number, 2 * _ROUNDS))
        pairs = []
        for _ in range(20 * _PAIRS):
            first, second = random.integers(len(sizes), size=2).tolist()
            one = _changed(centre, first, int(random.integers(sizes[first])))
            pairs.append(_changed(one, second, int(random.integers(sizes[second]))))
        fitting = [d for d, fits in zip(pairs, within(trials.resources(pairs), trials.limits), strict=True) if fits]
        later = context.portion(2 * number + 1, 2 * _ROUNDS)
        trials.solve([*_proposals(trials, around, sign, context), *fitting[:_PAIRS]], later)


def _changed(design: Design, slot: int, option: int) -> Design:
    return (*design[:slot], option, *design[slot + 1 :])


def _promising(trials: Trials, sign: int, meets: Callable[[Outcome], bool]) -> list[Design]:
    """The best, the cheapest that meets the target, and then the rest of the front from the top."""
    designs = [design for design, outcome in trials.outcomes.items() if not math.isnan(outcome.value)]
    resources = trials.resources(designs)
    fits = np.flatnonzero(within(resources, trials.limits))
    if not fits.size:
        return designs
    scores = np.array([sign * trials.outcomes[designs[index]].level() for index in fits])
    best = [designs[index] for index in fits[front(resources[fits], scores)]]
    return [best[-1], *[design for design in best if meets(trials.outcomes[design])][:1], *reversed(best)]


def _proposals(trials: Trials, around: list[list[Design]], sign: int, context: Context) -> list[Design]:
    levels = [np.array([sign * trials.outcomes[design].level() for design in designs]) for designs in around]
    usable = [np.flatnonzero(np.isfinite(level)) for level in levels]
    stages = [(slot.resources[ok], level[ok]) for slot, level, ok in zip(trials.slots, levels, usable, strict=True)]
    taken, _, _ = best_sums(stages, trials.limits, Context(cancelled=context.cancelled), most=5000)
    designs = [tuple(int(ok[index]) for ok, index in zip(usable, row, strict=True)) for row in taken]
    return [*designs[-10:], *designs[:: len(designs) // _PROPOSALS + 1]]
