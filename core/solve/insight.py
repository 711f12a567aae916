"""Looking inside a model: its units, their own results, and its states."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from core.batch import Array
from core.context import Context
from core.distributions import Exponential
from core.errors import Place, Refusal, quoted
from core.project.document import Project
from core.project.models import Markov
from core.solve.analysis import Analysis
from core.solve.measures import BY_NAME
from core.solve.module import Modules, NoExactMethod
from core.solve.resolve import resolve
from core.solve.spec import Group, Item, States, Unit, walk
from core.table import Row, Table


def named_leaves(item: Item, prefix: str = "", stop: frozenset[int] = frozenset()) -> Iterator[tuple[str, Item]]:
    """Each unit and state diagram under its full name, copy by copy. Groups whose key is in `stop` are not entered."""
    for label in item.labels():
        if isinstance(item, Group) and item.key not in stop:
            for inner in item.items:
                yield from named_leaves(inner, f"{prefix}{label}/" if item.is_model and label else prefix, stop)
        elif isinstance(item, Unit | States | Group):
            yield (prefix + label).removesuffix("/"), item


def unit_names(project: Project, model: str) -> list[str]:
    return [name for name, item in named_leaves(resolve(project, model).root) if isinstance(item, Unit)]


def item_values(
    project: Project, model: str, measure: Literal["availability", "reliability"], time: float, context: Context
) -> dict[str, tuple[float, float]]:
    """Value and complement for each named item that has one of its own; for a state diagram, for each state.

    A unit inside a dependent group has none: it shares its fate with the others.
    """
    analysis = Analysis(resolve(project, model), 1, context)
    if isinstance(states := analysis.root.items[0], States):
        from core.solve.chains.module import ChainModule

        shares = ChainModule(states, context).state_shares().tolist()
        others = np.cumsum([0, *shares[:-1]]) + np.cumsum([0, *shares[:0:-1]])[::-1]
        return dict(zip(states.names, zip(shares, others.tolist(), strict=True), strict=True))
    system = analysis.system(BY_NAME[measure, measure == "reliability"])

    def ask(bank: Modules) -> tuple[Array, Array]:
        try:
            if measure == "reliability":
                return bank.sides(np.array([time]), np.zeros(1, int))
            if bank.schedules():
                return np.full((2, 1, 1), np.nan)  # type: ignore[return-value]
            steady = bank.long_run()
            return steady.up, steady.down
        except NoExactMethod:
            return np.full((2, 1, 1), np.nan)  # type: ignore[return-value]

    with np.errstate(invalid="ignore"):
        sides = system.slots(1, ask)[:, :, 0].T.tolist()
    values = {}
    for item in walk(system.root):
        slot = system.compiled.slots.get(item.key)
        if item.model == model and item.source and item.source.name and slot is not None and sides[slot][0] >= 0:
            values[item.source.name] = (sides[slot][0], sides[slot][1])
    return values


def as_states(project: Project, model: str, uid: int | None, context: Context) -> Markov:
    """The chain of a group, or of the whole model, as a state diagram."""
    from core.solve.chains.drawing import draw_states

    root = resolve(project, model).root
    items = [item for item in walk(root) if uid is None or (item.source and item.source.uid == uid)]
    if not items or (uid is not None and not isinstance(items[0], Group | Unit)):
        raise Refusal("select a block or a group to see its states", Place("model", model))
    return draw_states(root, items[0], context)


def generator_table(project: Project, model: str) -> Table:
    """The rate from the state of each row to that of each column; each row sums to 0."""
    states = resolve(project, model).root.items[0]
    if not isinstance(states, States):
        raise Refusal("only a state diagram has a generator matrix", Place("model", model))
    matrix = [[0.0] * len(states.names) for _ in states.names]
    for move in states.moves:
        if not isinstance(move.time, Exponential):
            cause = f"has no generator matrix: a time out of {quoted(states.names[move.source])} is not exponential"
            raise Refusal(cause, Place("model", model))
        if move.source != move.target:
            matrix[move.source][move.target] += move.time.rate
            matrix[move.source][move.source] -= move.time.rate
    corner = "from / to"  # no state has this name
    rows: list[Row] = [
        {corner: name, **dict(zip(states.names, rates, strict=True))}
        for name, rates in zip(states.names, matrix, strict=True)
    ]
    return Table(f"{model}: generator", (corner, *states.names), rows)
