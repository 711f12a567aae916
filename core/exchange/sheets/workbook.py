"""The sheets of an .xlsx workbook."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import time, timedelta
from decimal import Decimal
from typing import Any
from zipfile import ZipFile

from core.context import Context
from core.errors import Cancelled, Refusal
from core.exchange.sheets.sheet import MAX_COLUMNS, Exact, Sheet, check_size, tidy

_MAX_UNPACKED = 500_000_000  # bytes
_UNCOMPUTED = re.compile(rb"(?:</f>|<f[^<>]{0,200}/>)\s*(?:<v\s*/>|<v></v>|</c>)")


def workbook_sheets(data: bytes, context: Context) -> list[Sheet]:
    """Those that are not hidden. A formula gives the value that was saved with it, or else its own text."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > _MAX_UNPACKED:
                raise Refusal(f"unpacks to more than the limit of {_MAX_UNPACKED // 10**6} MB")
            names = [name for name in archive.namelist() if "worksheets/" in name]
            uncomputed = any(_UNCOMPUTED.search(archive.read(name)) for name in names)
        sheets = list(_sheets(data, context, formulas=False))
        if uncomputed:
            for sheet, formulas in zip(sheets, _sheets(data, context, formulas=True), strict=True):
                for cells, others in zip(sheet.rows, formulas.rows, strict=True):
                    cells[:] = [cell or other for cell, other in zip(cells, others, strict=True)]
        return sheets
    except (Refusal, Cancelled, MemoryError):
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise Refusal("is damaged, or is no .xlsx workbook; save it again as .xlsx or CSV") from None


def _sheets(data: bytes, context: Context, formulas: bool) -> Iterator[Sheet]:
    from openpyxl import load_workbook

    warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")  # about styles and extensions
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=not formulas, keep_links=False)) as book:
        sheets: list[Any] = book.worksheets
        hidden = tuple(sheet.title for sheet in sheets if sheet.sheet_state != "visible")
        for sheet in sheets:
            if sheet.title in hidden:
                continue
            sheet.reset_dimensions()  # some programs state too few
            rows: list[list[str]] = []
            for cells in sheet.iter_rows():
                if len(rows) % 500 == 0:
                    context.step("Reading")
                far = any(cell.value is not None for cell in cells[MAX_COLUMNS:])
                check_size(len(rows) + 1, len(cells) if far else 0)
                rows.append([_text(cell) for cell in cells[:MAX_COLUMNS]])
            yield Sheet(rows, sheet.title, hidden=hidden)


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, time):
        value = timedelta(hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond)
    if isinstance(value, timedelta):
        return Exact(f"{value.total_seconds() / 60:.15g} min")
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return Exact(f"{Decimal(repr(value)).scaleb(2):f}%")
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))
