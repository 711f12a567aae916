"""Holds a study's form, which is built and kept up to date only while it is in view."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea

from core.errors import Problem
from relgui.session import Session
from relgui.studies.forms.form import StudyForm


class FormPage(QScrollArea):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__(widgetResizable=True)
        self._session, self._name = session, name
        self._problem: Problem | None = None
        self.form: StudyForm | None = None
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def follow(self, name: str) -> None:
        """Catch up with the project, in which the study now has this name."""
        self._name = name
        if self.form:
            self.form.name = name
        if self.isVisible() and name in self._session.project.studies:
            if self.form:
                self.form.refresh()
            else:
                self.form = StudyForm(self._session, name)
                self.setWidget(self.form)
                self.setFocusProxy(next(iter(self.form.editors.values())))
            self.form.mark(self._problem)

    def mark(self, problem: Problem | None) -> None:
        self._problem = problem
        if self.form:
            self.form.mark(problem)

    def showEvent(self, event: QShowEvent) -> None:
        self.follow(self._name)
