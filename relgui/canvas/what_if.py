"""What still works when some units have failed. Switches, crews and chance play no part."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from core.project.edits.graph import IN, OUT
from core.project.models import BaseGroup, Diagram, Junction, Network, Repeat
from core.project.tree import nodes_of
from relgui.canvas.captions import Captions


@dataclass(frozen=True)
class Outcome:
    works: bool
    failed: Mapping[str, int]  # name → how many of its units
    down: frozenset[int]  # uids of the nodes that are down
    live: frozenset[int]  # uids of the nodes and wires that carry the signal


def outcome_of(model: Diagram | Network, failed: Mapping[str, int], captions: Captions) -> Outcome:
    nodes = list(nodes_of(model))
    named = {node.name: node for node in reversed(nodes) if node.name}
    working: dict[int, tuple[int, int]] = {}  # uid → how many of how many units work

    def needs(node: Any) -> tuple[Any, ...]:
        if isinstance(node, Repeat):
            return (named[node.of],) if node.of in named else ()
        return node.items if isinstance(node, BaseGroup) else ()

    def settle(node: Any) -> tuple[int, int]:
        parts = [working.get(inner.uid, (0, 1)) for inner in needs(node)]
        if isinstance(node, Repeat):
            return parts[0] if parts else (0, 1)
        if not isinstance(node, BaseGroup):
            count = captions.whole(getattr(node, "count", None)) or 1
            return max(0, count - failed.get(node.name, 0)), count
        up, size = sum(part[0] for part in parts), sum(part[1] for part in parts)
        needed = size if node.type == "series" else captions.whole(getattr(node, "k", 1)) or 1  # type: ignore[attr-defined]
        return int(up >= needed), 1

    entered, stack = set(), list(nodes)
    while stack:
        if stack[-1].uid not in entered:
            entered.add(stack[-1].uid)
            stack += [inner for inner in needs(stack[-1]) if inner.uid not in entered]
        elif (node := stack.pop()).uid not in working:
            working[node.uid] = settle(node)

    down = frozenset(uid for uid, (up, _) in working.items() if not up)
    live = _reached(model, down, captions) if isinstance(model, Network) else {model.structure.uid, IN, OUT} - down
    works = OUT in live if isinstance(model, Network) else model.structure.uid in live
    for node in nodes:
        if isinstance(node, BaseGroup) and node.uid in live:
            live.update(item.uid for item in node.items if item.uid not in down)
    return Outcome(works, dict(failed), down, frozenset(live if works else live - {OUT}))


def _reached(model: Network, down: frozenset[int], captions: Captions) -> set[int]:
    uids = {item.name: item.uid for item in model.items} | {"in": IN, "out": OUT}
    lacking = {item.uid: captions.whole(item.k) or 1 for item in model.items if isinstance(item, Junction)}
    onward = defaultdict(list)
    for wire in model.wires:
        if wire.source in uids and wire.target in uids:
            onward[uids[wire.source]].append((wire.uid, uids[wire.target]))
            if wire.both_ways:
                onward[uids[wire.target]].append((wire.uid, uids[wire.source]))
    live, queue = {IN}, [IN]
    for uid in queue:
        for wire_uid, other in onward[uid]:
            live.add(wire_uid)
            lacking[other] = lacking.get(other, 1) - 1
            if lacking[other] <= 0 and other not in live and other not in down:
                live.add(other)
                queue.append(other)
    return live
