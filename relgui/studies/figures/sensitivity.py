"""Tornado plots of rank correlations and elasticities, and the spread of the measure."""

from dataclasses import replace

import numpy as np

from core.project.document import Project
from core.project.studies import SensitivityStudy
from relgui.plots.figure import Axis, Figure, Mark
from relgui.studies.figures.columns import Parts, by_model, histogram_of, measure_axis, measure_title, numbers, titled
from relgui.studies.figures.importance import ranked_bars
from relgui.tables.numbers import shown_cell
from relgui.widgets.text import localised

MARKED = ("5%", "50%", "95%")
SIGNIFICANT = 0.05


def figures(project: Project, study: SensitivityStudy, parts: Parts) -> list[Figure]:
    models, histograms = by_model(parts[""]), by_model(parts.get("histogram", []))
    percentiles, measure = by_model(parts.get("percentiles", [])), measure_title(project, study.measure)
    result = []
    for model, rows in models.items():
        doubtful = numbers(rows, "p_value") > SIGNIFICANT
        starred = [
            row | {"parameter": f"{row['parameter']}{' *' * int(star)}"}
            for row, star in zip(rows, doubtful, strict=True)
        ]
        label = f"Partial rank correlation with {measure}"
        tornado = ranked_bars(titled("Tornado plot", model, models), label, starred, "parameter", "prcc")
        note = localised(f"* not significant: p > {SIGNIFICANT}") if doubtful.any() else ""
        result.append(replace(tornado, note="; ".join(filter(None, (tornado.note, note)))))
        if model in histograms:
            marks = tuple(
                Mark(f"{row['statistic']}: {shown_cell(value)}", x=value)
                for row in percentiles.get(model, [])
                if row["statistic"] in MARKED and isinstance(value := row["value"], float)
            )
            axes = measure_axis(project, study.measure), Axis("Samples", zero=True, whole=True)
            curves = (histogram_of("", histograms[model]),)
            result.append(Figure(titled("Histogram", model, models), *axes, curves, marks=marks))
        if np.isfinite(numbers(rows, "elasticity")).any():
            label = f"% change of {measure} for +1% of the parameter"
            result.append(ranked_bars(titled("Elasticities", model, models), label, rows, "parameter", "elasticity"))
    return result
