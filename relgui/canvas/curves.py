"""Cubic curves between shapes. Points are complex numbers."""

from itertools import pairwise
from typing import NamedTuple

from PySide6.QtCore import QPointF


def qpoint(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


class Outline(NamedTuple):
    """A box with round corners."""

    centre: complex
    width: float
    height: float
    radius: float = 0.0

    def holds(self, point: complex, margin: float = 0.0) -> bool:
        offset = point - self.centre
        dx = abs(offset.real) - self.width / 2 + self.radius
        dy = abs(offset.imag) - self.height / 2 + self.radius
        return abs(complex(dx if dx > 0 else 0, dy if dy > 0 else 0)) <= self.radius + margin


class Curve(NamedTuple):
    start: complex
    first: complex
    second: complex
    end: complex

    def at(self, t: float) -> complex:
        s = 1 - t
        return s * s * (s * self.start + 3 * t * self.first) + t * t * (3 * s * self.second + t * self.end)

    def reversed(self) -> "Curve":
        return Curve(self.end, self.second, self.first, self.start)

    def leaving(self, outline: Outline) -> "Curve":
        """What is left of the curve once it is out of the outline in which it starts."""
        low, high = 0.0, next((step / 8 for step in range(1, 8) if not outline.holds(self.at(step / 8))), 0.0)
        for _ in range(10):
            middle = (low + high) / 2
            low, high = (middle, high) if outline.holds(self.at(middle), 0.5) else (low, middle)
        a, b, c = (p + (q - p) * high for p, q in pairwise(self))
        return Curve(self.at(high), b + (c - b) * high, c, self.end) if a != b else self

    def distance(self, point: complex) -> float:
        corners = [self.at(step / 24) for step in range(25)]
        return min(_to_segment(point, a, b) for a, b in pairwise(corners))


def _to_segment(point: complex, a: complex, b: complex) -> float:
    share = ((point - a) / (b - a)).real if a != b else 0.0
    return abs(point - a - (b - a) * min(1.0, max(0.0, share)))


def bowed(source: Outline, target: Outline, bend: float) -> Curve:
    """From centre to centre, `bend` to the left of the straight line at its middle."""
    start, end = source.centre, target.centre
    if start == end:
        reach = source.height + 40 + abs(bend)
        return Curve(start, start + complex(-70, -reach), start + complex(70, -reach), end)
    aside = (end - start) / abs(end - start) * -1j * bend * 4 / 3
    share = 1 / 3 if abs(bend) < 40 else 1 / 5  # a wide bow leaves steeply, to clear what it goes around
    return Curve(start, start + (end - start) * share + aside, end - (end - start) * share + aside, end)


def wired(source: Outline, target: Outline, bend: float) -> Curve:
    """From side to facing side, leaving and arriving square."""
    offset = target.centre - source.centre
    if bend or not offset:
        return bowed(source, target, bend)
    gap_x = abs(offset.real) - (source.width + target.width) / 2
    gap_y = abs(offset.imag) - (source.height + target.height) / 2
    if gap_x > 24 or gap_x > gap_y:
        way, gap, sizes = complex(1 if offset.real > 0 else -1), gap_x, (source.width, target.width)
    else:
        way, gap, sizes = (1j if offset.imag > 0 else -1j), gap_y, (source.height, target.height)
    start, end = source.centre + way * sizes[0] / 2, target.centre - way * sizes[1] / 2
    return Curve(start, start + way * max(gap * 0.55, 8), end - way * max(gap * 0.55, 8), end)
