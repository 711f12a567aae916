"""Improved and duplicated designs, as changes to the document. They serve both solving and "open as a model"."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from core.errors import Refusal, quoted
from core.project.document import Project
from core.project.edits.names import Namer, free_name, item_names
from core.project.edits.rewrite import rebuild_model
from core.project.fields import Value, fresh_uid, quantities
from core.project.models import Block, Network, Parallel, Part, Repeat, Standby, SubModel
from core.project.studies import Duplication, EquivalenceStudy
from core.studies.equivalence.units import Unit, Units


@dataclass(frozen=True)
class Improve:
    """The factors, each as an expression, by which a unit is improved."""

    reduce: str = ""
    increase: str = ""
    stretch: str = ""


@dataclass(frozen=True)
class Twin:
    kind: Duplication
    switch_failure: Value = 0
    switch_life: Any = None


Change = Improve | Twin


def twin_of(study: EquivalenceStudy, kind: Duplication) -> Twin:
    return Twin(kind, study.switch_failure, study.switch_life)


def redesign(units: Units, model: str, changes: Mapping[Unit, Change], title: str = "") -> tuple[Project, str]:
    """The project with a changed copy of the model, and of each sub-model on the way, and the copy's name."""
    models = dict(units.project.models)
    name = _Copy(units, models, model, shares_crews=False).add(changes, title or model)
    return units.project.but(models=models), name


class _Copy:
    def __init__(self, units: Units, models: dict[str, Any], name: str, shares_crews: bool) -> None:
        self.units, self.models, self.name, self.shares_crews = units, models, name, shares_crews
        self.model = models[name]
        self.namer = Namer(item_names(self.model))
        self.referred = {step.partition("#")[0] for step in units.repeated}
        self.referred |= {item.name for item in self.model.items} if isinstance(self.model, Network) else set()
        self.pieces: dict[str, list[tuple[range, str]]] = {}  # the new items, and which of a name's units each holds
        self.inner: dict[str, _Copy] = {}  # by the name of the new item

    def add(self, changes: Mapping[Unit, Change], title: str) -> str:
        touched: dict[str, dict[int, dict[Unit, Change]]] = defaultdict(lambda: defaultdict(dict))
        for ((name, number), *rest), change in changes.items():
            touched[name][number][tuple(rest)] = change
        model = rebuild_model(self.model, lambda n: self.split(n, touched[n.name]) if n.name in touched else [n])
        if self.units.repeated:
            model = rebuild_model(model, lambda node: self.repeats(node) if isinstance(node, Repeat) else [node])
        title = free_name(title, self.models)
        self.models[title] = model
        return title

    def split(self, node: Block | SubModel, touched: Mapping[int, dict[Unit, Change]]) -> list[Any]:
        """The items for the node's units, in their order. Neighbours that change alike stay one counted item."""
        count = self.units.count(self.name, node)
        edges = sorted({1, *touched, *(number + 1 for number in touched if number < count)})
        starts = [
            number
            for number in edges
            if number == 1
            or touched.get(number) != touched.get(number - 1)
            or isinstance(touched.get(number, {}).get(()), Twin)
        ]
        items, self.pieces[node.name] = [], []
        for first, end in zip(starts, [*starts[1:], count + 1], strict=True):
            item = node
            if len(starts) > 1:
                name = self.namer(f"{node.name}.{first}" + (f"-{end - 1}" if end - first > 1 else ""))
                item = node.but(name=name, count=end - first if end - first > 1 else None, uid=fresh_uid())
            self.pieces[node.name].append((range(first, end), item.name))
            items.append(self.changed(item, node.name, touched[first]) if first in touched else item)
        return items

    def repeats(self, repeat: Repeat) -> list[Repeat]:
        paths = self.paths(repeat.of)
        return [repeat.but(of=paths[0])] if len(paths) == 1 else [Repeat(of=path) for path in paths]

    def paths(self, path: str) -> list[str]:
        """What a repeat must name now, to stand for the units that it stood for."""
        step, slash, rest = path.partition("/")
        name, mark, number = step.partition("#")
        if name not in self.pieces:
            return [path]
        found = []
        for numbers, new in self.pieces[name]:
            if not mark or int(number) in numbers:
                step = f"{new}#{int(number) - numbers.start + 1}" if mark and len(numbers) > 1 else new
                found += [
                    step + slash + tail for tail in (self.inner[new].paths(rest) if new in self.inner else [rest])
                ]
        return found

    def changed(self, node: Block | SubModel, name: str, changes: Mapping[Unit, Change]) -> Any:
        site = self.units.sites(self.name)[name]
        shares_crews = self.shares_crews or site.shares_crews
        if isinstance(node, SubModel):
            copy = self.inner[node.name] = _Copy(self.units, self.models, node.model, shares_crews)
            return node.but(model=copy.add(changes, f"{node.model}, changed"))
        change, data = changes[()], self.units.project.data_of(node)
        if isinstance(change, Improve):
            return _improved(node, data, change)
        if site.in_standby:
            raise Refusal(f"{quoted(name)} is already in a standby")
        if change.kind == "warm" and data.standby_life is None:
            raise Refusal(f"{quoted(name)} has no standby_life, which a warm spare needs")
        if change.kind == "cold" and data.standby_life is not None:  # a block cannot unsay what its part says
            node = node.but(**{key: getattr(data, key) for key in Part.model_fields}).but(part=None, standby_life=None)
        return self.pair(node, change, shares_crews, name in self.referred)

    def pair(self, block: Block, twin: Twin, shares_crews: bool, referred: bool) -> Parallel | Standby:
        """The group takes over the block's name where wires or repeats refer to it."""
        name = block.name if referred else ""
        both = block.but(name=self.namer(f"{name} twins") if name else block.name, count=2, at=None)
        keys: dict[str, Any] = {"name": name, "items": (both,), "at": block.at, "crews": 2 if shares_crews else None}
        if twin.kind == "hot":
            return Parallel(**keys)
        return Standby(**keys, switch_failure=twin.switch_failure, switch_life=twin.switch_life)


def _improved(block: Block, data: Part, change: Improve) -> Block:
    if data.life is not None and (change.reduce or change.stretch):
        life = _faster(data.life, change.stretch) if change.stretch else data.life
        if change.reduce:
            life = life.but(hazard_factor=_scaled(life.hazard_factor, "*", change.reduce))
        block = block.but(life=life)
    if data.repair is not None and change.increase:
        block = block.but(repair=_faster(data.repair, change.increase))
    return block


def _faster(law: Any, speed: str) -> Any:
    """The distribution of the time divided by `speed`."""
    scaled = {}
    for key, quantity in quantities(law.__class__).items():
        value = getattr(law, key)
        if key == "mu" and value is not None:
            scaled[key] = f"{_term(value)} - log({speed})"
        elif quantity.dimension and value:
            sign = "/" if quantity.dimension > 0 else "*"
            scaled[key] = _scaled(value, sign, speed if abs(quantity.dimension) == 1 else f"{speed}^2")
    return law.but(**scaled)


def _scaled(value: Value, sign: str, factor: str) -> str:
    return factor if value == 1 and sign == "*" else f"{_term(value)} {sign} {factor}"


def _term(value: Value) -> str:
    return f"({value})" if isinstance(value, str) and any(sign in value for sign in "+-−") else str(value)
