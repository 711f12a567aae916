"""The cheapest exact method for each module."""

from collections import defaultdict

import numpy as np

from core.batch import Index
from core.context import Context
from core.distributions import Exponential
from core.solve.blocks import Lives, TwoStates
from core.solve.module import Modules, Solver
from core.solve.spec import Item, Unit, fingerprint

_KEPT = 64  # solved modules that outlive an edit


def choose_methods(leaves: dict[int, Item], context: Context) -> list[tuple[Modules, Index]]:
    """Each method with the slots that it fills. Modules that behave alike are solved once."""
    lives, two_states, others = defaultdict(dict), {}, defaultdict(list)  # type: ignore[var-annotated]
    for slot, item in leaves.items():
        if isinstance(item, Unit) and not item.test and not item.repair:
            lives[type(item.life)][slot] = item.life
        elif isinstance(item, Unit) and not (item.test or item.delay) and _exponential(item):
            two_states[slot] = item.life, item.repair
        else:
            others[fingerprint(item)].append(slot)
    banks: list[tuple[Modules, Index]] = [(Lives(list(alike.values())), np.array([*alike])) for alike in lives.values()]
    if two_states:
        banks.append((TwoStates(*zip(*two_states.values(), strict=True)), np.array([*two_states])))  # type: ignore[arg-type]
    for key, slots in others.items():
        solver = context.cache.pop(key, None) or _solver(leaves[slots[0]], context)
        solver.item, solver.context = leaves[slots[0]], context
        context.cache[key] = solver
        banks.append((solver, np.array(slots)))
    for key in list(context.cache)[: -_KEPT - len(others)]:
        del context.cache[key]
    return banks


def _exponential(unit: Unit) -> bool:
    return isinstance(unit.life, Exponential) and isinstance(unit.repair, Exponential)


def _solver(item: Item, context: Context) -> Solver:
    from core.solve.chains.module import ChainModule
    from core.solve.renewal import RenewedUnit
    from core.solve.spares import GeneralSpares, is_general_standby
    from core.solve.tested import TestedChain, TestedUnit, is_tested

    if isinstance(item, Unit):
        return (TestedUnit if item.test else RenewedUnit)(item, context)
    if is_general_standby(item):
        return GeneralSpares(item, context)
    return (TestedChain if is_tested(item) else ChainModule)(item, context)
