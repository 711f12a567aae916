"""Equivalence factors the plain way, on our own solver: one scalar root search for each cell."""

import math
from collections.abc import Callable
from typing import Any

from scipy.optimize import brentq

from core.context import Context
from core.project.document import Project
from core.project.values import Scope
from core.solve.evaluate import evaluate
from core.studies.equivalence.designs import Improve, redesign
from core.studies.equivalence.units import Units

_FARTHEST = 30.0  # |ln factor|


def factors(project: Project, measure: str, rows: list[Any]) -> Callable[[], list[float]]:
    """The search for the rows of a study. It is handed each row's target and improved design."""

    def design(row: Any) -> tuple[Project, str]:
        units = Units(project, Scope(project))
        changes = dict.fromkeys(units.of_set(row["model"], row["improved"]), Improve(**{row["improve"]: "factor"}))
        return redesign(units, row["model"], changes)

    def search(row: Any, improved: Project, model: str) -> float:
        sign, context = 1 if row["improve"] == "increase" else -1, Context()

        def miss(x: float) -> float:
            return (
                evaluate(improved, model, [measure], {"factor": math.exp(sign * x)}, context)[0].value[0]
                - row["target"]
            )

        try:
            return math.exp(sign * brentq(miss, 0, _FARTHEST, xtol=1e-12))
        except ValueError:  # both ends lie on one side of the target
            return math.nan

    cells = [(row, *design(row)) for row in rows]
    return lambda: [search(*cell) for cell in cells]
