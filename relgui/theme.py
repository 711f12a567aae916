"""The colours of the light and the dark theme. Views paint with `colours()`, and repaint on a palette change."""

from dataclasses import dataclass

from PySide6.QtGui import QGuiApplication


@dataclass(frozen=True)
class Colours:
    window: str
    surface: str  # panels, fields, blocks
    canvas: str
    border: str
    text: str
    muted: str
    wire: str
    accent: str
    accent_soft: str
    good: str
    warning: str
    error: str
    series: tuple[str, ...]  # for curves; told apart also with red-green colour blindness


LIGHT = Colours(
    "#f3f4f6", "#ffffff", "#fafbfc", "#d3d7de", "#1c2330", "#5d6778", "#6b7587", "#1f62d0", "#e1ebfb",
    "#0b7a5c", "#9a6200", "#c2341d", ("#0072b2", "#d55e00", "#009e73", "#b5589a", "#b88400", "#3d9ad1", "#555555"),
)  # fmt: skip
DARK = Colours(
    "#1c1f25", "#272b33", "#15171c", "#3d434f", "#e6e9ef", "#9aa3b3", "#8c96a8", "#6aa5ff", "#22364f",
    "#4cc9a0", "#e6b04a", "#ff8570", ("#56b4e9", "#f08a3c", "#2fc79b", "#e08fc0", "#f0e442", "#9c9cff", "#bbbbbb"),
)  # fmt: skip


def colours() -> Colours:
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT
