"""The few strokes that everything on the canvas is made of."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from relgui.canvas.lettering import Style, fitted, font


@lru_cache(maxsize=512)
def pen(colour: str, width: float = 1.0, dashed: bool = False) -> QPen:
    result = QPen(QColor(colour), width)
    result.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    if dashed:
        result.setCapStyle(Qt.PenCapStyle.FlatCap)
        result.setDashPattern([3.0, 2.2])
    return result


@lru_cache(maxsize=512)
def brush(colour: str | None) -> QBrush:
    return QBrush(QColor(colour)) if colour else QBrush()


def faint(colour: str, opacity: float) -> str:
    return f"#{round(opacity * 255):02x}{colour[1:]}"


def rounded(
    painter: QPainter,
    rect: QRectF,
    radius: float,
    fill: str | None,
    edge: str | None = None,
    width: float = 1.0,
    dashed: bool = False,
) -> None:
    painter.setPen(pen(edge, width, dashed) if edge else Qt.PenStyle.NoPen)
    painter.setBrush(brush(fill))
    painter.drawRoundedRect(rect, radius, radius)


def disc(
    painter: QPainter, centre: QPointF, radius: float, fill: str, edge: str | None = None, width: float = 1
) -> None:
    painter.setPen(pen(edge, width) if edge else Qt.PenStyle.NoPen)
    painter.setBrush(brush(fill))
    painter.drawEllipse(centre, radius, radius)


def polyline(painter: QPainter, origin: QPointF, steps: list[tuple[float, float]], colour: str, width: float) -> None:
    painter.setPen(pen(colour, width))
    painter.drawPolyline([origin + QPointF(x, y) for x, y in steps])


def write(
    painter: QPainter, at: QPointF, text: str, style: Style, colour: str, room: float = 1e6, centred: bool = False
) -> float:
    """One line of plain text on the baseline through `at`. Gives its width."""
    if not text:
        return 0.0
    text, width = fitted(text, style, room)
    painter.setFont(font(style))
    painter.setPen(pen(colour))
    painter.drawText(QPointF(at.x() - width / 2, at.y()) if centred else at, text)
    return width


def write_number(painter: QPainter, at: QPointF, text: str, colour: str, room: float, centred: bool = False) -> None:
    """A result is set smaller until it fits, and never cut: it would read as another number."""
    scale = room / max(room, fitted(text, "strong")[1])
    if scale == 1:
        write(painter, at, text, "strong", colour, centred=centred)
        return
    painter.save()
    painter.translate(at)
    painter.scale(scale, scale**0.5)
    write(painter, QPointF(), text, "strong", colour, centred=centred)
    painter.restore()
