"""Roles that the cells, or the other columns, settle where a heading alone cannot."""

from __future__ import annotations

import numpy as np

from reliabook.files._collect import no_time_column
from reliabook.files._dates import holds_dates
from reliabook.files._errors import ReadError, quote
from reliabook.files._names import CENSORED_HEADINGS, FAILED_HEADINGS, unit_name
from reliabook.files._options import Options
from reliabook.files._status import (
    holds_labels,
)
from reliabook.files._table import Table


def recast(table: Table, options: Options) -> None:
    """Settle the roles that a heading alone cannot, and leave one way of giving the times."""
    columns = table.columns
    if "unit" in columns:
        _check_one_unit(table)
    if "start" in columns and "end" not in columns and "time" not in columns:
        # "Installed, Failed" and "Installed, Removed" over dates.
        for role in ("status", "removed", "upper", "last_seen"):
            if role in columns and holds_dates(columns[role]):
                columns["end"] = columns.pop(role)
                break
    if "lower" in columns and "upper" in columns and holds_dates(columns["lower"]):
        columns["start"], columns["end"] = columns.pop("lower"), columns.pop("upper")
    if not columns.keys() & {"time", "lower", "upper", "start", "end"}:
        _recast_two_lists(table, options)
    elif "time" in columns and "status" in columns and "failure" in columns["time"].heading.key:
        status = columns["status"]
        listed = "count" not in columns and not holds_labels(status, options)
        if status.heading.key in CENSORED_HEADINGS and listed:
            columns["survivor_time"] = columns.pop("status")

    if "start" in columns and not columns.keys() & {"time", "upper"}:
        if "end" in columns and not holds_dates(columns["start"]):
            _numeric_start_and_end(table)
    elif "start" in columns and "time" in columns and "end" not in columns:
        _check_no_late_entry(table, options)
    for role in ("lower", "upper"):
        if "time" in columns and role in columns:
            raise ReadError(
                f"The times could be in {quote(columns['time'].name)} or in "
                f"{quote(columns[role].name)}",
                f"Choose with columns={{'time': {columns['time'].name!r}}}, "
                "or name the 'lower' and 'upper' columns",
                "columns",
            )
    if "time" in columns:
        table.ignore("start", "end", "last_seen")
        return
    for one, other in (("lower", "upper"), ("start", "end")):
        if one in columns and other in columns:
            table.ignore(*{"lower", "upper", "start", "end"} - {one, other}, "survivor_time")
            return
    for one, other in (("lower", "upper"), ("upper", "lower"), ("start", "end"), ("end", "start")):
        if one in columns:
            raise ReadError(
                f"Column {quote(columns[one].name)} has no {other!r} column to go with it",
                f"Name one with columns={{{other!r}: ...}}, or name the 'time' column",
                "columns",
            )
    raise no_time_column([*table.ignored, *(column.name for column in columns.values())])


def _check_one_unit(table: Table) -> None:
    column = table.columns["unit"]
    units = np.array([unit_name(text) for text in column.texts()])[column.codes]
    stated = units[units != ""][0]
    other = (units != "") & (units != stated)
    column.refuse(other, f"{{}} is not {stated}, as in the rows before", "Use one unit")
    table.notes.append(f"Column {quote(column.name)} gives every time in {stated}.")
    table.ignore("unit")


def _recast_two_lists(table: Table, options: Options) -> None:
    """Read "Failures" and "Suspensions", with no column of times, as two lists of times."""
    columns = table.columns
    status = columns.get("status")
    if status is None or status.heading.key not in FAILED_HEADINGS or table.ignored:
        return
    if not holds_labels(status, options):
        columns["time"] = columns.pop("status")
        if "removed" in columns:
            columns["survivor_time"] = columns.pop("removed")


def _numeric_start_and_end(table: Table) -> None:
    """Numbers under "start" and "end" may bound a failure or be two readings of a meter."""
    columns = table.columns
    start, end = columns["start"], columns["end"]
    from_new = not {"", "*", "0", "0.0", "0,0"}.isdisjoint(start.texts())
    if "status" in columns or not (from_new or "count" in columns):
        raise ReadError(
            f"Columns {quote(start.name)} and {quote(end.name)} hold numbers, which could be "
            "bounds on each failure or readings of a meter",
            f"For bounds pass columns={{'lower': {start.name!r}, 'upper': {end.name!r}}}; "
            "for readings add a column of ages; for dates, write them as dates",
            "columns",
        )
    columns["lower"], columns["upper"] = columns.pop("start"), columns.pop("end")


def _check_no_late_entry(table: Table, options: Options) -> None:
    start, time = table.columns["start"], table.columns["time"]
    if "time" not in options.columns and not holds_dates(start):
        raise ReadError(
            f"Column {quote(start.name)} may be the age at which each unit was first watched, "
            "which the fit cannot allow for",
            f"To ignore it pass columns={{'time': {time.name!r}}}",
            "columns",
        )
