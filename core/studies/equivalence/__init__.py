"""Equivalence factors: by how much must some units improve to equal another design?"""

from core.studies.equivalence.study import check, run

__all__ = ["check", "run"]
