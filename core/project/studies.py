"""Studies as the document holds them: saved questions."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from core.project.fields import ANYTHING, PROBABILITY, WHOLE, Record, Value, about
from core.project.laws import Law


class Span(Record):
    start: Annotated[Value, ANYTHING, about("From", key="from")]
    stop: Annotated[Value, ANYTHING, about("To", key="to")]
    points: Annotated[Value, WHOLE, about("Points")] = 21
    log: Annotated[StrictBool, about("Logarithmic")] = False


Vary = dict[str, tuple[Value, ...] | Span]
UnitSets = tuple[tuple[str, ...], ...] | Literal["all"]
Improvement = Literal["reduce", "increase", "stretch"]
Duplication = Literal["hot", "warm", "cold"]


class BaseStudy(Record):
    notes: str = ""
    models: tuple[str, ...] | None = None  # None: all of them


class TableStudy(BaseStudy):
    kind: Literal["table"] = "table"
    measures: tuple[str, ...] = ()
    vary: Vary = Field(default_factory=dict)


class EquivalenceStudy(BaseStudy):
    kind: Literal["equivalence"] = "equivalence"
    measure: str
    vary: Vary = Field(default_factory=dict)
    improve: tuple[Improvement, ...] = ("reduce",)
    improved: UnitSets = ()
    duplication: tuple[Duplication, ...] = ()
    duplicated: UnitSets = ()
    switch_failure: Annotated[Value, PROBABILITY] = 0
    switch_life: Law | None = None
    target_model: str | None = None
    target_value: Annotated[Value | None, ANYTHING] = None


class RankingStudy(BaseStudy):
    kind: Literal["ranking"] = "ranking"
    measure: str
    best: Literal["max", "min"] = "max"
    vary: Vary = Field(default_factory=dict)


class SensitivityStudy(BaseStudy):
    kind: Literal["sensitivity"] = "sensitivity"
    measure: str
    uncertain: dict[str, Law] = Field(default_factory=dict)
    samples: Annotated[Value, WHOLE] = 1000
    seed: Value = 0


class ImportanceStudy(BaseStudy):
    kind: Literal["importance"] = "importance"
    measure: str = "unavailability"


Study = Annotated[
    TableStudy | EquivalenceStudy | RankingStudy | SensitivityStudy | ImportanceStudy,
    Field(discriminator="kind"),
]
