"""From whatever the user has (a path, an open file, bytes, text or a DataFrame) to a table."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from reliabook.files._collect import choose_columns, is_summary, summary_error
from reliabook.files._errors import ReadError, too_large
from reliabook.files._header import assign_roles
from reliabook.files._options import Options
from reliabook.files._table import Cell, Column, Rows, Table, distinct
from reliabook.files._text import decode, read_text
from reliabook.files._workbook import as_cell, read_workbook

from . import _errors

_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old-style .xls workbook, or one locked with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def load(source: Any, options: Options) -> Table:
    name = "pasted text"
    if isinstance(source, os.PathLike) or (isinstance(source, str) and not _is_data(source)):
        path = Path(source).expanduser()
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            name, source = path.name, _read_within_limit(file)
    elif hasattr(source, "columns") and hasattr(source, "iloc"):
        return _read_frame(source, options)
    elif hasattr(source, "to_frame") and hasattr(source, "iloc"):
        return _read_frame(source.to_frame("time" if source.name is None else source.name), options)
    elif hasattr(source, "read"):
        fallback = name if isinstance(source, io.StringIO) else "an open file"
        name = Path(str(getattr(source, "name", fallback))).name
        source = _read_within_limit(source)
    elif isinstance(source, bytes | bytearray | memoryview):
        name, source = "bytes", bytes(source)
    elif not isinstance(source, str):
        raise TypeError(
            "source must be a path, an open file, bytes, pasted text or a DataFrame; "
            f"got {type(source).__name__}"
        )

    _check_size(len(source))
    if isinstance(source, str):
        return read_text(source, options, name=name)
    if source.startswith(b"PK\x03\x04"):
        return read_workbook(source, options, name=name)
    for signature, kind in _FOREIGN.items():
        if source.startswith(signature):
            raise ReadError(f"The file is {kind}", "Save the table as CSV or xlsx")
    text, encoding = decode(source, options.encoding)
    return read_text(text, options, name=name, encoding=encoding)


def _is_data(text: str) -> bool:
    if "\n" in text or "\r" in text or not text.strip():
        return True
    only_figures = re.fullmatch(r"[-+\d\s.,;\[\]eE]+", text) is not None
    return only_figures and not os.path.exists(text)


def _read_within_limit(file: Any) -> Any:
    """Read in pieces, since a pipe has no size to check first."""
    pieces = [file.read(1 << 20)]
    size = len(pieces[0])
    while pieces[-1]:
        pieces.append(file.read(1 << 20))
        size += len(pieces[-1])
        _check_size(size)
    return pieces[-1].join(pieces)


def _check_size(size: int) -> None:
    if size > _errors.MAX_BYTES:
        raise too_large("The file is too large", f"{_errors.MAX_BYTES / 1e6:,.0f} MB")


def _read_frame(frame: Any, options: Options) -> Table:
    if len(frame) > _errors.MAX_ROWS:
        raise too_large("There are too many rows", f"{_errors.MAX_ROWS:,}")
    if frame.shape[1] > _errors.MAX_COLUMNS:
        raise too_large("The table has too many columns", f"{_errors.MAX_COLUMNS:,}")
    labels = frame.index
    if any(name is not None and name not in frame.columns for name in labels.names):
        frame = frame.reset_index()
    names = [" ".join(str(name).split()) for name in frame.columns]
    roles = assign_roles(names, options)
    sample = list(zip(*(_cells(frame.iloc[:100, at]) for at in range(len(names))), strict=True))
    ignored, searched = choose_columns(names, roles, sample, options)

    kept = frame.notna().any(axis=1).to_numpy(copy=True)
    notes = []
    if options.skip_rows:
        unwanted = np.isin(np.arange(len(frame)), list(options.skip_rows))
        kept &= ~unwanted
        notes.append(f"Rows left out as asked: {unwanted.sum():,}.")
    if not kept.any():
        raise ReadError("There are no data: the DataFrame is empty")
    rows = Rows(np.flatnonzero(kept), labels=labels)

    for position, first in enumerate(frame.iloc[rows.numbers, 0].tolist()):
        if isinstance(first, str) and is_summary(first):
            raise summary_error(rows.name(position), first, rows.numbers[position])

    def column(position: int) -> Column:
        return Column(names[position], *distinct(_cells(frame.iloc[rows.numbers, position])), rows)

    return Table(
        name="DataFrame",
        format=f"{frame.shape[1]} columns" if frame.shape[1] > 1 else "one column",
        columns={role: column(position) for role, position in roles.items()},
        unused=[column(position) for position in searched],
        ignored=[names[position] for position in ignored],
        size=len(rows.numbers),
        notes=notes,
    )


def _cells(series: Any) -> list[Cell]:
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return ["" if missing else as_cell(value) for value, missing in pairs]
