"""The fonts of the canvas, and how wide a text is in them."""

import threading
from functools import lru_cache
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetricsF, QGuiApplication

Style = Literal["name", "small", "strong"]
READABLE = 0.4  # below this zoom a large drawing has no words


def font(style: Style) -> QFont:
    """Each thread has its own, since pictures are painted off the UI thread."""
    return _font(style, threading.get_ident())


@lru_cache(maxsize=64)
def _font(style: Style, thread: int) -> QFont:
    """Sized in pixels and not hinted, so that text scales with the drawing and looks alike on every device."""
    result = QFont(QGuiApplication.font())
    result.setPixelSize(13 if style == "name" else 11)
    result.setWeight(QFont.Weight.Normal if style == "small" else QFont.Weight.DemiBold)
    result.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return result


def _metrics(style: Style) -> QFontMetricsF:
    return QFontMetricsF(font(style))


@lru_cache(maxsize=4096)
def _advance(character: str, style: Style) -> float:
    return _metrics(style).horizontalAdvance(character)


def rough_width(text: str, style: Style) -> float:
    """Without kerning, which makes it quick enough to size thousands of blocks."""
    return sum([_advance(character, style) for character in text[:80]])


@lru_cache(maxsize=8192)
def fitted(text: str, style: Style, room: float = 1e6) -> tuple[str, float]:
    """The text on one line and cut to the room, and its width."""
    text = _metrics(style).elidedText(" ".join(text[:300].split()), Qt.TextElideMode.ElideRight, room)
    return text, _metrics(style).horizontalAdvance(text)
