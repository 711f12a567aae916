"""What the tables of parameters and of parts share: typing in cells, and copying and pasting ranges."""

import csv
import io
import re
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QStyledItemDelegate, QTableView, QToolTip, QWidget

from core.errors import Refusal
from core.exchange.delimited_tables import delimited
from core.table import Row, Table
from relgui.session import Session
from relgui.widgets.keys import claims_key
from relgui.widgets.text import sentence, tooltip

Index = QModelIndex | QPersistentModelIndex
Cells = dict[tuple[int, int], str]  # (row, column) → typed text
ROOT = QModelIndex()
Role = Qt.ItemDataRole


class GridModel(QAbstractTableModel):
    refused = Signal(int, int, str, str)  # row, column, the typed text, why
    titles: tuple[str, ...] = ()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session

    def enter(self, cells: Cells) -> None:
        """Apply all of the typed texts as one undo step, or none of them and raise Refusal."""
        raise NotImplementedError

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return self.titles[section] if orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        try:
            if value != self.data(index, Role.EditRole):
                self.enter({(index.row(), index.column()): value})
        except Refusal as refusal:
            self.session.message.emit(str(refusal))
            self.refused.emit(index.row(), index.column(), value, str(refusal))
            return False
        return True


class _Delegate(QStyledItemDelegate):
    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if not (isinstance(editor, QLineEdit) and editor.isModified()):  # a refresh leaves typing alone
            super().setEditorData(editor, index)


class Grid(QTableView):
    """Copy, paste and Delete work on cells, as in a spreadsheet. One pasted value fills the selection."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(wordWrap=False)
        self.setTabKeyNavigation(False)
        self.setItemDelegate(_Delegate(self))
        self._model = model
        model.setParent(self)
        self.setModel(model)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        self.horizontalHeader().setHighlightSections(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        model.session.flush.connect(self.commit)
        model.refused.connect(self._type_on, Qt.ConnectionType.QueuedConnection)

    def commit(self) -> None:
        if self.state() == self.State.EditingState and (editor := self.indexWidget(self.currentIndex())):
            self.commitData(editor)

    def selected_cells(self) -> list[tuple[int, int]]:
        spans: Any = self.selectionModel().selection()
        return sorted(
            {(r, c) for s in spans for r in range(s.top(), s.bottom() + 1) for c in range(s.left(), s.right() + 1)}
        )

    def event(self, event: QEvent) -> bool:
        keys = QKeySequence.StandardKey
        return claims_key(event, keys.Copy, keys.Cut, keys.Paste, keys.Delete, keys.SelectAll) or super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = QKeySequence.StandardKey
        if event.matches(keys.Copy):
            self._copy()
        elif event.matches(keys.Paste):
            self._paste(list(csv.reader(io.StringIO(QGuiApplication.clipboard().text()[:10_000_000]), "excel-tab")))
        elif event.matches(keys.Delete):
            self._paste([[""]])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.state() != self.State.EditingState:
            if self.currentIndex().flags() & Qt.ItemFlag.ItemIsEditable:
                self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _type_on(self, row: int, column: int, text: str, why: str) -> None:
        """Refused text goes back into its cell, to be mended or given up with Esc."""
        if not (index := self._model.index(row, column)).isValid() or not self.isVisible():
            return
        self.setCurrentIndex(index)
        if self.state() != self.State.EditingState:
            self.edit(index)
        if isinstance(editor := self.indexWidget(index), QLineEdit):
            editor.setText(text)
            editor.setModified(True)
            QToolTip.showText(editor.mapToGlobal(editor.rect().bottomLeft()), tooltip(sentence(why)), editor)

    def _copy(self) -> None:
        cells, model = self.selected_cells(), self._model
        columns = tuple(map(str, sorted({column for _, column in cells})))
        rows: dict[int, Row] = {row: dict.fromkeys(columns, "") for row, _ in cells}
        for row, column in cells:
            rows[row][str(column)] = model.data(model.index(row, column), Role.EditRole)
        QGuiApplication.clipboard().setText(
            delimited(Table("", columns, list(rows.values())), "\t", "\n", header=False)
        )

    def _paste(self, rows: list[list[str]]) -> None:
        if not (chosen := self.selected_cells()) or not any(rows):
            return
        rows = [[re.sub(r"^'(?=[-+=@])", "", text) for text in line] for line in rows]  # the guard against formulas
        (top, left), model = chosen[0], self._model
        if len(rows) == 1 and len(rows[0]) == 1:
            cells = dict.fromkeys(chosen, rows[0][0])
        else:
            cells = {(top + r, left + c): text for r, line in enumerate(rows) for c, text in enumerate(line)}
        with model.session.refusals():
            if any(row >= model.rowCount() or column >= model.columnCount() for row, column in cells):
                raise Refusal("nothing was pasted: the copied cells do not fit below and to the right of this one")
            model.enter(
                {at: text for at, text in cells.items() if model.flags(model.index(*at)) & Qt.ItemFlag.ItemIsEditable}
            )
