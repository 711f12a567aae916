"""Simulated histories: the spread of downtime, the number of outages, their causes, and one run in time."""

import numpy as np

from core.project.document import Project
from core.project.studies import SimulationStudy
from core.table import Row
from relgui.plots.figure import Axis, Bars, Curve, Figure, Mark
from relgui.studies.figures.columns import Parts, by_model, grouped, histogram_of, numbers, titled, with_unit
from relgui.studies.figures.importance import MOST_BARS, ranked_bars
from relgui.tables.numbers import shown_cell

SYSTEM = "Whole system"
_RUNS = Axis("Runs", zero=True, whole=True)


def figures(project: Project, study: SimulationStudy, parts: Parts) -> list[Figure]:
    models = by_model(parts[""])
    downtime, outages, causes, timeline = (
        by_model(parts.get(part, [])) for part in ("downtime", "outages", "causes", "timeline")
    )
    yearly, result = with_unit("Downtime per year", 1, project), []
    for model, summary in models.items():
        if model in downtime:
            marks = tuple(
                Mark(f"{name}: {shown_cell(value)}", x=value)
                for row in summary
                for name in ("mean", "95%")
                if row["quantity"] == "downtime per year" and isinstance(value := row[name], float)
            )
            curves = (histogram_of("", downtime[model]),)
            result.append(Figure(titled("Downtime per year", model, models), Axis(yearly), _RUNS, curves, marks=marks))
        if model in outages:
            counts = Curve("", numbers(outages[model], "outages"), numbers(outages[model], "runs"), "marked")
            across = Axis("Outages in a run", whole=True)
            result.append(Figure(titled("Number of outages", model, models), across, _RUNS, (counts,)))
        if model in causes:
            result.append(ranked_bars(titled("Causes", model, models), yearly, causes[model], "unit", "downtime"))
        if model in timeline:
            result.append(_timeline(project, titled("Timeline of one run", model, models), timeline[model]))
    return result


def _timeline(project: Project, title: str, rows: list[Row]) -> Figure:
    """What is not up is drawn; the units with most to show come first."""
    end, events = numbers(rows, "to").max(), [row for row in rows if row["state"] not in ("up", "running")]
    units = grouped(events, "unit")
    names = ["", *sorted((unit for (unit,) in units if unit), key=lambda unit: -len(units[unit,]))]
    place = {name: index for index, name in enumerate(names[:MOST_BARS])}
    bars = []
    for index, ((state,), its) in enumerate(grouped([row for row in events if row["unit"] in place], "state").items()):
        lines = np.array([place[str(row["unit"])] for row in its], dtype=float)
        bars.append(Bars(lines, numbers(its, "from"), numbers(its, "to"), 1 if state == "down" else 2 + index, state))
    note = f"{MOST_BARS - 1} of {len(names) - 1:,} units" if len(names) > MOST_BARS else ""
    axes = Axis(with_unit("Time", 1, project), zero=True), Axis(names=(SYSTEM, *list(place)[1:]))
    note = note if events else "Nothing failed in this run"
    return Figure(title, *axes, bars=tuple(bars), marks=(Mark("", x=end),), note=note)
