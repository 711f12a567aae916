"""Starting the window. Qt is imported late, so that a system that cannot run it gets advice and not a crash."""

import gc
import signal
import sys
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from relgui.shell.system_check import advice, instead_of_abort

if TYPE_CHECKING:
    from PySide6.QtCore import QCoreApplication


@cache
def _freeze(modules: int) -> None:
    """Once for each number of loaded modules."""
    gc.freeze()


def application() -> "QCoreApplication | None":
    """Qt's application object; None, after advice to the user, if Qt cannot be loaded."""
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        print(advice(str(error)), file=sys.stderr)
        return None
    with instead_of_abort():
        return QApplication.instance() or QApplication(["relgui"])


def run(path: str | None = None) -> int:
    """Open the window, with the project at `path` if one is given. Returns the exit status."""
    if (app := application()) is None:
        return 2

    from PySide6.QtCore import QTimer
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from relgui.paths import resource
    from relgui.session import Session
    from relgui.shell.faults import catch_faults
    from relgui.window import MainWindow

    QApplication.setApplicationName("RelGUI")
    QApplication.setDesktopFileName("relgui")
    QApplication.setWindowIcon(QIcon(str(resource("icons", "relgui.svg"))))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it; the autosave has the work
    window = MainWindow(Session(), start_page=True)
    # A full collection over the libraries takes up to 0.1 s, so each is set aside once it is loaded.
    freezer = QTimer(window, interval=1000)
    freezer.timeout.connect(lambda: _freeze(len(sys.modules)))
    freezer.start()
    with catch_faults(window, window.documents.autosave.write):
        if sys.platform == "darwin":  # the Finder sends files as events
            app.installEventFilter(window.documents)
        window.show()
        QTimer.singleShot(0, lambda: window.documents.begin(Path(path) if path else None))
        return app.exec()
