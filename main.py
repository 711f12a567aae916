"""Start RelGUI from a checkout."""

import sys

from relgui.cli import main

if __name__ == "__main__":
    sys.exit(main())
