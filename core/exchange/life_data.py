"""Failure and survival times: a time with its status and count, or a column of each kind."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple, cast

from core.context import Context
from core.errors import quoted
from core.exchange.sheets.cells import BadCell, Cells, Reading
from core.exchange.sheets.layout import UNIT, Layout, Role, find_layout
from core.exchange.sheets.numbers import is_number, written
from core.exchange.sheets.sheet import Question, Sheet
from core.exchange.sheets.units import TIME, Unit
from core.fitting.sample import Sample
from core.project.document import TimeUnit
from core.project.expressions import HOURS

_MOST = 10**9  # units in one row
_NUMBER_OF = "(number|no|nr|num|qty|#) ?(of )?"
ROLES = {
    "time": Role(
        "Time",
        "(state end |operating |run |running |life ?)?times?( to event)?|life|age|duration|ttf|zeit|lebensdauer|^t$, "
        "^(operating )?(hours|hrs|days|weeks|months|years|minutes|seconds)",
        TIME,
        vital=True,
    ),
    "status": Role("Status", "status|state( f or s)?|event|outcome|result|f ?(/|or) ?[sc], censor(ing)?|cens, type"),
    "count": Role(
        "Count", f"count|quantity|qty|freq(uency)?|anzahl|number in state|{_NUMBER_OF}units, ^n$|^number$", 0, True
    ),
    "failures": Role(
        "Times of failures", "(failures?|failed|fail)( times?| at)?|times? (to|of) fail(ure)?s?", TIME, vital=True
    ),
    "survivals": Role(
        "Times of survivors",
        "(suspensions?|suspended|(right )?censored|survivors?|survived|survivals?|(still )?running)( times?| at)?",
        TIME,
        vital=True,
    ),
    "failed": Role("Number failed", f"{_NUMBER_OF}(failed|failures)", 0, vital=True),
    "survived": Role("Number still running", f"{_NUMBER_OF}(suspended|suspensions|censored|survivors)", 0, vital=True),
    "unit": UNIT,
}
_FAILED = dict.fromkeys(("f", "fail", "failed", "failure", "dead", "broken", "exact", "ausfall", "ausgefallen"), True)
_FAILED |= dict.fromkeys(("s", "susp", "suspended", "suspension", "survived", "survivor", "survival", "alive"), False)
_FAILED |= dict.fromkeys(("c", "rc", "censored", "right censored", "running", "still running", "working", "+"), False)
_FLAGS = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(("0", "false", "no", "n"), False)


class Observation(NamedTuple):
    hours: float
    failed: bool
    units: int
    unit: Unit  # as it was written


def life_layout(sheet: Sheet, header: int | None = None) -> Layout:
    """Where the headers do not say, a column of F and S is the status, and the only other numbers are the times."""
    filled = [cells for cells in sheet.rows if any(cells)]
    if len(filled) == 1 and all(is_number(cell) for cell in filled[0] if cell):  # times side by side
        sheet = replace(sheet, rows=[[cell] for cell in filled[0]])
    layout = find_layout(sheet, ROLES, header)
    for index, column in enumerate(layout.columns):
        if (
            column.role == "status"
            and not any(map(_is_status, layout.sample(index)))
            and "status" not in column.title.lower()
        ):
            layout = layout.with_column(index, role="")
    lists = [*layout.having("failures"), *layout.having("survivals")]
    if layout.having("time"):  # then "Failed" and "Suspended" say how many, or whether
        for index in lists:
            marked = _holds_status(layout, index) or any(_flag(cell) is False for cell in layout.sample(index))
            whether = len(lists) == 1 and not layout.having("status") and marked
            role = {"failures": "failed", "survivals": "survived"}[layout.columns[index].role]
            if whether or not layout.columns[index].unit:
                layout = layout.with_column(index, role="status" if whether else role, unit=None)
    free = [index for index, column in enumerate(layout.columns) if not column.role and layout.sample(index)]
    marks = [index for index in [*free, *lists] if _holds_status(layout, index)]
    counted = layout.having("failed") or layout.having("survived")
    if len(marks) == 1 and not layout.having("status") and not counted and len(layout.columns) > 1:
        layout = layout.with_column(marks[0], role="status", unit=None)
    if not layout.having("time") and not layout.having("survivals"):
        numbers = [index for index in free if not layout.columns[index].role and layout.holds_numbers(index)]
        if layout.having("failures"):
            numbers = layout.having("failures") if layout.having("status") else []
        if len(numbers) == 1:
            layout = layout.with_role(numbers[0], "time", ROLES)
    return layout


def _flag(cell: str) -> bool | None:
    number = written(cell)
    if number and not number.suffix and (value := number.comma if number.point is None else number.point) in (0, 1):
        return value == 1
    return _FLAGS.get(cell.lower())


def _is_status(cell: str) -> bool:
    return cell.lower() in _FAILED or _flag(cell) is not None


def _holds_status(layout: Layout, index: int) -> bool:
    cells = layout.sample(index)
    words = sum(cell.lower() in _FAILED for cell in cells)
    return bool(cells) and (all(map(_is_status, cells)) or 2 * words > len(cells))


def read_life_data(layout: Layout, context: Context | None = None) -> Reading[Observation]:
    roles = {column.role for column in layout.columns}
    lists, counts = roles & {"failures", "survivals"}, roles & {"failed", "survived"}
    if not lists and "time" not in roles:
        raise Question("no column is known to hold the times", "column")
    if (lists and roles & {"time", "status", *counts}) or (counts and roles & {"status", "count"}):
        ways = "a time with a status, a time with the numbers failed and still running, or two columns of times"
        raise Question(f"the columns must be {ways}", "column")
    if len(lists) == 2 and "count" in roles:
        raise Question("a count cannot belong to two columns of times", "column", layout.having("count")[0])
    cells = Cells(layout, ROLES, context or Context())

    def observed(row: int, role: str, failed: bool | None, units: int) -> Observation:
        cell = cells.text(row, cells.at[role])
        if cell.endswith("+"):  # the usual mark of a survivor
            if failed:
                raise BadCell(cells.at[role], f"{quoted(cell)} marks a survivor, but is given as a failure")
            cell, failed = cell[:-1].strip(), False
        time, unit = cells.amount(row, role, cell)
        if not time and failed is not False and units:
            raise BadCell(cells.at[role], "a failure at time 0 fits no life distribution")
        return Observation(unit.in_hours(time), failed is not False, units, unit)

    def entries(row: int) -> list[Observation]:
        units = cells.whole(row, "count", 0, _MOST) if "count" in roles else 1
        if lists:
            given = [role for role in ("failures", "survivals") if cells.given(row, role)]
            return [observed(row, role, None if role == "failures" else False, units) for role in given]
        if counts:
            given = [role for role in ("failed", "survived") if cells.given(row, role)]
            return [observed(row, "time", role == "failed", cells.whole(row, role, 0, _MOST)) for role in given]
        return [observed(row, "time", _has_failed(cells, row) if "status" in roles else None, units)]

    reading = cells.read(entries)
    if not roles & {"status", "survivals", "survived"} and all(entry.failed for entry in reading.entries):
        reading.notes.insert(0, "Every unit is taken to have failed, as no column tells of survivors")
    return reading


def _has_failed(cells: Cells, row: int) -> bool:
    column = cells.at["status"]
    cell = cells.text(row, column)
    if cell.lower() in _FAILED:
        return _FAILED[cell.lower()]
    if (flag := _flag(cell)) is None:
        known = "F is a failure, and S or C a unit that is still running"
        raise BadCell(column, f"{quoted(cell)} is no status: {known}" if cell else "is empty")
    if cells.layout.one_is_failure is None:
        cause = f"in {cells.layout.named(column)}, 1 (or yes) may mean failed or still running: programs differ"
        raise Question(cause, "status", column)
    return flag == cells.layout.one_is_failure


def life_sample(observations: list[Observation]) -> Sample:
    """In the unit that most of the times have."""
    unit = cast(TimeUnit, Counter(entry.unit.symbol for entry in observations).most_common(1)[0][0])
    return Sample.of(((entry.hours / HOURS[unit], entry.failed, entry.units) for entry in observations), unit)
