"""Start a window, print the time at which it has been painted, and end. It imports nothing that a start would not.

The argument is "bare" for a plain Qt window; otherwise the arguments are those of `relgui`.
"""

import os
import sys
import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMainWindow, QWidget


def _end_if_ready() -> None:
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QMainWindow) and window.isVisible():
            canvas = window.findChild(QWidget, "canvas")
            if sys.argv[1:] in ([], ["bare"]) or (canvas and canvas.isVisible() and window.session.path):  # type: ignore[attr-defined]
                window.repaint()
                print(time.time(), time.process_time(), flush=True)
                os._exit(0)


if __name__ == "__main__":
    app = QApplication(["relgui"])
    (timer := QTimer(interval=1)).timeout.connect(_end_if_ready)
    timer.start()
    if sys.argv[1:] == ["bare"]:
        (bare := QMainWindow()).resize(1500, 940)
        bare.show()
        app.exec()
    else:
        from relgui.cli import main

        main()
