"""Laying out a network or a state diagram: items where they were put, and arrows that keep clear of them."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from PySide6.QtCore import QRectF

from core.project.edits.arrange import positions_of, tidy_positions, uids_by_name
from core.project.edits.graph import IN, OUT, links, vertices
from core.project.models import Markov, Network, Point
from relgui.canvas.block_layout import Boxes, terminal
from relgui.canvas.curves import Curve, Outline, bowed, wired
from relgui.canvas.drawing import Arrow, Box, Drawing
from relgui.canvas.lettering import rough_width

CAREFUL = 200  # up to this many items and links, arrows go around items and labels avoid each other
_PAIR_BEND = 20.0
_SWERVES = (0, *(side * step for step in (25, 50, 80, 110, 145, 185) for side in (1, -1)))


class GraphLayout:
    def __init__(self, model: Network | Markov, boxes: Boxes, earlier: "GraphLayout | None" = None) -> None:
        self.model, self._captions = model, boxes.captions
        self.boxes: dict[int, Box] = {item.uid: boxes.of(item) for item in vertices(model)}
        if isinstance(model, Network):
            self.boxes |= {IN: terminal("in"), OUT: terminal("out")}
        self.sizes = {uid: (box.width, box.height) for uid, box in self.boxes.items()}
        self.uids = uids_by_name(model)
        self.positions = positions_of(model, self.sizes, self._gaps())
        self._careful = len(self.boxes) + len(links(model)) <= CAREFUL
        self._outlines = {uid: self._outline(uid, at) for uid, at in self.positions.items()}
        self._arrows: dict[int, tuple[float, Arrow]] = earlier._arrows if earlier and not self._careful else {}
        pairs, self._bends = Counter((link.source, link.target) for link in links(model)), {}
        seen: Counter[tuple[str, str]] = Counter()
        for link in links(model):
            pair = link.source, link.target
            if pairs[pair] > 1 or pair[::-1] in pairs:
                self._bends[link.uid] = _PAIR_BEND * (1 + 1.6 * seen[pair])
                seen[pair] += 1

    def _gaps(self) -> tuple[float, float]:
        if isinstance(self.model, Network):
            return 70.0, 50.0
        labels = {self._captions.transition(link) for link in self.model.transitions[:500]}
        widest = max((rough_width(label, "small") for label in labels), default=0.0)
        spread = 1.7 if len(self.model.transitions) > 2.5 * len(self.model.states) else 1  # arrows will cross
        return spread * min(240.0, max(100.0, widest + 50)), spread * min(220.0, max(80.0, widest * 1.2))

    def tidy(self) -> dict[int, Point]:
        return tidy_positions(self.model, self.sizes, self._gaps())

    def links_at(self, uids: Collection[int]) -> list[Any]:
        return [k for k in links(self.model) if self.uids.get(k.source) in uids or self.uids.get(k.target) in uids]

    def drawing(self) -> Drawing:
        return self._draw(self.positions, links(self.model), self._outlines)

    def moving(self, positions: Mapping[int, Point], their_links: list[Any]) -> Drawing:
        """Only some items, at other places, and their links."""
        outlines = self._outlines | {uid: self._outline(uid, at) for uid, at in positions.items()}
        return self._draw(positions, their_links, outlines)

    def _outline(self, uid: int, at: Point) -> Outline:
        box = self.boxes[uid]
        radius = box.height / 2 if box.kind in ("state", "junction", "terminal") else 6.0
        if box.items:  # wires meet a group where its own wire is
            return Outline(complex(*at), box.width, 2 * min(box.axis, box.height - box.axis), radius)
        return Outline(complex(*at), box.width, box.height, radius)

    def _draw(self, positions: Mapping[int, Point], shown: Iterable[Any], outlines: Mapping[int, Outline]) -> Drawing:
        drawing = Drawing()
        for uid, (x, y) in positions.items():
            box = self.boxes[uid]
            drawing.add(uid, box, x - box.width / 2, y - box.axis)
        if isinstance(self.model, Markov) and self.model.states:
            drawing.initial = self.uids.get(self.model.initial or self.model.states[0].name)
        drawing.arrows = [self._arrow(link, outlines) for link in shown]
        if self._careful:
            _spread_labels(drawing)
        return drawing

    def _arrow(self, link: Any, outlines: Mapping[int, Outline]) -> Arrow:
        source, target = outlines.get(self.uids.get(link.source, 0)), outlines.get(self.uids.get(link.target, 0))
        if source is None or target is None:
            return _loose_end(link, source, target)
        bend, (old_bend, old) = self._bends.get(link.uid, 0.0), self._arrows.get(link.uid, (0.0, None))
        if old and old.record is link and (old_bend, old.source, old.target) == (bend, source, target):
            return old
        markov = isinstance(self.model, Markov)
        route = bowed if markov else wired
        if self._careful:
            others = [other for other in outlines.values() if other is not source and other is not target]
            # The two arrows of a pair swerve together, and to the same side.
            side = 1 if link.source < link.target else -1
            edges = (bend, -bend) if bend else (0.0,)
            free = (s for s in _SWERVES if all(_is_clear(route(source, target, s * side + e), others) for e in edges))
            swerve = next(free, 0.0) * side
        else:
            length = abs(target.centre - source.centre)
            swerve = length / 8 if length > 600 else 0.0  # a long one does not hide behind the items on its way
        curve = route(source, target, bend + swerve)
        arrow = Arrow(link, curve, source, target, self._captions.transition(link) if markov else "")
        if not self._careful:
            self._arrows[link.uid] = bend, arrow
        return arrow


def _is_clear(curve: Curve, outlines: list[Outline]) -> bool:
    xs, ys = [point.real for point in curve], [point.imag for point in curve]
    left, right, top, bottom = min(xs) - 10, max(xs) + 10, min(ys) - 10, max(ys) + 10
    near = [
        o
        for o in outlines
        if left - o.width / 2 < o.centre.real < right + o.width / 2
        and top - o.height / 2 < o.centre.imag < bottom + o.height / 2
    ]
    points = [curve.at(step / 24) for step in range(1, 24)] if near else []
    return not any(outline.holds(point, 10) for outline in near for point in points)


def _loose_end(link: Any, source: Outline | None, target: Outline | None) -> Arrow:
    """A link to a name that nothing has is drawn too, so that it can be picked and mended."""
    missing = link.target if target is None else link.source
    reach = complex(190, 40 + link.uid % 4 * 22)
    source = source or Outline(target.centre - reach if target else -reach, 1, 1)
    target = target or Outline(source.centre + reach, 1, 1)
    return Arrow(link, bowed(source, target, 0.0), source, target, f"no “{missing}”")


def _spread_labels(drawing: Drawing) -> None:
    """Each label goes where along its arrow it covers least."""
    taken: list[QRectF] = [shape.rect for shape in drawing.shapes]
    for arrow in drawing.arrows:
        if arrow.label:
            covered = {}
            for arrow.label_at in (0.5, 0.38, 0.62, 0.27, 0.73, 0.18, 0.82):
                rect = arrow.label_rect
                overlaps = (rect.intersected(other) for other in filter(rect.intersects, taken))
                covered[arrow.label_at] = sum(overlap.width() * overlap.height() for overlap in overlaps)
                if not covered[arrow.label_at]:
                    break
            arrow.label_at = min(covered, key=covered.__getitem__)
            taken.append(arrow.label_rect.adjusted(-2, -2, 2, 2))
