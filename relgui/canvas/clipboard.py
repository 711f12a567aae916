"""Clips on the system's clipboard, where other windows find them too."""

from PySide6.QtCore import QMimeData, QUuid
from PySide6.QtGui import QGuiApplication

from core.errors import Refusal
from core.project.document import Project
from core.project.edits.clipboard import Origin
from core.project.files import dumps, loads
from core.storage import decode
from relgui.session import Session

ITEMS = "application/x-relgui-items"
_SOURCE = "application/x-relgui-source"


class Clipboard:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.start_anew()

    def start_anew(self) -> None:
        """Call when another project is opened: what was copied until now comes from elsewhere."""
        self._project = QUuid.createUuid().toString()

    def put(self, clip: Project) -> None:
        data = QMimeData()
        data.setData(ITEMS, dumps(clip).encode())
        data.setData(_SOURCE, f"{self._project}{self._session.model_name}".encode())
        QGuiApplication.clipboard().setMimeData(data)

    def take(self) -> tuple[Project, Origin]:
        data = QGuiApplication.clipboard().mimeData()
        if data is None or not data.hasFormat(ITEMS):
            raise Refusal("the clipboard holds no blocks or states")
        clip, source = loads(decode(bytes(data.data(ITEMS).data()))), bytes(data.data(_SOURCE).data())
        if source == f"{self._project}{self._session.model_name}".encode():
            return clip, "this model"
        return clip, "this project" if source.startswith(self._project.encode()) else "elsewhere"
