"""Excel workbooks."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

from reliabook.files._collect import Record, collect, first_rows
from reliabook.files._errors import ReadError, listing, quote, too_large
from reliabook.files._header import find_header
from reliabook.files._names import fold
from reliabook.files._options import Options
from reliabook.files._table import Cell, Table

from . import _errors

# What zipfile, the XML parser and openpyxl raise between them on a damaged file.
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")


def as_cell(value: Any) -> Cell:
    """Keep a number as a number, and write anything else as text that cannot be misread."""
    if value is None:
        return ""
    if isinstance(value, str) or type(value) is float:
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, Real):
        return float(value)
    if isinstance(value, set | frozenset | list | tuple):
        return ";".join(sorted(map(str, value)))
    return str(value)


def read_workbook(content: bytes, options: Options, *, name: str) -> Table:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and validation rules that it would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            has_formulas = _inspect(content)
            values = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheet = _choose_sheet(values.worksheets, options)
            formulas = None
            if has_formulas:
                formulas = load_workbook(io.BytesIO(content), read_only=True)[sheet.title]
            described = f"workbook, sheet {quote(sheet.title)}"
            records = _records(sheet, formulas)
            return collect(records, options, name=name, format=described, delimiter=None)
    except ReadError:
        raise
    except _DAMAGE as error:
        raise ReadError(
            "The file is damaged, or is not an xlsx workbook", "Save it again as xlsx or CSV"
        ) from error


def _inspect(content: bytes) -> bool:
    """Check the unpacked size before unpacking, and tell whether any cell holds a formula."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # zipfile never yields more than the size that an entry declares.
        size = sum(entry.file_size for entry in archive.infolist())
        if size > _errors.MAX_UNPACKED_BYTES:
            raise too_large(
                f"The workbook unpacks to {size / 1e6:,.0f} MB",
                f"{_errors.MAX_UNPACKED_BYTES / 1e6:,.0f} MB",
            )
        sheets = (name for name in archive.namelist() if "worksheets/" in name)
        return any(_FORMULA.search(archive.read(name)) for name in sheets)


def _choose_sheet(sheets: list[Any], options: Options) -> Any:
    def titles(some: list[Any]) -> str:
        return listing([quote(sheet.title) for sheet in some], 20)

    if options.sheet is not None:
        for sheet in sheets:
            if fold(sheet.title) == fold(options.sheet):
                return sheet
        raise ReadError(
            f"There is no sheet {quote(options.sheet)}",
            f"For sheet=, choose from {titles(sheets)}",
            "sheet",
        )
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(visible) == 1:
        return visible[0]
    headers = [
        (sheet, find_header([cells for _, _, cells in first_rows(_records(sheet))], options))
        for sheet in visible
    ]
    likely = [sheet for sheet, header in headers if header.score]
    likely = likely or [sheet for sheet, header in headers if header.names] or visible[:1]
    if len(likely) > 1:
        raise ReadError(
            f"Sheets {titles(likely)} could each hold the data",
            f"Choose one, as in sheet={likely[0].title!r}",
            "sheet",
        )
    return likely[0]


def _records(sheet: Any, formulas: Any = None) -> Iterator[Record]:
    # Some programs record a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    if formulas is None:
        rows = sheet.iter_rows(values_only=True)
    else:
        formulas.reset_dimensions()
        rows = map(_mark_uncalculated, sheet.iter_rows(), formulas.iter_rows(values_only=True))
    seen = 0
    for number, row in enumerate(rows, 1):
        seen += len(row)
        if seen > _errors.MAX_WORKBOOK_CELLS:
            raise too_large("The sheet has too many cells", f"{_errors.MAX_WORKBOOK_CELLS:,}")
        if number > _errors.MAX_ROWS:
            raise too_large("There are too many rows", f"{_errors.MAX_ROWS:,}")
        cells = [as_cell(value) for value in row]
        while cells and cells[-1] == "":
            cells.pop()
        yield number, number, cells


def _mark_uncalculated(cells: Any, formulas: Any) -> list[Any]:
    """Keep a formula that has no stored result from passing as a blank, and so as a survivor."""
    return [
        "a formula with no saved result"
        if cell.value is None and formula is not None and cell.data_type == "n"
        else cell.value
        for cell, formula in zip(cells, formulas, strict=False)
    ]
