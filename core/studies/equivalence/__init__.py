"""Equivalence factors: by how much must some units improve to equal another design?"""

from core.studies.equivalence.checks import check
from core.studies.equivalence.study import run

__all__ = ["check", "run"]
