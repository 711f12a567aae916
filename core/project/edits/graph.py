"""Edits of networks and state diagrams: placing items and linking them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from core.errors import Refusal, quoted
from core.project.document import Project
from core.project.edits.rewrite import changed, find, model_of, same, with_model
from core.project.edits.rules import checked_edit
from core.project.models import TERMINALS, Markov, Network, Point, Transition, Wire

IN, OUT = -1, -2  # stand for a network's terminals where uids are expected
NEW_RATE = 0.001


def graph_of(project: Project, model_name: str) -> Network | Markov:
    model = model_of(project, model_name)
    if not isinstance(model, Network | Markov):
        raise Refusal("a block diagram lays itself out and is always wired")
    return model


def vertices(model: Network | Markov) -> tuple[Any, ...]:
    return model.items if isinstance(model, Network) else model.states


def links(model: Network | Markov) -> tuple[Any, ...]:
    return model.wires if isinstance(model, Network) else model.transitions


def _with(model: Network | Markov, new_vertices: Iterable[Any], new_links: Iterable[Any]) -> Network | Markov:
    fields = ("items", "wires") if isinstance(model, Network) else ("states", "transitions")
    values = (same(new_vertices, vertices(model)), same(new_links, links(model)))
    return changed(model, **dict(zip(fields, values, strict=True)))


def add(project: Project, model_name: str, items: Sequence[Any], new_links: Sequence[Any] = ()) -> Project:
    """Add items or states, and links."""
    model = graph_of(project, model_name)
    return checked_edit(project, model_name, _with(model, (*vertices(model), *items), (*links(model), *new_links)))


def place(project: Project, model_name: str, positions: Mapping[int, Point]) -> Project:
    """Move the centres of items, states or terminals."""
    model = graph_of(project, model_name)
    if isinstance(model, Network):
        for field, uid in (("in_at", IN), ("out_at", OUT)):
            if uid in positions and positions[uid] != getattr(model, field):
                model = model.but(**{field: positions[uid]})
    moved = (
        item if positions.get(item.uid, item.at) == item.at else item.but(at=positions[item.uid])
        for item in vertices(model)
    )
    return with_model(project, model_name, _with(model, moved, links(model)))


def connect(
    project: Project, model_name: str, source: str, target: str, both_ways: bool = False
) -> tuple[Project, int]:
    """Link two items by name, and give the link's uid. A wire against a one-way wire makes that two-way."""
    model = graph_of(project, model_name)
    known = {item.name for item in vertices(model)} | (set(TERMINALS) if isinstance(model, Network) else set())
    for end in (source, target):
        if end not in known:
            raise Refusal(f"there is no {quoted(end)} to link")
    if source == target:
        raise Refusal("a link needs two different ends")
    if isinstance(model, Markov):
        transition = Transition(source=source, target=target, rate=NEW_RATE)
        return add(project, model_name, (), [transition]), transition.uid
    if source == "out" or target == "in":
        source, target = target, source
    both_ways = both_ways and not {source, target} & set(TERMINALS)
    for old in model.wires:
        if {old.source, old.target} == {source, target}:
            if old.both_ways or (old.source == source and not both_ways):
                raise Refusal(f"{quoted(source)} and {quoted(target)} are wired already")
            wires = (wire.but(both_ways=True) if wire is old else wire for wire in model.wires)
            return with_model(project, model_name, _with(model, model.items, wires)), old.uid
    wire = Wire(source=source, target=target, both_ways=both_ways)
    return add(project, model_name, (), [wire]), wire.uid


def split_wire(project: Project, model_name: str, uid: int, item: Any) -> Project:
    """Add an item in the middle of a wire."""
    model = graph_of(project, model_name)
    wire = find(model, uid)
    halves = (wire.but(target=item.name), Wire(source=item.name, target=wire.target, both_ways=wire.both_ways))
    wires = (new for old in links(model) for new in (halves if old is wire else (old,)))
    return checked_edit(project, model_name, _with(model, (*vertices(model), item), wires))


def reverse(project: Project, model_name: str, uids: Iterable[int]) -> Project:
    model, chosen = graph_of(project, model_name), set(uids)
    turned = (link.but(source=link.target, target=link.source) if link.uid in chosen else link for link in links(model))
    return with_model(project, model_name, _with(model, vertices(model), turned))


def set_flag(project: Project, model_name: str, uids: Iterable[int], field: str, value: bool) -> Project:
    """Set `up` on states, `both_ways` on wires or `repair` on transitions."""
    model, chosen = graph_of(project, model_name), set(uids)

    def flagged(item: Any) -> Any:
        return changed(item, **{field: value}) if item.uid in chosen and field in item.__dict__ else item

    return with_model(project, model_name, _with(model, map(flagged, vertices(model)), map(flagged, links(model))))


def set_initial(project: Project, model_name: str, uid: int) -> Project:
    model = graph_of(project, model_name)
    return with_model(project, model_name, changed(model, initial=find(model, uid).name))
