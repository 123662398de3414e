"""Recognise a table's layout and turn it into intervals with counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliabook._checks import Floats
from reliabook.files._causes import blank_causes, running_causes
from reliabook.files._dates import read_ages
from reliabook.files._errors import ReadError, quote
from reliabook.files._inspections import is_inspection_table, read_inspections
from reliabook.files._names import CENSORED_HEADINGS, FAILED_HEADINGS, TALLIES
from reliabook.files._numbers import Numbers
from reliabook.files._options import Options
from reliabook.files._recast import recast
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
    recast(table, options)
    columns = table.columns
    if "time" in columns and is_inspection_table(table, options):
        if not _lists_failure_times(table, options):
            return Intervals("inspection table", *read_inspections(table, options))
        columns["count"] = columns.pop("failures")
    if "time" in columns and _counts_failures_only(table):
        intervals = _tallies_at_known_times(table, options)
    elif "upper" in columns:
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
    recast(table, options)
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


def _lists_failure_times(table: Table, options: Options) -> bool:
    """Tell whether tallies stand beside "Failure time", with nothing to suggest inspections."""
    key, roles = table.columns["time"].heading.key, table.columns.keys()
    inspected = options.n is not None or roles & {"count", "on_test", "remaining"}
    return ("fail" in key or key == "ttf") and {"failures", "removed"} <= roles and not inspected


def _counts_failures_only(table: Table) -> bool:
    """Tell whether the user has called "failed" the count, beside a tally of survivors."""
    count, status = table.columns.get("count"), table.columns.get("status")
    if count is None or not (
        count.heading.key in FAILED_HEADINGS or count.heading.role == "failures"
    ):
        return False
    if status is not None and status.heading.key in CENSORED_HEADINGS:
        table.columns.setdefault("removed", table.columns.pop("status"))
    return "removed" in table.columns


def _tallies_at_known_times(table: Table, options: Options) -> Intervals:
    table.ignore("status", "causes", "on_test", "remaining")
    numbers = Numbers(table, ("time", "count", "removed"), options)
    times, failed = numbers.times("time"), numbers.counts("count")
    table.columns["time"].refuse(
        (numbers.plus("time") | (times == 0)) & (failed > 0), "{} cannot be the time of a failure"
    )
    count = np.concatenate([failed, numbers.counts("removed", blank=0)])
    lower, upper = np.tile(times, 2), np.concatenate([times, np.full(len(times), np.inf)])
    kept, layout = count > 0, "failures and removals at known times"
    return Intervals(layout, lower[kept], upper[kept], count[kept], numbers.unit("time"))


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
