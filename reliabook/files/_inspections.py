"""Inspection tables: a row for each look, with the failures found and the units taken off."""

from __future__ import annotations

import re

import numpy as np

from reliabook._checks import Floats
from reliabook.files._errors import ReadError, quote
from reliabook.files._names import CENSORED_HEADINGS, FAILED_HEADINGS, TALLIES, fold
from reliabook.files._numbers import Numbers
from reliabook.files._options import Options
from reliabook.files._status import holds_labels, is_binary
from reliabook.files._table import Column, Integers, Table

_N_IN_TITLE = re.compile(
    r"(?:\bn ?[=:]|(?:on test|units tested|sample size) ?[=:]?) ?(\d+)(?![.,' ]?\d)"
    r"|(?<![\d.,'])(?<!\d )(\d+) (?:units |parts )?on test"
)


def is_inspection_table(table: Table, options: Options) -> bool:
    """Decide, and if so recast a "failed" column from a status to a tally."""
    columns = table.columns
    if "failures" in columns or "cumulative" in columns:
        return True
    status = columns.get("status")
    if status is None or status.heading.key not in FAILED_HEADINGS or "status" in options.columns:
        return False
    if holds_labels(status, options):
        if options.failed or options.running or not is_binary(status):
            return False
        # Noughts and ones could be either, so something else has to speak for inspections.
        key, removed = columns["time"].heading.key, columns.get("removed")
        if not (
            options.n is not None
            or "inspect" in key
            or "readout" in key
            or columns.keys() & {"on_test", "remaining"}
            or (removed is not None and not _complementary(status, removed))
            or (removed is not None and removed.heading.key not in CENSORED_HEADINGS)
        ):
            if "count" in columns and "count" not in options.columns:
                _check_count_is_not_at_risk(columns["count"], status)
            return False
    columns["failures"] = columns.pop("status")
    return True


def _ones(column: Column) -> Integers:
    return np.array([text.startswith("1") for text in column.texts()], int)[column.codes]


def _complementary(one: Column, other: Column) -> bool:
    return is_binary(other) and bool((_ones(one) + _ones(other) == 1).all())


def _check_count_is_not_at_risk(count: Column, failed: Column) -> None:
    """Ask about an "n" that is constant, or falls by the failures, as a number on test does."""
    if count.heading.key not in ("n", "units", "numberofunits") or len(count.codes) < 3:
        return
    sizes = np.array([float(t) if t.isdecimal() else np.nan for t in count.texts()])[count.codes]
    drops = -np.diff(sizes)
    if sizes[0] > 1 and (np.array_equal(drops, _ones(failed)[:-1]) or (drops == 0).all()):
        raise ReadError(
            f"Column {quote(count.name)} could be the number on test at each inspection, "
            "or the number of units in each row",
            f"Pass columns={{'on_test': {count.name!r}}} or columns={{'count': {count.name!r}}}",
            "columns",
        )


def read_inspections(table: Table, options: Options) -> tuple[Floats, Floats, Floats, str | None]:
    """Return lower, upper, count and the unit of time."""
    columns = table.columns
    table.ignore("status", "causes", "survivor_time")
    if "failures" in columns:
        table.ignore("cumulative")
    if "count" in columns and "on_test" not in columns:
        columns["on_test"] = columns.pop("count")
    table.ignore("count")

    numbers = Numbers(table, ("time", *TALLIES), options)
    times = numbers.times("time")
    columns["time"].refuse(numbers.plus("time"), "{} is not the time of an inspection")
    order = np.argsort(times, kind="stable")

    def refuse(role: str, bad: np.ndarray, problem: str, *remedy: str) -> None:
        in_file_order = np.empty(len(bad), bool)
        in_file_order[order] = bad
        columns[role].refuse(in_file_order, problem, *remedy)

    times = times[order]
    tally = "failures" if "failures" in columns else "cumulative"
    refuse(
        "time",
        np.diff(times, prepend=-1) == 0,
        f"{{}} is repeated, but with counts of failures in {quote(columns[tally].name)} "
        "each row must be a different inspection",
        f"Merge the rows, or pass columns={{'status': {columns[tally].name!r}}} if it is a status",
        "columns",
    )
    failed = numbers.counts(tally)[order]
    if tally == "cumulative":
        failed = np.diff(failed, prepend=0)
        refuse(tally, failed < 0, "{} is less than the running total before it")
    refuse(tally, (times == 0) & (failed > 0), "units cannot be found failed at time zero")

    tallies: dict[str, Floats] = {
        role: numbers.counts(role, blank=0 if role == "removed" else np.nan)[order]
        for role in ("removed", "on_test", "remaining")
        if role in columns
    }
    if "removed" in tallies and _counts_survivors(columns["removed"], tallies["removed"]):
        columns["remaining"], tallies["remaining"] = columns.pop("removed"), tallies.pop("removed")
    removed = tallies.get("removed", np.zeros(len(times)))
    gone = np.cumsum(failed + removed)
    n = _number_on_test(table, options, tallies, gone, removed)
    refuse(
        tally,
        (gone > n) & (gone - failed - removed <= n),
        f"by this inspection more units have failed or been removed than the {n:,.0f} on test",
        "Correct the table or n",
        "n",
    )
    expected = {"on_test": n - gone + failed + removed, "remaining": n - gone}
    for role in expected.keys() & tallies.keys():
        stated = tallies[role]
        wrong = ~np.isnan(stated) & (stated != expected[role])
        # The total may be repeated on every row, and survivors counted before the removals.
        other = n if role == "on_test" else n - gone + removed
        if (~np.isnan(stated) & (stated != other)).any():
            refuse(
                role,
                wrong,
                f"{{}} does not follow from {n:,.0f} units on test and the failures and removals",
                f"Correct it, or ignore the column with columns={{{role!r}: None}}",
                "columns",
            )

    table.notes.append(
        f"Each failure happened since the inspection before. Of {n:,.0f} units on test, "
        f"{n - gone[-1] + removed[-1]:,.0f} were still running at the last."
    )
    survivors = removed.copy()
    survivors[-1] += n - gone[-1]
    lower = np.concatenate([[0.0], times[:-1], times])
    upper = np.concatenate([times, np.full(len(times), np.inf)])
    count = np.concatenate([failed, survivors])
    kept = count > 0
    return lower[kept], upper[kept], count[kept], numbers.unit("time")


def _counts_survivors(column: Column, values: Floats) -> bool:
    """Tell whether a column headed "survivors" counts units still on test, not units removed."""
    if not column.heading.key.startswith(("surviv", "running", "still", "alive", "work", "unfail")):
        return False
    return bool(values[:-1].any())


def _number_on_test(
    table: Table, options: Options, tallies: dict[str, Floats], gone: Floats, removed: Floats
) -> float:
    if options.n is not None:
        return options.n
    if "on_test" in tallies and not np.isnan(tallies["on_test"][0]):
        return float(tallies["on_test"][0])
    if "remaining" in tallies and not np.isnan(tallies["remaining"]).all():
        known = ~np.isnan(tallies["remaining"])
        totals = (tallies["remaining"] + gone)[known]
        before_removal = totals - removed[known]
        if np.ptp(totals) and not np.ptp(before_removal):
            return float(before_removal[0])
        return float(totals[0])
    stated = {int(a or b) for line in table.title for a, b in _N_IN_TITLE.findall(fold(line))}
    if len(stated) == 1:
        table.notes.append("The number on test comes from the title.")
        return stated.pop()
    if removed[-1] > 0:
        table.notes.append("The last removal is taken to be of all the units left.")
        return float(gone[-1])
    column = table.columns.get("failures") or table.columns["cumulative"]
    raise ReadError(
        f"Column {quote(column.name)} counts failures at inspections, but nothing says how many "
        f"units were on test (the rows account for {gone[-1]:,.0f})",
        f"Pass n=, or columns={{'count': {column.name!r}}} if these are exact failure times",
        "n",
    )
