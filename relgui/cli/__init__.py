"""The `relgui` command. Only opening the window and drawing a report load Qt."""

import os
import sys
from collections.abc import Sequence

from core.errors import Cancelled, Refusal
from relgui.cli.arguments import parse
from relgui.cli.terminal import complain, prepare_streams


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 2 bad input or a stated limit, 130 interrupted."""
    if getattr(sys, "frozen", False):
        from multiprocessing import freeze_support

        freeze_support()
    prepare_streams()
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        if arguments.command is None and arguments.self_test:
            from relgui import self_test

            return self_test.run()
        if arguments.command is None:
            from relgui.app import run

            return run(arguments.file)
        if arguments.command in ("import", "export"):
            from relgui.cli.exchange import COMMANDS
        else:
            from relgui.cli.commands import COMMANDS

        status = COMMANDS[arguments.command](arguments)
        sys.stdout.flush()
        return status
    except Refusal as refusal:
        complain(refusal)
        return 2
    except MemoryError:
        complain("there is not enough memory for this job")
        return 2
    except (KeyboardInterrupt, Cancelled):
        complain("interrupted")
        return 130
    except BrokenPipeError:  # the reader has seen enough, as `head` does
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
