"""Tab goes through the window as it stands on the screen, whenever and in whatever order its parts were made."""

from collections.abc import Iterator
from functools import cmp_to_key

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget


def _by_place(first: QWidget, second: QWidget) -> int:
    a, b = first.geometry(), second.geometry()
    return a.left() - b.left() if a.top() < b.bottom() and b.top() < a.bottom() else a.top() - b.top()


def _stops(widget: QWidget) -> Iterator[QWidget]:
    if widget.focusPolicy() & Qt.FocusPolicy.TabFocus and not widget.focusProxy():
        yield widget
    children = widget.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)
    usable = (child for child in children if child.isVisible() and child.isEnabled() and not child.isWindow())
    for child in sorted(usable, key=cmp_to_key(_by_place)):
        yield from _stops(child)


def step_focus(window: QWidget, forward: bool) -> bool:
    """False if the focus is on nothing that Tab stops at."""
    stops = list(_stops(window))
    if (current := window.focusWidget()) not in stops:
        return False
    reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
    stops[(stops.index(current) + (1 if forward else -1)) % len(stops)].setFocus(reason)
    return True
