"""A table along at least one varied name, for curves."""

from core.errors import Place, Refusal
from core.project.document import Project
from core.project.studies import SweepStudy
from core.studies import table

run = table.run


def check(project: Project, study: SweepStudy, place: Place) -> None:
    if not study.vary:
        raise Refusal("needs a parameter to sweep", place.at("vary"))
    table.check(project, study, place)
