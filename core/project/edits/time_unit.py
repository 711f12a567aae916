"""Carrying values into a project whose bare numbers are in another unit of time."""

import math
from contextlib import suppress
from typing import Any

from core.errors import Refusal
from core.project.document import Project, TimeUnit
from core.project.edits.rewrite import map_records
from core.project.expressions import HOURS
from core.project.fields import Record, quantities
from core.project.laws import Lognormal
from core.project.values import Scope


def in_time_unit(project: Project, unit: TimeUnit) -> Project:
    """The project in another time unit, with the old one written out wherever a time or a rate relied on it."""
    old = project.time_unit
    if old == unit:
        return project
    before, after = Scope(project), Scope(project.but(time_unit=unit))
    ratio = HOURS[old] / HOURS[unit]

    def convert(value: Any, dimension: int, logarithm: bool = False) -> Any:
        if isinstance(value, tuple):
            return tuple(convert(item, dimension) for item in value)
        try:
            number = float(before.number(value))
        except Refusal:
            return value  # it is a problem there, and stays one here
        suffix = {1: f" * 1 {old}", -1: f" / 1 {old}", -2: f" / (1 {old})^2"}[dimension]
        suffix = f" + log({HOURS[old] * 3600:g} / {HOURS[unit] * 3600:g})" if logarithm else suffix
        wanted = number + math.log(ratio) if logarithm else number * ratio**dimension
        for candidate in (value, f"({value}){suffix}") if isinstance(value, str) else (value,):
            with suppress(Refusal):
                if math.isclose(after.number(candidate), wanted, rel_tol=1e-13):
                    return candidate
        text = repr(number).removesuffix(".0")
        return f"{text} {old}" if dimension == 1 and not logarithm else text + suffix

    def converted(record: Record) -> Record:
        marks = quantities(type(record)).items()
        given = {name: mark.dimension for name, mark in marks if mark.dimension and getattr(record, name) is not None}
        values = {name: convert(getattr(record, name), dimension) for name, dimension in given.items()}
        if isinstance(record, Lognormal) and record.mu is not None:
            values["mu"] = convert(record.mu, 1, logarithm=True)
        return record.but(**values)

    return map_records(project, converted).but(time_unit=unit)
