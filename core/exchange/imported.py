"""What comes of reading or writing another tool's file."""

from collections.abc import Iterable
from dataclasses import dataclass

from core.errors import quoted
from core.project.document import Project


@dataclass(frozen=True)
class Imported:
    project: Project
    left_out: list[str]  # a sentence for each thing in the file that the project lacks, or holds in another way


@dataclass(frozen=True)
class Exported:
    data: bytes
    left_out: list[str]  # the same, for the model and the file


class Omissions:
    """The names of things, under what became of them."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = {}

    def add(self, what: str, name: str) -> None:
        self._names.setdefault(what, {})[name] = None

    def sentences(self) -> list[str]:
        return [f"{what}: {', '.join(map(quoted, names))}" for what, names in self._names.items()]


class Names:
    """Gives out names that differ from each other."""

    def __init__(self, taken: Iterable[str] = (), gap: str = " ") -> None:
        self._tries, self._gap = dict.fromkeys(taken, 1), gap

    def new(self, wish: str) -> str:
        name = wish
        while name in self._tries:
            self._tries[wish] += 1
            name = f"{wish}{self._gap}{self._tries[wish]}"
        self._tries[name] = 1
        return name


def item_name(text: str) -> str:
    """The text without what an item's name cannot hold."""
    return " ".join(text.replace("/", "_").replace("#", "_").split())
