"""The bottom of the window: live results, and a tab for each study."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from relgui.session import Session


class ResultsPanel(QWidget):
    maximised_changed = Signal(bool)  # the window gives it all its room, or takes it back
    attention = Signal()  # something was opened here, so the panel should be visible

    def __init__(self, session: Session, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.session = session
        self.commands: dict[str, QAction] = {}

    def sweep(self, parameter: str) -> None:
        """Add a study that plots a measure against the parameter."""

    def equivalence_for(self, unit_names: Sequence[str]) -> None:
        """Add a study of what a spare for these units is worth."""

    def shutdown(self) -> None:
        """Stop all background work."""
