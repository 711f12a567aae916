"""A real window on an X server of its own, driven by xdotool."""

import json
import os
import select
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

PATIENCE = 90  # seconds; only a failing test waits this long
ROOT = Path(__file__).parents[2]


@contextmanager
def running(*command, **options):
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def read_line(process):
    assert select.select([process.stdout], [], [], PATIENCE)[0], f"{process.args[0]} does not answer"
    return process.stdout.readline()


class Screen:
    """Places and conditions are expressions for `probe.py`."""

    def __init__(self, window, environment, log):
        self._window, self._environment, self.log = window, environment, log

    def _ask(self, expression):
        print(json.dumps(expression), file=self._window.stdin, flush=True)
        line = read_line(self._window)
        assert line, f"the window has closed:\n{self.log.read_text()}"
        return json.loads(line)

    def read(self, expression):
        reply = self._ask(expression)
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def wait(self, expression, accept=bool, meanwhile=lambda: None):
        deadline = time.monotonic() + PATIENCE
        while not ("value" in (reply := self._ask(expression)) and accept(reply["value"])):
            if time.monotonic() > deadline:
                picture = self.photograph(self.log.with_suffix(".png"))
                pytest.fail(f"waited for {expression}: {reply}\nsee {picture}\n{self.log.read_text()}")
            meanwhile()
            time.sleep(0.02)
        return reply["value"]

    def photograph(self, path):
        self.read(f"app.primaryScreen().grabWindow(0).save({str(path)!r})")
        return path

    def xdotool(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self._environment, check=True, timeout=PATIENCE)

    def place(self, where):
        """Once layouts have come to rest."""
        seen = []
        return self.wait(where, lambda point: seen.append(point) or seen[-2:] == [point, point])

    def click(self, where):
        self.xdotool("mousemove", *self.place(where), "click", 1)

    def type(self, words, key="Return"):
        self.xdotool("type", "--delay", 2, "--", words)
        self.xdotool("key", key)

    @contextmanager
    def edit(self):
        """Waits until what is done inside has become one undo step."""
        steps = self.read("session.history.index()")
        yield
        self.wait(f"session.history.index() == {steps + 1}")

    def drag(self, start, end, hint="", key=None, before_drop=lambda: None):
        """Lets go only when the canvas has the pointer at the end, and its preview says `hint`."""
        (x0, y0), (x1, y1) = self.place(start), self.place(end)
        with self.edit():
            self.xdotool("mousemove", x0, y0, "mousedown", 1, *(("keydown", key) if key else ()))
            for share in (0.05, 0.15, 0.4, 0.8):
                self.xdotool("mousemove", round(x0 + (x1 - x0) * share), round(y0 + (y1 - y0) * share))
                self.read("None")
            self.wait(
                f"canvas.gesture and {hint!r} in canvas.gesture.hint and on(canvas, canvas.pointer.toPoint())",
                lambda at: at and abs(at[0] - x1) + abs(at[1] - y1) <= 1,
                lambda: self.xdotool("mousemove", x1 + 1, y1, "mousemove", x1, y1),
            )
            before_drop()
            self.xdotool("mouseup", 1, *(("keyup", key) if key else ()))

    def choose(self, command):
        self.click(f"command({command!r})")
        self.wait("app.activePopupWidget() is not None")
        self.click(f"command({command!r})")
        self.wait("app.activePopupWidget() is None")

    def select(self, name):
        self.click(f"item({name!r})")
        self.wait(f"session.selection == (uid({name!r}),) and canvas.hasFocus()")

    def fill(self, widget, words):
        self.click(f"on({widget})")
        self.wait(f"{widget}.hasFocus()")
        self.xdotool("key", "ctrl+a")
        with self.edit():
            self.type(words)

    def type_on_canvas(self, words):
        self.wait("canvas.field.hasFocus()")
        with self.edit():
            self.type(words)

    def rename(self, old, new):
        self.select(old)
        self.xdotool("key", "F2")
        self.type_on_canvas(new)


@contextmanager
def open_screen(home, folder, size="1600x1000"):
    """`home` takes the settings, and `folder` the files that are saved."""
    log = folder / "window.log"
    with ExitStack() as stack:
        quiet = subprocess.DEVNULL
        server = stack.enter_context(
            running(
                "Xvfb", "-displayfd", "1", "-screen", "0", f"{size}x24", "-nolisten", "tcp", "-noreset", stderr=quiet
            )
        )
        number = read_line(server).strip()
        assert number, "Xvfb did not start"
        environment = os.environ | {"DISPLAY": f":{number}", "QT_QPA_PLATFORM": "xcb", "QT_SCALE_FACTOR": "1"}
        environment |= {"HOME": str(folder), "XDG_CONFIG_HOME": str(home), "RELGUI_HOME": str(home)}
        options = {
            "stdin": subprocess.PIPE,
            "stderr": stack.enter_context(log.open("w")),
            "env": environment,
            "cwd": ROOT,
        }
        screen = Screen(
            stack.enter_context(running(sys.executable, "-m", "tests.screen.probe", **options)), environment, log
        )
        screen.wait("window.isActiveWindow() and canvas.isVisible()")
        yield screen
        assert "Traceback" not in log.read_text()


@pytest.fixture
def screen(home, tmp_path):
    if missing := [program for program in ("Xvfb", "xdotool") if not shutil.which(program)]:
        pytest.skip(f"real mouse drags need {' and '.join(missing)}")
    with open_screen(home, tmp_path) as opened:
        yield opened
