"""A block's link to a part: using one, letting go of it, and making one."""

from core.project.document import Project
from core.project.models import Block, Part

DATA = tuple(name for name in Part.model_fields if name != "notes")


def filled_in(project: Project, block: Block) -> Block:
    """The block as if it gave all of its data itself."""
    data = project.data_of(block)
    return block if data is block else block.but(**{name: getattr(data, name) for name in DATA})


def linked(project: Project, block: Block, part: str | None) -> Block:
    """With a part, the block gives up its own data. Without one, it keeps a copy of what it had."""
    if part is None:
        return filled_in(project, block).but(part=None)
    return block.but(part=part, **dict.fromkeys(DATA))


def as_part(project: Project, block: Block) -> Part:
    data = project.data_of(block)
    return Part(**{name: getattr(data, name) for name in DATA})


def overrides(project: Project, block: Block) -> list[str]:
    return [name for name in DATA if getattr(block, name) is not None] if block.part in project.parts else []
