"""SCRAM, which is a program and not a library: its time includes starting it and reading the file."""

import re
import shutil
import subprocess
from pathlib import Path

if not shutil.which("scram"):
    raise ImportError("no program named 'scram'")


def probability(tree: Path) -> float:
    """Exact, from its decision diagram. Cut sets are limited to order 1, since listing them is not the job."""
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", str(tree)]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return float(re.findall(r'<sum-of-products[^>]*probability="([^"]*)"', report)[0])
