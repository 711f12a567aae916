"""Painting a drawing: frames, then wires and arrows, then what stands on them."""

from collections import defaultdict

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from relgui.canvas.drawing import FRAMES, Arrow, Drawing, Shape
from relgui.canvas.lettering import READABLE, fitted
from relgui.canvas.look import Look, mix
from relgui.canvas.shapes import paint_frame, paint_shape, paint_signs
from relgui.canvas.strokes import pen, rounded, write


def paint(painter: QPainter, drawing: Drawing, look: Look, area: QRectF, zoom: float = 1.0) -> None:
    """Paint what lies in the area. The painter is in the drawing's coordinates."""
    area = area.adjusted(-40, -30, 40, 30)
    shapes, arrows = drawing.shapes_in(area), drawing.arrows_in(area)
    detailed = zoom >= READABLE or len(drawing.shapes) + len(drawing.arrows) < 300
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, detailed)
    if not detailed:
        _overview(painter, drawing, look, area, shapes, arrows, zoom)
        return
    frames = [shape for shape in shapes if shape.box.kind in FRAMES]
    for shape in frames:
        paint_frame(painter, shape, look)
    _wires(painter, drawing, look, area, 1.5)
    for shape in frames:
        paint_signs(painter, shape, look)
    arrows.sort(key=lambda arrow: (not look.is_faded(arrow.uid), arrow.uid in look.selection))
    for arrow in arrows:
        _arrow(painter, arrow, look)
    for shape in shapes:
        if shape.box.kind not in FRAMES:
            paint_shape(painter, shape, look, drawing)
    for arrow in arrows:
        if arrow.label and not look.is_faded(arrow.uid):
            _label(painter, arrow, look)


def _wires(painter: QPainter, drawing: Drawing, look: Look, area: QRectF, width: float, least: float = 0.0) -> None:
    live = look.outcome.live if look.outcome else ()
    left, top, right, bottom = area.left(), area.top(), area.right(), area.bottom()
    batches: dict[tuple[bool, bool], list[QLineF]] = defaultdict(list)
    owners = {}
    for a, b, c, d, uid, dashed in drawing.wires_in(area):
        if c - a + d - b >= least:
            key = uid in live, dashed and not least
            owners[key] = uid
            batches[key].append(
                QLineF(a, b, c, d) if dashed else QLineF(max(a, left), max(b, top), min(c, right), min(d, bottom))
            )
    for key in sorted(batches):
        painter.setPen(pen(look.wire(owners[key]), width * (1.5 if key[0] else 1), dashed=key[1]))
        painter.drawLines(batches[key])


def _arrow_colour(arrow: Arrow, look: Look) -> str:
    if arrow.uid in look.selection:
        return look.colours.accent
    return look.severity(look.problems[arrow.uid]) if arrow.uid in look.problems else look.wire(arrow.uid)


def _arrow(painter: QPainter, arrow: Arrow, look: Look) -> None:
    colour = _arrow_colour(arrow, look)
    strong = arrow.uid in look.selection or (look.outcome is not None and arrow.uid in look.outcome.live)
    painter.strokePath(arrow.path, pen(colour, 2.2 if strong else 1.5, dashed=getattr(arrow.record, "repair", False)))
    painter.setPen(pen(colour, 1.0))
    painter.setBrush(QColor(colour))
    for head in arrow.heads:
        painter.drawPolygon(head)


def _label(painter: QPainter, arrow: Arrow, look: Look) -> None:
    rect, marked = arrow.label_rect, arrow.uid in look.selection or arrow.uid in look.problems
    edge = _arrow_colour(arrow, look) if marked else mix(look.paper, look.colours.wire, 0.25)
    rounded(painter, rect, 5, mix(look.paper, "#f5c400", 0.3) if arrow.uid in look.found else look.paper, edge)
    text = fitted(arrow.label, "small", 200)[0]
    write(painter, QPointF(rect.center().x(), rect.top() + 13), text, "small", look.colours.text, centred=True)


def _overview(
    painter: QPainter, drawing: Drawing, look: Look, area: QRectF, shapes: list[Shape], arrows: list[Arrow], zoom: float
) -> None:
    """Plain boxes and lines in a few batches, leaving out what is smaller than a pixel."""
    frames, solids = defaultdict(list), defaultdict(list)
    for shape in shapes:
        if shape.box.kind not in FRAMES:
            solids[look.ink(shape)].append(shape.rect)
        elif shape.uid in look.selection or (shape.box.kind == "group" and zoom > 0.08):
            frames[look.ink(shape).edge].append(shape.rect)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for edge, rects in frames.items():
        painter.setPen(pen(edge, 0))
        painter.drawRects(rects)
    _wires(painter, drawing, look, area, 0, least=1.5 / zoom)
    chords = defaultdict(list)
    for arrow in arrows:
        chords[_arrow_colour(arrow, look)].append(arrow.chord)
    for colour, lines in chords.items():
        painter.setPen(pen(colour, 0))
        painter.drawLines(lines)
    for ink, rects in sorted(solids.items(), key=lambda entry: entry[0].width):
        painter.setPen(pen(ink.edge, 0))
        painter.setBrush(QColor(mix(ink.fill, ink.edge, 0.35) if ink.width >= 2 else ink.fill))
        painter.drawRects(rects)
