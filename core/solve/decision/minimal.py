"""The minimal cut sets and path sets of one gate."""

from collections.abc import Callable
from typing import Any

import numpy as np

from core.context import Context
from core.solve.decision.extract import extract
from core.solve.decision.manager import cache_for, compose, with_manager
from core.solve.decision.nodes import MAX_NODES, Nodes, TooLarge

_MAX_EFFORT = 3 * MAX_NODES  # nodes in the diagrams for all the inputs of a gate together


def choices(size: int, among: int) -> Nodes:
    """The family of all sets of this size.

    In a family, the high successor follows when the variable is in the set, and a skipped variable is not in it.
    Node 0 holds no set, and node 1 the empty one.
    """
    if size * (among - size + 1) > MAX_NODES:
        raise TooLarge
    left = np.arange(1, among + 1)  # variables from this level down
    least, most = np.maximum(1, size - among + left), np.minimum(size, left)  # still to be taken
    bounds = np.cumsum([2, *(most - least + 1)])
    level = np.repeat(np.arange(among), most - least + 1)
    wanted = np.arange(2, bounds[-1]) - bounds[level] + least[level]
    below = bounds[level - 1] - least[level - 1] + wanted
    high, low = np.where(wanted == 1, 1, below - 1), np.where(wanted > level, 0, below)
    return Nodes(np.append((0, 1), high), np.append((0, 1), low), list(range(among))[::-1], bounds.tolist())


def minimal_family(nodes: Nodes, cuts: bool, context: Context) -> Nodes:
    """The family of the minimal cut sets, or path sets, of a monotone function (Rauzy, 1993)."""
    order = nodes.variables[::-1]

    def work(manager: Any) -> Nodes:
        ends = manager.empty(), manager.base()
        made = list(ends[::-1] if cuts else ends)
        for level, (_, _, high, low) in enumerate(nodes.levels(), 1):
            context.step("Finding minimal sets", len(made) / len(nodes))
            node = manager.singleton(len(order) - level).make_node
            taken, left = (low.tolist(), high.tolist()) if cuts else (high.tolist(), low.tolist())
            made += [node(made[a] - made[b], made[b]) for a, b in zip(taken, left, strict=True)]
        return extract(made[-1], ends, order)

    return with_manager(work, len(order), MAX_NODES, cache_for(4 * len(nodes)), sets=True)


def cut_partners(nodes: Nodes, take: Callable[[int, Nodes | None], None], context: Context) -> None:
    """Hands `take` each variable, and the function that holds when the rest of a minimal cut set with it has failed.

    The function is None where it always holds. Raises TooLarge, perhaps after some variables.
    """
    order = nodes.variables[::-1]

    def work(manager: Any) -> None:
        # The rest of such a cut set has failed if some repairs would leave the variable deciding. Even levels hold
        # the state after the repairs, and odd levels the state as it is.
        repaired = {variable: manager.var(2 * level) for level, variable in enumerate(order)}
        whole, only_repairs, every = compose(manager, nodes, repaired), manager.true(), manager.true()
        for level, variable in reversed(list(enumerate(order))):
            only_repairs &= manager.var(2 * level + 1).imp(repaired[variable])
            every &= repaired[variable]
        effort = 0
        for level, variable in enumerate(order):
            context.step("Finding the cut sets of each unit", level / len(order))
            partners = whole.unique(repaired[variable]).apply_exists(BooleanOperator.AND, only_repairs, every)
            if partners.valid():
                take(variable, None)
                continue
            found = extract(partners, (manager.false(), manager.true()), np.repeat(order, 2).tolist())
            take(variable, found)
            if (effort := effort + len(found)) > _MAX_EFFORT:
                raise TooLarge
            if manager.approx_num_inner_nodes() > MAX_NODES // 4:
                manager.gc()

    from oxidd.util import BooleanOperator

    with_manager(work, 2 * len(order), MAX_NODES // 2, cache_for(16 * len(nodes)))
