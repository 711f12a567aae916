"""The points at which a study runs: the product of the values of its varied names."""

import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import TypeVar

import numpy as np

from core.batch import Array, Index, Split
from core.errors import Place, Refusal, quoted
from core.project.document import Project
from core.project.fields import WHOLE, Value
from core.project.studies import Span, Vary
from core.project.values import Scope
from core.studies.inputs import check_dimension, check_used
from core.table import Row

Result = TypeVar("Result")
Points = dict[str, Array]  # for each name, its value at each point

MAX_ROWS = 1_000_000


def check_vary(project: Project, vary: Vary, fields: Collection[str], rows_per_point: int, place: Place) -> None:
    for name in vary:
        at = place.at("vary", name)
        if name in fields:
            raise Refusal(f"{quoted(name)} cannot be varied, since each row has a field of that name", at)
        check_used(project, name, at)
    sizes = [len(values) for values in axes(project, vary, place).values()]
    for name, given in vary.items():
        typed = (given.start, given.stop) if isinstance(given, Span) else given
        check_dimension(project, name, typed, place.at("vary", name))
    check_size(math.prod(sizes) * rows_per_point, place)


def check_size(rows: int, place: Place | None = None, most: int = MAX_ROWS) -> None:
    if rows > most:
        raise Refusal(f"would have {f'{rows:,}' if rows < 1e15 else 'far too many'} rows; the limit is {most:,}", place)


def axes(project: Project, vary: Vary, place: Place | None = None) -> Points:
    """The values of each name, in the project's time unit."""
    scope = Scope(project)
    return {name: _axis(scope, given, (place or Place()).at("vary", name)) for name, given in vary.items()}


def product(project: Project, vary: Vary) -> Points:
    """Every combination; the last name changes fastest."""
    values = axes(project, vary)
    return dict(zip(values, (grid.ravel() for grid in np.meshgrid(*values.values(), indexing="ij")), strict=True))


def size(points: Mapping[str, Array]) -> int:
    """With nothing varied there is one point."""
    return next(map(len, points.values()), 1)


def take(points: Mapping[str, Array], rows: Index | slice) -> Points:
    return {name: values[rows] for name, values in points.items()}


def labels(points: Mapping[str, Array]) -> list[Row]:
    """For each point, the cells that name it."""
    columns = zip(*(values.tolist() for values in points.values()), strict=True)
    return [dict(zip(points, point, strict=True)) for point in columns] if points else [{}]


def by_shape(
    project: Project, points: Points, make: Callable[[Scope], Result]
) -> Iterator[tuple[Index, Result | Refusal]]:
    """What `make` gives, or why it refuses, for each share of the points on which the counts that it reads agree."""
    pending = [np.arange(size(points))]
    while pending:
        rows = pending.pop()
        try:
            yield rows, make(Scope(project, take(points, rows)))
        except Split as split:
            kinds, kind_of = np.unique(split.labels, return_inverse=True)
            pending.extend(rows[kind_of == kind] for kind in reversed(range(len(kinds))))
        except Refusal as refusal:
            yield rows, refusal


def _axis(scope: Scope, given: tuple[Value, ...] | Span, place: Place) -> Array:
    if not isinstance(given, Span):
        if not given:
            raise Refusal("needs at least one value", place)
        return np.array([scope.number(value, place=place) for value in given])
    start = float(scope.number(given.start, place=place.at("from")))
    stop = float(scope.number(given.stop, place=place.at("to")))
    count = scope.whole(given.points, WHOLE, place.at("points"))
    check_size(count, place.at("points"))
    if given.log and not (start > 0 and stop > 0):
        raise Refusal("a logarithmic range must lie above 0", place)
    if not math.isfinite(stop - start):
        raise Refusal("the range is too wide", place)
    values = (np.geomspace if given.log else np.linspace)(start, stop, count)
    # 0.3, not 0.30000000000000004: a row is looked up by this value.
    floor = 0 if given.log else 1e-14 * max(abs(start), abs(stop))
    values[1:-1] = [float(f"{value:.14g}") if abs(value) > floor else 0.0 for value in values[1:-1].tolist()]
    return values
