"""Putting the parts of a list into a project."""

from collections.abc import Sequence

from core.errors import Refusal
from core.exchange.imported import Names
from core.exchange.parts_list.rows import Entry
from core.project.document import Project
from core.project.edits.names import Namer, free_name
from core.project.fields import fresh_uid
from core.project.models import Block, Diagram, Part, Series
from core.project.tree import MAX_UNITS

_BLOCK = Block.model_construct(name="")


def with_parts(project: Project, entries: Sequence[Entry], update: bool = False) -> tuple[Project, list[str]]:
    """The project and the names of the parts in it.

    A part whose name is taken gets a number, or with `update` replaces what the list gives of the one that is there.
    """
    parts, placed = dict(project.parts), []
    names = Names([*parts, *(entry.name for entry in entries)])
    for name, _, part in entries:
        if name in parts and update:
            given = {key: value for key in Part.model_fields if (value := getattr(part, key)) not in (None, "")}
            part = parts[name].but(**given)
        elif name in parts:
            name = names.new(name)
        parts[name] = part
        placed.append(name)
    return project.but(parts=parts), placed


def with_series(project: Project, entries: Sequence[Entry], name: str, update: bool = False) -> tuple[Project, str]:
    """The project with the parts and a model of them in series, and that model's name.

    It takes the place of the empty diagram with which a new project starts.
    """
    if (units := sum(entry.quantity for entry in entries)) > MAX_UNITS:
        raise Refusal(f"the quantities add up to {units:,}, past the limit of {MAX_UNITS:,} units in a model")
    project, parts = with_parts(project, entries, update)
    namer = Namer(set())
    blocks = tuple(
        _BLOCK.but(
            uid=fresh_uid(), name=namer(entry.name), part=part, count=entry.quantity if entry.quantity > 1 else None
        )
        for entry, part in zip(entries, parts, strict=True)
    )
    model = Diagram.model_construct(structure=Series.model_construct(items=blocks))
    untouched = list(project.models.values()) == [Diagram.model_construct(structure=Series.model_construct())]
    name = next(iter(project.models)) if untouched else free_name(name.strip() or "Parts list", project.models)
    return project.but(models={**project.models, name: model}), name
