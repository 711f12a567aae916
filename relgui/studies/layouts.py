"""How each table of each kind of study is laid out at first: as a paper would print it."""

from dataclasses import replace

from core.project.document import Project
from core.project.studies import (
    EquivalenceStudy,
    Study,
    SurfaceStudy,
    SweepStudy,
    TableStudy,
)
from core.solve.measures import plain_measure
from core.table import Table
from relgui.studies.axes import varied_title, with_unit
from relgui.tables.layout import Layout, Role

MOST_COLUMNS = 60
CORNER = "improved \\ duplicated"
TITLES = {
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
    "prcc": "PRCC",
    "p_value": "p-value",
}


def part_of(name: str, table: Table) -> str:
    """What a further table of a study holds: "front" for "<study>: front", and "" for the main one."""
    return table.name.removeprefix(name).removeprefix(": ")


def layout_for(project: Project, study: Study, part: str, table: Table) -> Layout:
    if isinstance(study, EquivalenceStudy):
        return _equivalence(study)
    if isinstance(study, SurfaceStudy):
        x, y = study.vary
        if part == "best":
            return Layout({y: "rows", x: "columns"}, "best", matrix=True)
        return Layout({"model": "pages", "measure": "pages", y: "rows", x: "columns"}, "value", matrix=True)
    if isinstance(study, TableStudy | SweepStudy) or part == "values":
        return replace(_values(list(getattr(study, "vary", ())), table), titles=with_units(project, study))
    if part == "percentiles":
        return Layout({"statistic": "rows", "model": "columns"}, "value", matrix=True)
    if study.kind == "simulation":
        titles = {name: with_unit(name, 1, project) for name in ("from", "to")} | {"error": "± 95%"}
        if part == "causes":
            titles = {"outages": "outages per year", "downtime": with_unit("downtime per year", 1, project)}
        return Layout({"model": "pages"}, titles=titles)
    if study.kind == "importance":
        return Layout({"model": "pages"}, titles=TITLES, largest_first="criticality")
    by_model = "model" in table.columns and not (study.kind == "allocation" and not part)
    return Layout({"model": "pages"} if by_model else {}, titles={} if part == "samples" else TITLES)


def with_units(project: Project, study: Study) -> dict[str, str]:
    """A heading for each of the study's measures and varied names that is a time or a rate."""
    texts = getattr(study, "measures", None) or filter(None, [getattr(study, "measure", "")])
    known = {text: measure for text in texts if (measure := plain_measure(project, text))}
    titles = {text: with_unit(text, measure.dimension, project) for text, measure in known.items() if measure.dimension}
    return titles | {name: varied_title(project, name) for name in getattr(study, "vary", ())}


def _equivalence(study: EquivalenceStudy) -> Layout:
    """A row for each improved set, a column for each duplicated set, and a block for each kind of twin."""
    varied: dict[str, Role] = dict.fromkeys(study.vary, "rows")
    if not study.duplication:
        return Layout({"model": "pages", **varied, "improved": "rows", "improve": "columns"}, "factor", matrix=True)
    twins: Role = "rows" if len(study.duplication) > 1 else "pages"
    roles: dict[str, Role] = {"model": "pages", "improve": "pages", "duplication": twins, **varied}
    return Layout(
        {**roles, "improved": "rows", "duplicated": "columns"},
        "factor",
        True,
        {"improved": CORNER, "duplication": "twin"},
    )


def _values(varied: list[str], table: Table) -> Layout:
    if not varied:
        return Layout({"model": "rows", "measure": "columns"}, "value", matrix=True)
    models = len({str(row["model"]) for row in table.rows})
    roles: dict[str, Role] = dict.fromkeys(varied, "rows")
    if models > 1:
        roles = {"measure": "pages", **roles, "model": "columns" if models <= MOST_COLUMNS else "pages"}
    else:
        roles = {"model": "pages", **roles, "measure": "columns"}
    return Layout(roles, "value", matrix=True)
