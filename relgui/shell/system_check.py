"""What to tell a user whose system lacks a display, or libraries that Qt needs."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libxcb-randr0 libxkbcommon-x11-0"
)
_FEDORA = (
    "mesa-libEGL mesa-libGL glib2 dbus-libs fontconfig dejavu-sans-fonts "
    "xcb-util-cursor xcb-util-wm xcb-util-keysyms libxkbcommon-x11"
)
_WITHOUT = "The commands relgui eval, run and check need no window."


def advice(cause: str) -> str:
    """For a library that could not be loaded."""
    lines = [f"RelGUI cannot open its window: {cause}"]
    if sys.platform == "linux":
        lines += ["Qt needs some system libraries. On Debian or Ubuntu, install them with"]
        lines += [f"    sudo apt install {DEBIAN_PACKAGES}", "and on Fedora with", f"    sudo dnf install {_FEDORA}"]
    return "\n".join([*lines, _WITHOUT])


def _diagnosis(said: str) -> str:
    from PySide6.QtCore import QLibraryInfo

    if sys.platform != "linux":
        return advice(said)
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    try:
        ctypes.CDLL(str(Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")))
    except OSError as error:
        return advice(str(error))
    if (platform := os.environ.get("QT_QPA_PLATFORM", "xcb")) not in ("", "xcb"):
        cause = f"Qt cannot start the platform {platform}, which QT_QPA_PLATFORM asks for"
    elif display:
        cause = f"the display {display} does not answer"
    else:
        cause = "there is no display (neither DISPLAY nor WAYLAND_DISPLAY is set)"
    return (
        f"RelGUI cannot open its window: {cause}.\n"
        f"Start it from a desktop, through ssh -X, or under xvfb-run (package xvfb).\n{_WITHOUT}"
    )


@contextmanager
def instead_of_abort() -> Iterator[None]:
    """Qt aborts the process when it finds no platform to start on. Within this, it exits with advice and status 2."""
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler

    said: list[str] = []

    def handle(kind: QtMsgType, _: object, message: str) -> None:
        said.append(message)
        if kind == QtMsgType.QtFatalMsg:
            print(_diagnosis(said[0]), file=sys.stderr, flush=True)
            os._exit(2)

    qInstallMessageHandler(handle)
    try:
        yield
    finally:
        qInstallMessageHandler(None)
    for message in said:
        print(message, file=sys.stderr)
