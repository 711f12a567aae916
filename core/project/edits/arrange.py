"""Finding places for the items of a network or a state diagram: columns by distance from the start."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from core.project.edits.graph import IN, OUT, links, vertices
from core.project.models import Markov, Network, Point

GRID = 10.0
Size = tuple[float, float]


def snapped(x: float, y: float) -> Point:
    return round(x / GRID) * GRID, round(y / GRID) * GRID


def uids_by_name(model: Network | Markov) -> dict[str, int]:
    names = {item.name: item.uid for item in reversed(vertices(model))}
    return names | {"in": IN, "out": OUT} if isinstance(model, Network) else names


def tidy_positions(model: Network | Markov, sizes: Mapping[int, Size], gaps: Size) -> dict[int, Point]:
    """A centre for each uid of `sizes`, which has every item and terminal."""
    columns, neighbours = _columns(model)
    rank = {uid: row - (len(column) - 1) / 2 for column in columns for row, uid in enumerate(column)}
    depth = {uid: index for index, column in enumerate(columns) for uid in column}
    for step in (-1, 1, -1):  # each sweep orders a column by where its neighbours on one side are
        for column in columns[::-step]:
            pull = {}
            for uid in column:
                near = [rank[other] for other in neighbours[uid] if (depth[other] - depth[uid]) * step > 0]
                if all(depth[other] == depth[uid] for other in neighbours[uid]):
                    near = [rank[other] for other in neighbours[uid]]
                pull[uid] = sum(near) / len(near) if near else rank[uid]
            column.sort(key=pull.__getitem__)
            rank.update((uid, row - (len(column) - 1) / 2) for row, uid in enumerate(column))
    positions, left = {}, 0.0
    for column in columns:
        width = max(sizes[uid][0] for uid in column)
        top = -(sum(sizes[uid][1] + gaps[1] for uid in column) - gaps[1]) / 2
        for uid in column:
            positions[uid] = snapped(left + width / 2, top + sizes[uid][1] / 2)
            top += sizes[uid][1] + gaps[1]
        left += width + gaps[0]
    if isinstance(model, Network) and not model.items:
        positions[OUT] = (positions[IN][0] + 700, 0.0)  # room to draw in
    return positions


def _columns(model: Network | Markov) -> tuple[list[list[int]], dict[int, list[int]]]:
    uids = uids_by_name(model)
    onward: dict[int, list[int]] = defaultdict(list)
    neighbours: dict[int, list[int]] = defaultdict(list)
    for link in links(model):
        if link.source in uids and link.target in uids:
            source, target = uids[link.source], uids[link.target]
            onward[source].append(target)
            neighbours[source].append(target)
            neighbours[target].append(source)
            if getattr(link, "both_ways", False):
                onward[target].append(source)
    everything = [item.uid for item in vertices(model)]
    first = [IN] if isinstance(model, Network) else [uids[model.initial]] if model.initial in uids else everything[:1]
    depth = {OUT: 0}
    for start in first + everything:
        if start not in depth:
            known = [depth[other] for other in neighbours[start] if other in depth and other != OUT]
            depth[start] = max(min(known) - 1, 1) if known else int(start not in first)
            queue = [start]
            for uid in queue:
                for other in onward[uid]:
                    if other not in depth:
                        depth[other] = depth[uid] + 1
                        queue.append(other)
    del depth[OUT]
    if isinstance(model, Network):
        _stretch(depth, model, uids)
        depth[OUT] = max(depth.values()) + 1
    else:
        _down_after_up(depth, model, onward)
    columns = defaultdict(list)
    for uid, index in depth.items():
        columns[index].append(uid)
    return [columns[index] for index in sorted(columns)], neighbours


def _stretch(depth: dict[int, int], model: Network, uids: Mapping[str, int]) -> None:
    """Move items right until wires run left to right, which sets the middle of a bridge between its sides."""
    wires = [(uids.get(wire.source, OUT), uids.get(wire.target, OUT), wire.both_ways) for wire in model.wires]
    last = {source for source, target, _ in wires if target == OUT}
    level = {uid: (distance, uid in last) for uid, distance in depth.items()}
    before: dict[int, list[int]] = defaultdict(list)
    one_way = {end for source, target, both_ways in wires if not both_ways for end in (source, target)}
    for source, target, both_ways in wires:
        for a, b in ((source, target), (target, source)) if both_ways else ((source, target),):
            if OUT not in (a, b) and level[a] < level[b]:
                before[b].append(a)
    feeding = {uid for earlier in before.values() for uid in earlier}
    for uid in sorted(before, key=level.__getitem__):
        columns = {depth[other] for other in before[uid]}
        across = len(before[uid]) > 1 and len(columns) == 1 and uid not in one_way and uid not in feeding
        depth[uid] = max(columns) + (not across)  # a mere cross-link stands between the two that it joins


def _down_after_up(depth: dict[int, int], model: Markov, onward: Mapping[int, list[int]]) -> None:
    """A down state stands to the right of an up state of its column that leads to it."""
    down = {state.uid for state in model.states if not state.up}
    late = {b for a, others in onward.items() if a not in down for b in others if b in down and depth[a] == depth[b]}
    for uid in late:
        depth[uid] += 1


def positions_of(model: Network | Markov, sizes: Mapping[int, Size], gaps: Size) -> dict[int, Point]:
    """Where everything is drawn: at its `at`, or else at a tidy place that is free."""
    given = {item.uid: item.at for item in vertices(model)}
    if isinstance(model, Network):
        given |= {IN: model.in_at, OUT: model.out_at}
    positions = {uid: at for uid, at in given.items() if at is not None}
    if len(positions) == len(given):
        return positions
    tidy = tidy_positions(model, sizes, gaps)
    if not positions:
        return tidy
    xs, ys = zip(*positions.values(), strict=True)
    middle, widest = (min(ys) + max(ys)) / 2, max(sizes[uid][0] for uid in positions)
    tidy |= {IN: (min(xs) - widest / 2 - gaps[0], middle), OUT: (max(xs) + widest / 2 + gaps[0], middle)}
    room = Room(positions, sizes)
    return positions | {uid: room.take(tidy[uid], sizes[uid]) for uid in given if uid not in positions}


class Room:
    """Which parts of the plane are taken."""

    CELL = 40.0

    def __init__(self, positions: Mapping[int, Point], sizes: Mapping[int, Size]) -> None:
        self._taken = {cell for uid, at in positions.items() for cell in self._cells(at, sizes[uid])}

    def take(self, at: Point, size: Size) -> Point:
        """The first free place at or below `at`, which is then taken."""
        at = snapped(*at)
        while not self._taken.isdisjoint(self._cells(at, size)):
            at = (at[0], at[1] + self.CELL)
        self._taken.update(self._cells(at, size))
        return at

    def _cells(self, at: Point, size: Size) -> Iterator[tuple[int, int]]:
        columns, rows = (
            range(int((centre - extent / 2) // self.CELL), int((centre + extent / 2) // self.CELL) + 1)
            for centre, extent in zip(at, size, strict=True)
        )
        return ((column, row) for column in columns for row in rows)
