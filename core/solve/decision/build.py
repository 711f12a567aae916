"""The decision diagram of one module."""

from collections import deque
from collections.abc import Sequence
from typing import Any

from core.context import Context
from core.solve.decision.extract import extract
from core.solve.decision.formula import Term
from core.solve.decision.frontier import Mesh, search
from core.solve.decision.network import onward_of
from core.solve.decision.nodes import MAX_NODES, Nodes, TooLarge
from core.solve.decision.ordering import orders
from core.solve.spec import IN, OUT, Wiring


def build(terms: Sequence[Term], context: Context) -> Nodes:
    """The variables come first among the terms, and the last is the whole. Raises TooLarge."""
    meshes = {n: Mesh(t.rule, len(t.inputs)) for n, t in enumerate(terms) if isinstance(t.rule, Wiring)}
    searched = {n: search(mesh, context) for n, mesh in meshes.items() if mesh.is_searchable}
    top = len(terms) - 1
    if top in searched and terms[top].inputs == tuple(range(top)) and terms[top - 1].rule is None:
        return searched[top]
    from oxidd.bdd import BDDManager
    from oxidd.util import DDMemoryError

    inputs = [[t.inputs[i] for i in meshes[n].order] if n in meshes else t.inputs for n, t in enumerate(terms)]
    for order in orders(terms, inputs):
        manager = BDDManager(MAX_NODES, 1 << 18, 1)
        manager.add_vars(len(order))
        made = {term: manager.var(level) for level, term in enumerate(order)}
        try:
            for number, term in enumerate(terms):
                context.step()
                own = [made[inner] for inner in term.inputs]
                if isinstance(term.rule, int):
                    made[number] = _vote(manager, term.rule, own)
                elif number in searched:
                    made[number] = compose(manager, searched[number], own)
                elif term.rule:
                    made[number] = _signal(manager, term.rule, own, context)
        except DDMemoryError:
            continue
        return extract(made[top], (manager.false(), manager.true()), order)
    raise TooLarge


def _vote(manager: Any, k: int, inputs: list[Any]) -> Any:
    inputs = sorted(inputs, key=lambda function: -(function.node_level() or 0))
    enough = [manager.true()] + [manager.false()] * k  # by the number needed, among the inputs so far
    for index, function in enumerate(inputs):
        for needed in range(min(k, index + 1), max(0, k - len(inputs) + index), -1):
            enough[needed] = function.ite(enough[needed - 1], enough[needed])
    return enough[k]


def compose(manager: Any, nodes: Nodes, inputs: Sequence[Any]) -> Any:
    """The function of a diagram whose variables are these functions."""
    made = [manager.false(), manager.true()]
    for variable, _, high, low in nodes.levels():
        choose = inputs[variable].ite
        made += [choose(made[a], made[b]) for a, b in zip(high.tolist(), low.tolist(), strict=True)]
    return made[-1]


def _signal(manager: Any, wiring: Wiring, items: list[Any], context: Context) -> Any:
    """When the signal reaches "out": the least fixed point, so that a loop feeds nothing by itself."""
    onward, feeders = onward_of(wiring.wires), onward_of([wire[::-1] for wire in wiring.wires])
    passes = [manager.true()] + [manager.false()] * (len(wiring.needs) - 1)
    queue = deque(dict.fromkeys(onward[IN]))
    waiting = set(queue)
    while queue:
        context.step()
        waiting.remove(vertex := queue.popleft())
        fed = _vote(manager, wiring.needs[vertex], [passes[source] for source in feeders[vertex]])
        if 2 <= vertex < 2 + len(items):
            fed &= items[vertex - 2]
        if fed != passes[vertex]:
            passes[vertex] = fed
            queue.extend(target for target in dict.fromkeys(onward[vertex]) if target not in waiting)
            waiting.update(onward[vertex])
    return passes[OUT]
