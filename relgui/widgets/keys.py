"""Keys that a panel keeps for itself, though the diagram has commands on them."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence


def claims_key(event: QEvent, *keys: QKeySequence.StandardKey) -> bool:
    """For a widget's `event`: while it has the focus, F2 and these keys come to it and trigger no shortcut."""
    asked = event.type() == QEvent.Type.ShortcutOverride
    if asked and isinstance(event, QKeyEvent) and (event.key() == Qt.Key.Key_F2 or any(map(event.matches, keys))):
        event.accept()
        return True
    return False
