"""Where an improved design crosses the level of the other one, and factors against a varied name."""

import numpy as np

from core.context import Context
from core.project.document import Project
from core.project.studies import EquivalenceStudy
from core.studies.equivalence.explain import crossing
from core.table import Row
from relgui.plots.figure import Axis, Curve, Figure, Mark
from relgui.studies.figures.columns import Parts, complements, curve_of, grouped, measure_axis, numbers, varied_axis
from relgui.studies.figures.curves import capped, longest
from relgui.tables.numbers import is_simulated, shown_cell

CROSSING = "Crossing"
FACTORS = {
    "reduce": "Factor ρ on the hazard",
    "increase": "Factor σ on the speed of repair",
    "stretch": "Factor ρ by which life is divided",
}


def crossing_figure(project: Project, name: str, row: Row, context: Context) -> Figure:
    study = project.studies[name]
    assert isinstance(study, EquivalenceStudy)
    rows = sorted(crossing(project, name, row, context).rows, key=lambda point: point["factor"])  # type: ignore[arg-type, return-value]
    factors, values, error = (numbers(rows, column) for column in ("factor", "value", "error"))
    limits = (values - error, values + error) if is_simulated(row) else None
    curve = Curve("", factors, values, complement=complements(rows), limits=limits)
    other = f"{row['duplication']} twin" if row["duplication"] else study.target_model or "target"
    level, factor, marks = row["target"], row["factor"], []
    if isinstance(level, float):
        marks.append(Mark(f"{other}: {shown_cell(level)}", y=level))
        if isinstance(factor, float):
            marks.append(Mark(f"{'σ' if row['improve'] == 'increase' else 'ρ'} = {shown_cell(factor)}", factor, level))
    wide = len(rows) > 2 and factors[0] > 0 and np.median(factors) < 0.2 * factors[-1]
    across = Axis(FACTORS[str(row["improve"])], log=bool(wide))
    return Figure(CROSSING, across, measure_axis(project, study.measure), (curve,), marks=tuple(marks))


def figures(project: Project, study: EquivalenceStudy, parts: Parts) -> list[Figure]:
    rows = parts[""]
    if not study.vary or not rows:
        return []
    x = longest(study.vary, rows)
    across = varied_axis(project, study.vary, x, numbers(rows, x))
    pages = [name for name in ("model", "improve", "duplication") if len(grouped(rows, name)) > 1]
    keys = [name for name in (*study.vary, "improved", "duplicated") if name != x and len(grouped(rows, name)) > 1]
    result = []
    for page, its in grouped(rows, *pages).items():
        curves = (
            curve_of("; ".join(f"{k} {shown_cell(v)}" for k, v in zip(keys, key, strict=True)), own, x, "factor")
            for key, own in grouped(its, *keys).items()
        )
        solved = tuple(curve for curve in curves if np.isfinite(curve.y).any())
        if solved:
            title = " · ".join((f"Factors against {x}", *map(str, page)))
            result.append(capped(Figure(title, across, Axis(FACTORS[str(its[0]["improve"])]), solved)))
    return result
