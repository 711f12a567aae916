"""Gestures of networks and state diagrams: moving freely, and linking."""

from collections.abc import Callable

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from core.project.edits.arrange import snapped
from core.project.models import Network, Point
from relgui.canvas.block_layout import BLOCK_HEIGHT, MIN_WIDTH
from relgui.canvas.curves import Outline, bowed
from relgui.canvas.drawing import Arrow, Drawing, Shape
from relgui.canvas.gestures import Gesture, Keys, paint_ghost
from relgui.canvas.operations import Operations
from relgui.canvas.painting import paint
from relgui.canvas.shapes import outline_of
from relgui.canvas.strokes import brush, faint, pen, rounded


class MoveFreely(Gesture):
    """Moves the selected items of a network or a state diagram, on the grid unless Alt is held."""

    def __init__(self, operations: Operations, start: QPointF, held: int) -> None:
        super().__init__(operations)
        layout = self.canvas.graph
        assert layout
        self._layout, self._start, self._held = layout, start, layout.positions[held]
        self._from = {uid: layout.positions[uid] for uid in self.canvas.session.selection if uid in layout.positions}
        self._links, self._shift = layout.links_at(self._from), QPointF()
        # Many items are moved as one picture, with their links as they were.
        self._rigid = len(self._from) + len(self._links) > 200
        self._moving: Drawing = layout.moving(self._from, self._links)
        self.canvas.show_still(self.canvas.drawing.without(self._moving))

    def _positions(self) -> dict[int, Point]:
        return {uid: (x + self._shift.x(), y + self._shift.y()) for uid, (x, y) in self._from.items()}

    def move(self, point: QPointF, keys: Keys) -> None:
        to = QPointF(*self._held) + point - self._start
        x, y = (round(to.x()), round(to.y())) if keys & Keys.AltModifier else snapped(to.x(), to.y())
        self._shift = QPointF(x, y) - QPointF(*self._held)
        if not self._rigid:
            self._moving = self._layout.moving(self._positions(), self._links)

    def paint(self, painter: QPainter) -> None:
        shift = self._shift if self._rigid else QPointF()
        painter.translate(shift)
        area = self.canvas.area_of(self.canvas.rect()).translated(-shift)
        paint(painter, self._moving, self.canvas.look, area, self.canvas.zoom)

    def finish(self) -> None:
        if not self._shift.isNull():
            self.operations.place(self._positions())


class Linking(Gesture):
    """Draws a wire or a transition. Let go on empty paper, it brings a new item."""

    def __init__(self, operations: Operations, source: Shape, both_ways: bool, linked: Callable[[int], None]) -> None:
        super().__init__(operations)
        self._source, self._always_both, self._linked = source, both_ways, linked
        self._network = isinstance(self.canvas.session.model, Network)
        self._target: Shape | None = source
        self._point, self._both_ways = source.rect.center(), both_ways

    def move(self, point: QPointF, keys: Keys) -> None:
        shape = self.canvas.drawing.shape_at(point, 14 / self.canvas.zoom)
        self._point, self._target = point, shape.root if shape else None
        if self._target is None and self._source.rect.adjusted(-70, -45, 70, 45).contains(point):
            self._target = self._source  # too near for a new item
        self._both_ways = self._network and (self._always_both or bool(keys & Keys.ShiftModifier))
        if self._target is None:
            self.hint = f"To a new {'block' if self._network else 'state'}"
        elif self._target is self._source:
            self.hint = ""
        else:
            self.hint = f"{_end(self._source)} {'↔' if self._both_ways else '→'} {_end(self._target)}"
            self.hint += "   (Shift: both ways)" if self._network and not self._both_ways else ""

    def paint(self, painter: QPainter) -> None:
        target = Outline(complex(self._point.x(), self._point.y()), 1, 1)
        if self._target is None:
            at = snapped(self._point.x(), self._point.y())
            target = Outline(complex(*at), MIN_WIDTH, BLOCK_HEIGHT, 7 if self._network else BLOCK_HEIGHT / 2)
            paint_ghost(painter, at, "block" if self._network else "up", self.colour)
        elif self._target is not self._source:
            target = _outline(self._target)
            rounded(painter, *outline_of(self._target, 2), faint(self.colour, 0.1), self.colour, 2)
        source = _outline(self._source)
        if not source.holds(target.centre):
            arrow = Arrow(None, bowed(source, target, 0), source, target)
            painter.strokePath(arrow.path, pen(self.colour, 2))
            painter.setPen(pen(self.colour))
            painter.setBrush(brush(self.colour))
            painter.drawPolygon(arrow.heads[0])

    def finish(self) -> None:
        if self._target is None:
            at = snapped(self._point.x(), self._point.y())
            self._linked(self.operations.connect_to_new(_end(self._source), at, self._both_ways))
        elif self._target is not self._source:
            self._linked(*self.operations.connect_all([(_end(self._source), _end(self._target))], self._both_ways))


def _end(shape: Shape) -> str:
    """What links call it."""
    return getattr(shape.box.record, "name", shape.box.title)


def _outline(shape: Shape) -> Outline:
    rect, radius = outline_of(shape, 0)
    return Outline(complex(rect.center().x(), rect.center().y()), rect.width(), rect.height(), radius)
