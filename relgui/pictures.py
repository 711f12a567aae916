"""Pictures of diagrams and plots, and writing them as PNG, SVG or PDF."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtWidgets import QWidget

from core.errors import Refusal, quoted
from relgui.results.saving import save_as

FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document"}
DPI = 96
_PNG_SCALE = 3.0
_MAX_PIXELS = 40e6
_MAX_SIDE = 32_000  # pixels that Qt paints, in one direction
_MAX_PAGE = 19_000  # 200 inches, the largest page that PDF readers show


@dataclass(frozen=True)
class Picture:
    """`paint` draws from (0, 0) to `size`, in pixels at 96 dpi, in light colours. The paper is white already."""

    size: QSizeF
    paint: Callable[[QPainter], None]


def _paint(picture: Picture, device: QPaintDevice, scale: float = 1.0) -> None:
    painter = QPainter(device)
    try:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(scale, scale)
        painter.fillRect(QRectF(0, 0, picture.size.width(), picture.size.height()), Qt.GlobalColor.white)
        picture.paint(painter)
    finally:
        painter.end()


def picture_image(picture: Picture) -> QImage:
    """At three times the size, or as large as memory allows."""
    width, height = max(1.0, picture.size.width()), max(1.0, picture.size.height())
    scale = min(_PNG_SCALE, math.sqrt(_MAX_PIXELS / (width * height)), _MAX_SIDE / max(width, height))
    if scale < 0.5:
        raise Refusal("the picture is too large to be read as a PNG; save it as SVG, or collapse some groups")
    image = QImage(math.ceil(width * scale), math.ceil(height * scale), QImage.Format.Format_RGB32)
    image.fill(Qt.GlobalColor.white)
    _paint(picture, image, scale)
    image.setDotsPerMeterX(round(DPI * scale / 0.0254))
    image.setDotsPerMeterY(round(DPI * scale / 0.0254))
    return image


def picture_bytes(picture: Picture, suffix: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    width, height, suffix = picture.size.width(), picture.size.height(), suffix.lower()
    if suffix == ".png":
        picture_image(picture).save(buffer, "PNG")  # type: ignore[call-overload]
    elif suffix == ".svg":
        from PySide6.QtSvg import QSvgGenerator

        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
        svg.setOutputDevice(buffer)
        svg.setResolution(DPI)
        svg.setSize(picture.size.toSize())
        svg.setViewBox(QRectF(0, 0, width, height))
        svg.setTitle("RelGUI")
        svg.setDescription("")
        _paint(picture, svg)
    elif suffix == ".pdf":
        scale = min(1.0, _MAX_PAGE / max(width, height, 1.0))
        points = QSizeF(math.ceil(width * scale * 72 / DPI), math.ceil(height * scale * 72 / DPI))
        pdf = QPdfWriter(buffer)
        pdf.setCreator("RelGUI")
        pdf.setResolution(DPI)
        pdf.setPageSize(QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch))
        pdf.setPageMargins(QMarginsF(0, 0, 0, 0))
        _paint(picture, pdf, scale)
    else:
        raise Refusal(f"a picture is saved as .png, .svg or .pdf, not as {quoted(suffix)}")
    return bytes(buffer.data().data())


def ask_and_save(parent: QWidget, picture: Picture, name: str, say: Callable[[str], object] = lambda _: None) -> None:
    """Ask where to, and paint and write the picture off the UI thread. `say` hears how that goes."""
    save_as(parent, "Export picture", name, FORMATS, partial(picture_bytes, picture), say)
