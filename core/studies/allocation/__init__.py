"""Redundancy allocation: how many of each block, and which part, within limits on cost and weight."""

from core.studies.allocation.study import check, design, run

__all__ = ["check", "design", "run"]
