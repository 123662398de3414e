"""The two public readers."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from reliabook.data import LifeData
from reliabook.files._causes import read_causes
from reliabook.files._errors import ReadError
from reliabook.files._layouts import Intervals, read_intervals, read_systems
from reliabook.files._load import load
from reliabook.files._names import ROLES, unit_name
from reliabook.files._options import Options, several
from reliabook.files._source import Source
from reliabook.files._table import Flags, Table
from reliabook.masked import MaskedData

if TYPE_CHECKING:
    import pandas as pd

Readable: TypeAlias = "str | os.PathLike[str] | bytes | IO[Any] | pd.DataFrame"
Labels: TypeAlias = str | int | Iterable[str | int] | None


def read_life_data(
    source: Readable,
    *,
    columns: Mapping[str, str | None] | None = None,
    failed: Labels = None,
    running: Labels = None,
    decimal: Literal[".", ","] | None = None,
    day_first: bool | None = None,
    as_of: str | date | None = None,
    unit: str | None = None,
    n: int | None = None,
    blank_cause: Literal["running", "unknown"] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_rows: int | Iterable[int] | None = None,
) -> LifeData:
    """Read failure and survival times from a file, pasted text or a DataFrame.

    The layout is recognised from the header: lower and upper bounds; time and status; one column
    of times in which ``135+`` marks a survivor; an inspection table; start and end dates; or time
    and causes. Most files need no option. Where a file can be read in two ways, the error names
    the row and the option that settles it.

    Parameters
    ----------
    source
        A path to a CSV, TSV or xlsx file, an open file, its bytes, a DataFrame, or the table itself
        as text. A string with a line break in it is a table, never a path.
    columns
        Headings for roles that are not recognised, such as ``{"time": "Hours at last check"}``.
        ``None`` in place of a heading says that no column has that role. The roles are ``time``,
        ``status``, ``count``, ``lower``, ``upper``, ``start``, ``end``, ``last_seen``,
        ``survivor_time``, ``causes`` and, for an inspection table, ``failures``, ``cumulative``,
        ``removed``, ``on_test`` and ``remaining``.
    failed, running
        The status value or values that mark a failure, and a survivor. ``failed=1`` also settles
        what 0 means.
    decimal
        The decimal mark, for a file in which ``1,234`` could be read either way.
    day_first
        Whether ``03/04/2024`` is in April, for a file in which no date shows it.
    as_of
        The date until which units with no end date are known to have run.
    unit
        The unit of time. Dates are turned into it, and into days by default. Other times are never
        converted: it only labels them, and must agree with any unit in the file.
    n
        The number of units put on test, for an inspection table that does not give it.
    blank_cause
        Whether an empty cause marks a system still ``"running"`` or a failure of ``"unknown"``
        cause.
    sheet
        The sheet to read, if more than one could hold the data.
    encoding
        The encoding of a text file, in place of the one detected.
    skip_rows
        Rows to leave out, such as a total, numbered as in the error messages. For a DataFrame
        these are positions, from 0.

    Returns
    -------
    LifeData
        Its ``source`` field, a :class:`~reliabook.files.Source`, says how the file was understood.

    Raises
    ------
    ValueError
        If the file is ambiguous, wrong or too large. No row is dropped or guessed at.

    Examples
    --------
    >>> import reliabook as rb
    >>> data = rb.read_life_data('''Serial;Time (h);Status
    ... A1;412,5;F
    ... A2;1.030,0;F
    ... A3;1.200,0;S''')
    >>> data.lower.tolist(), data.failures
    ([412.5, 1030.0, 1200.0], 2)
    >>> data.source.layout, data.source.unit, data.source.ignored
    ('time and status', 'hours', ('Serial',))
    """
    options = Options.checked(
        columns=columns,
        failed=failed,
        running=running,
        decimal=decimal,
        day_first=day_first,
        as_of=as_of,
        unit=unit,
        n=n,
        blank_cause=blank_cause,
        sheet=sheet,
        encoding=encoding,
        skip_rows=skip_rows,
    )
    table = load(source, options)
    intervals = read_intervals(table, options)
    kept = _rows_with_units(table, intervals)
    return LifeData(
        intervals.lower[kept],
        intervals.upper[kept],
        intervals.count[kept],
        source=_describe(table, intervals, options),
    )


def read_masked_data(
    source: Readable,
    *,
    components: Iterable[str | int] | None = None,
    cause_separator: str | None = None,
    blank_cause: Literal["running", "unknown"] | None = None,
    columns: Mapping[str, str | None] | None = None,
    failed: Labels = None,
    running: Labels = None,
    decimal: Literal[".", ","] | None = None,
    day_first: bool | None = None,
    as_of: str | date | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    skip_rows: int | Iterable[int] | None = None,
) -> MaskedData:
    """Read the times of series systems, each failure with its possible causes.

    The table has a column of times (or start and end dates) and a column of causes, and may have a
    status and a count. A cause of ``unknown`` or ``?`` suspects every component; ``none``, or a
    time such as ``135+``, marks a system still running. Arguments not described here are those of
    :func:`read_life_data`.

    Parameters
    ----------
    source
        A path, an open file, its bytes, a DataFrame, or the table itself as text.
    components
        Every component of the system. By default they are the names in the file, as strings.
        Giving them catches a misspelt name and includes parts that were never suspected.
    cause_separator
        What separates the names in a cell. By default any of ``;``, ``,``, ``|`` and ``or``.

    Returns
    -------
    MaskedData
        Its ``source`` field says how the file was understood.

    Examples
    --------
    >>> import reliabook as rb
    >>> data = rb.read_masked_data('''hours,causes
    ... 120,pump
    ... 340,Pump or valve
    ... 500+,''')
    >>> data.n, data.masked, data.components
    (3, 1, ('pump', 'valve'))
    """
    if cause_separator is not None and not (isinstance(cause_separator, str) and cause_separator):
        raise ValueError(f"cause_separator must be text, such as '/'; got {cause_separator!r}")
    if isinstance(components, str):
        raise TypeError(f"components must be a list of names, got {components!r}")
    options = Options.checked(
        columns=columns,
        failed=failed,
        running=running,
        decimal=decimal,
        day_first=day_first,
        as_of=as_of,
        unit=unit,
        blank_cause=blank_cause,
        sheet=sheet,
        encoding=encoding,
        skip_rows=skip_rows,
    )
    table = load(source, options)
    intervals = read_systems(table, options)
    named = {str(name): name for name in several(components)}
    causes, found = read_causes(
        table.columns["causes"],
        np.isfinite(intervals.upper),
        list(named) or None,
        cause_separator,
        blank_cause,
    )
    kept = _rows_with_units(table, intervals)
    sets = {names: frozenset(named.get(n, n) for n in names) for names in set(causes) if names}
    return MaskedData(
        intervals.lower[kept],
        [names and sets[names] for names, keep in zip(causes, kept.tolist(), strict=True) if keep],
        count=intervals.count[kept],
        components=set(found) if components is None else list(named.values()),
        source=_describe(table, intervals, options),
    )


def _rows_with_units(table: Table, intervals: Intervals) -> Flags:
    kept = intervals.count > 0
    if not kept.any():
        raise ReadError("There are no data: every count is zero")
    if not kept.all():
        table.notes.append(f"Rows with a count of zero, which add nothing: {(~kept).sum():,}.")
    return kept


def _describe(table: Table, intervals: Intervals, options: Options) -> Source:
    unit = unit_name(options.unit) if options.unit else intervals.unit
    if intervals.unit and unit != intervals.unit:
        raise ReadError(
            f"The times are in {intervals.unit}, not {unit}, and only dates are converted",
            "Leave out unit=",
            "unit",
        )
    return Source(
        name=table.name,
        format=table.format,
        layout=intervals.layout,
        rows=table.size,
        columns=tuple((role, table.columns[role].name) for role in ROLES if role in table.columns),
        ignored=tuple(table.ignored),
        unit=unit,
        notes=tuple(table.notes),
    )
