"""Clips on the system's clipboard, where other windows find them too. A clip is the text of a project file."""

import json

from PySide6.QtCore import QUuid
from PySide6.QtGui import QGuiApplication

from core.errors import Refusal
from core.project.document import Project
from core.project.edits.clipboard import Origin
from core.project.files import loads, to_data
from relgui.session import Session

_TITLE = "Copied items"


class Clipboard:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.start_anew()

    def start_anew(self) -> None:
        """Call when another project is opened: what was copied until now comes from elsewhere."""
        self._project = QUuid.createUuid().toString()

    @property
    def _source(self) -> str:
        return f"{self._project} {self._session.model_name}"

    def put(self, clip: Project) -> None:
        QGuiApplication.clipboard().setText(json.dumps(to_data(clip.but(title=_TITLE, notes=self._source))))

    def take(self) -> tuple[Project, Origin]:
        text = QGuiApplication.clipboard().text()
        if f'"title": "{_TITLE}"' not in text[:200]:
            raise Refusal("the clipboard holds no blocks or states")
        clip = loads(text)
        if clip.notes == self._source:
            return clip, "this model"
        return clip, "this project" if clip.notes.startswith(self._project) else "elsewhere"
