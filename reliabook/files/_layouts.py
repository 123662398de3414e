"""Recognise a table's layout and turn it into intervals with counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliabook._checks import Floats
from reliabook.files._causes import blank_causes, running_causes
from reliabook.files._collect import no_time_column
from reliabook.files._dates import holds_dates, read_ages
from reliabook.files._errors import ReadError, quote
from reliabook.files._inspections import is_inspection_table, read_inspections
from reliabook.files._names import CENSORED_HEADINGS, FAILED_HEADINGS, TALLIES
from reliabook.files._numbers import Numbers
from reliabook.files._options import Options
from reliabook.files._status import (
    FAILED,
    INTERVAL,
    LEFT,
    RUNNING,
    check_no_status_overlooked,
    holds_labels,
    read_status,
)
from reliabook.files._table import Flags, Integers, Table


@dataclass(frozen=True)
class Intervals:
    layout: str
    lower: Floats
    upper: Floats
    count: Floats
    unit: str | None


def read_intervals(table: Table, options: Options) -> Intervals:
    _recast(table, options)
    columns = table.columns
    if "time" in columns and is_inspection_table(table, options):
        return Intervals("inspection table", *read_inspections(table, options))
    if "upper" in columns:
        intervals = _bounds(table, options)
    elif "survivor_time" in columns:
        intervals = _two_lists(table, options)
    else:
        if "status" in columns:
            table.ignore("causes")
        intervals = _ages(table, options)
    if options.n is not None and options.n != intervals.count.sum():
        raise ReadError(
            f"The rows hold {intervals.count.sum():,.0f} units, but n is {options.n:,}",
            "Add rows for the survivors; n supplies them only for an inspection table",
            "n",
        )
    return intervals


def read_systems(table: Table, options: Options) -> Intervals:
    """Read the times of masked data, which are exact or still running."""
    _recast(table, options)
    if "causes" not in table.columns:
        raise ReadError(
            "No column of causes was recognised",
            "Name it, as in columns={'causes': 'Suspects'}",
            "columns",
        )
    for role in table.columns.keys() & {"upper", "survivor_time", "failures", "cumulative"}:
        raise ReadError(
            f"Masked data need one time for each row, so {quote(table.columns[role].name)} "
            "cannot be used",
            "Name the column of times with columns={'time': ...}",
            "columns",
        )
    intervals = _ages(table, options)
    columns = table.columns
    if "status" in columns:
        left = (intervals.lower == 0) & np.isfinite(intervals.upper)
        columns["status"].refuse(left, "{} is not a failure at a known time")
    columns["time" if "time" in columns else "start"].refuse(
        intervals.lower == 0, "a system's time must be above zero"
    )
    return replace(
        intervals, layout="dates and causes" if "start" in table.columns else "time and causes"
    )


def _recast(table: Table, options: Options) -> None:
    """Settle the roles that a heading alone cannot, and leave one way of giving the times."""
    columns = table.columns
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
        if status.heading.key in CENSORED_HEADINGS and not holds_labels(status, options):
            columns["survivor_time"] = columns.pop("status")

    if "start" in columns and not columns.keys() & {"time", "upper"}:
        if "end" in columns and not holds_dates(columns["start"]):
            _numeric_start_and_end(table)
    elif "start" in columns and "time" in columns and "end" not in columns:
        _check_no_late_entry(table, options)
    if "time" in columns and "lower" in columns:
        raise ReadError(
            f"The times could be in {quote(columns['time'].name)} or in "
            f"{quote(columns['lower'].name)}",
            f"Choose with columns={{'time': {columns['time'].name!r}}}, "
            "or name the 'lower' and 'upper' columns",
            "columns",
        )
    if "time" in columns:
        table.ignore("upper", "start", "end", "last_seen")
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


def _counts(table: Table, numbers: Numbers) -> Floats:
    return numbers.counts("count") if "count" in table.columns else np.ones(table.size)


def _one_unit(table: Table, numbers: Numbers, one: str, other: str) -> str | None:
    first, second = numbers.unit(one), numbers.unit(other)
    if first and second and first != second:
        raise ReadError(
            f"Column {quote(table.columns[one].name)} is in {first} and "
            f"{quote(table.columns[other].name)} is in {second}",
            "Use one unit",
        )
    return first or second


def _bounds(table: Table, options: Options) -> Intervals:
    columns = table.columns
    status_column = columns.get("status")
    if status_column is not None and not holds_labels(status_column, options):
        tally = "failures" if status_column.heading.key in FAILED_HEADINGS else "removed"
        if status_column.heading.key in FAILED_HEADINGS | CENSORED_HEADINGS:
            columns[tally] = columns.pop("status")
    if "failures" in columns and "count" not in columns:
        columns["count"] = columns.pop("failures")
    for role in columns.keys() & set(TALLIES):
        raise ReadError(
            f"Column {quote(columns[role].name)} belongs to an inspection table, "
            "which has one column of times",
            f"Pass columns={{'time': {columns['upper'].name!r}}} to read it as one",
            "columns",
        )
    table.ignore("causes", "last_seen")

    numbers = Numbers(table, ("lower", "upper", "count"), options)
    low, high = columns["lower"], columns["upper"]
    lower, upper = numbers.values("lower"), numbers.values("upper")
    low.refuse(np.isnan(lower) & ~np.isfinite(upper), "the time is missing")
    low.refuse(lower < 0, "{} is negative")
    low.refuse(np.isinf(lower), "{} is not a finite time")
    high.refuse(upper < 0, "{} is negative")
    high.refuse(upper == 0, "a failure must come after time zero; leave it blank for a survivor")
    high.refuse(numbers.plus("upper"), "{} is not an upper bound; leave it blank for a survivor")
    if np.isnan(lower).any():
        table.notes.append("A blank lower bound means a failure before the upper one.")
    lower, upper = np.where(np.isnan(lower), 0, lower), np.where(np.isnan(upper), np.inf, upper)
    low.refuse(lower > upper, "the lower bound, {}, is above the upper")
    low.refuse(
        numbers.plus("lower") & np.isfinite(upper), "{} marks a survivor, but has an upper bound"
    )

    if "status" in columns:
        running = read_status(table, options) == RUNNING
        high.refuse(~running & np.isinf(upper), "the unit failed, but has no upper bound")
        high.refuse(
            running & np.isfinite(upper) & (upper != lower),
            "the unit is still running, but has an upper bound, {}",
        )
        upper = np.where(running, np.inf, upper)
    unit = _one_unit(table, numbers, "lower", "upper")
    return Intervals("lower and upper bounds", lower, upper, _counts(table, numbers), unit)


def _two_lists(table: Table, options: Options) -> Intervals:
    columns = table.columns
    for role in ("status", "count"):
        if role in columns:
            raise ReadError(
                f"Failures and survivors have a column each, so {quote(columns[role].name)} "
                "could belong to either",
                "Ignore one of the columns, as in columns={'survivor_time': None}",
                "columns",
            )
    table.ignore("causes", *TALLIES)
    numbers = Numbers(table, ("time", "survivor_time"), options)
    failures, survivors = numbers.values("time"), numbers.values("survivor_time")
    columns["time"].refuse(np.isnan(failures) & np.isnan(survivors), "the time is missing")
    columns["time"].refuse(numbers.plus("time"), "{} marks a survivor, among the failures")
    for role, times in (("time", failures), ("survivor_time", survivors)):
        columns[role].refuse((times <= 0) | np.isinf(times), "{} is not a time above zero")
    failures, survivors = failures[~np.isnan(failures)], survivors[~np.isnan(survivors)]
    table.notes.append("Each filled cell is one unit.")
    lower = np.concatenate([failures, survivors])
    upper = np.concatenate([failures, np.full(len(survivors), np.inf)])
    unit = _one_unit(table, numbers, "time", "survivor_time")
    return Intervals("failure times and survivor times", lower, upper, np.ones(len(lower)), unit)


def _ages(table: Table, options: Options) -> Intervals:
    """One time a row, written down or worked out from dates."""
    columns = table.columns
    if "removed" in columns and "status" not in columns:
        columns["status"] = columns.pop("removed")
    table.ignore(*TALLIES)
    numbers = Numbers(table, ("time", "count"), options)
    if "time" in columns:
        times, marked, unit = numbers.times("time"), numbers.plus("time"), numbers.unit("time")
        layout = "time and status" if "status" in columns else "times"
    else:
        (times, marked, unit), layout = read_ages(table, options), "start and end dates"

    status = _status(table, options, marked)
    if layout == "times" and "causes" in columns:
        layout = "time and causes"
    if "time" in columns:
        columns["time"].refuse(
            (times == 0) & (status != RUNNING), "a failure must come after time zero"
        )
    else:
        columns["end"].refuse(
            (times == 0) & (status != RUNNING), "the failure, {}, must come after the start"
        )
    lower = np.where(status == LEFT, 0, times)
    upper = np.where(status == RUNNING, np.inf, times)
    return Intervals(layout, lower, upper, _counts(table, numbers), unit)


def _status(table: Table, options: Options, marked: Flags) -> Integers:
    """Combine what the status, the causes and the times themselves say about each row."""
    columns = table.columns
    mark = "a + after its time" if "time" in columns else "no end date"
    if "status" in columns:
        status = read_status(table, options)
        columns["status"].refuse(
            marked & (status != RUNNING), f"the status is {{}}, but the row has {mark}"
        )
        columns["status"].refuse(status == INTERVAL, "{} needs a lower and an upper time")
        return status
    if options.failed or options.running:
        raise ReadError(
            "A meaning is given for a status, but no status column was recognised",
            "Name it with columns={'status': ...}",
            "columns",
        )

    check_no_status_overlooked(table)
    running = marked
    if "causes" in columns:
        causes = columns["causes"]
        blank = blank_causes(causes) & ~marked
        if options.blank_cause is None:
            causes.refuse(
                blank,
                "a blank could mean a survivor or a failure of unknown cause",
                "Pass blank_cause='running' or blank_cause='unknown'",
                "blank_cause",
            )
        running = marked | running_causes(causes) | (blank & (options.blank_cause == "running"))
    if (running & ~marked).any():
        table.notes.append("A row with no cause is a survivor.")
    if marked.any():
        table.notes.append(f"A row with {mark} is a survivor; the others are failures.")
    if not running.any():
        table.notes.append("Nothing marks a survivor, so every row is a failure.")
    return np.where(running, RUNNING, FAILED)
