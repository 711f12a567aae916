"""Jobs that need a fresh interpreter."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import Skipped

_ROOT = Path(__file__).parent.parent


def python(*arguments: object) -> str:
    """What it prints. It keeps bytecode as an installation does, and has settings of its own."""
    with tempfile.TemporaryDirectory() as home:
        settings = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "RELGUI_HOME": home, "PYTHONDONTWRITEBYTECODE": ""}
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=_ROOT, env=settings, capture_output=True, text=True, timeout=600)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def peak_bytes(code: str) -> tuple[str, int]:
    """What the code prints, and the most memory that its whole process held."""
    if not Path("/proc/self/status").exists():
        raise Skipped("peak memory is read only on Linux")
    output, _, status = python("-c", f"{code}\nprint(open('/proc/self/status').read())").partition("Name:")
    return output, 1024 * int(status.partition("VmHWM:")[2].split()[0])
