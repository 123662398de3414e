"""Ages from start and end dates."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

import numpy as np

from reliabook._checks import Floats
from reliabook.files._errors import ReadError, quote
from reliabook.files._names import fold, unit_name
from reliabook.files._numbers import BLANKS
from reliabook.files._options import Options
from reliabook.files._table import Cell, Column, Flags, Table, text_of
from reliabook.files._workbook import as_cell

_DAY = 86_400.0
_SECONDS = {
    "seconds": 1.0,
    "minutes": 60.0,
    "hours": 3600.0,
    "days": _DAY,
    "weeks": 7 * _DAY,
    "months": 365.25 / 12 * _DAY,
    "years": 365.25 * _DAY,
}
# Day zero of a spreadsheet's serial numbers, and the serial numbers of 1954 to 2119.
_EPOCH = datetime(1899, 12, 30)
_SERIALS = (20_000, 80_000)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_ISO = re.compile(r"(?:19|20)\d\d-?\d\d-?\d\d(?:[T ]\d\d:\d\d.*)?", re.ASCII)
_COMMON = re.compile(
    r"(?:\d{4}-\d\d-\d\d|\d\d?(?P<mark>[-/.])\d\d?[-/.]\d{4})"
    r"(?:(?P<joint>[ T])\d\d?:\d\d(?P<seconds>:\d\d)?)?"
)
# Below this many cells, loading pandas costs more than it saves.
_MANY = 20_000
_WRITTEN = re.compile(
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+"
    r"(\d{1,4})\.?(?:,?[ t](\d{1,2}):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(am|pm)? ?(z|utc|gmt)?)?",
    re.ASCII,
)


class _Date(NamedTuple):
    """Seconds since day zero if the day comes first and if the month does; NaN if impossible."""

    day_first: float
    month_first: float
    zoned: bool = False


_INVALID = _Date(np.nan, np.nan)


def _certain(moment: datetime) -> _Date:
    zoned = moment.tzinfo is not None
    if zoned:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    seconds = (moment - _EPOCH).total_seconds()
    return _Date(seconds, seconds, zoned)


def _parse(cell: Cell) -> _Date:
    text = text_of(cell)
    if _ISO.fullmatch(text):
        try:
            return _certain(datetime.fromisoformat(text))
        except ValueError:
            pass
    text = fold(text).lstrip("'")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        serial = float(text.replace(",", "."))
        return (
            _Date(serial * _DAY, serial * _DAY) if _SERIALS[0] < serial < _SERIALS[1] else _INVALID
        )
    match = _WRITTEN.fullmatch(text)
    if match is None:
        return _INVALID
    first, separator, second, last, hour, minute, seconds, half, zone = match.groups()
    hours = int(hour or 0)
    if hours > (12 if half else 23) or int(minute or 0) > 59 or float(seconds or 0) >= 60:
        return _INVALID
    if half:
        hours = hours % 12 + 12 * (half == "pm")
    clock = hours * 3600 + int(minute or 0) * 60 + float(seconds or 0)

    if first.isdigit() and len(first) == 4:
        one = other = _midnight(first, second, last)
    elif first.isalpha():
        one = other = _midnight(last, first, second)
    elif second.isalpha():
        one = other = _midnight(last, second, first)
    elif separator == "-" and len(last) == 2:
        # 24-03-05 is as often year first as year last.
        return _INVALID
    else:
        one, other = _midnight(last, second, first), _midnight(last, first, second)
    return _Date(one + clock, other + clock, zone is not None)


def _midnight(year: str, month: str, day: str) -> float:
    if len(year) not in (2, 4):
        return np.nan
    if month.isalpha():
        months = (n for n, name in enumerate(_MONTH_NAMES, 1) if name.startswith(month))
        month = str(next(months, 0))
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
    try:
        moment = datetime(century + int(year), int(month), int(day))
    except ValueError:
        return np.nan
    return (moment - _EPOCH).total_seconds() if 1900 <= moment.year < 2200 else np.nan


def holds_dates(column: Column) -> bool:
    """Tell dates from plain numbers, which count as dates only under a heading that says so."""
    if "date" in column.heading.key or "install" in column.heading.key:
        return True
    texts = map(text_of, column.values[:200])
    written = (text for text in texts if not re.fullmatch(r"\d*[.,]?\d*", text))
    return any(not np.isnan(_parse(text)[:2]).all() for text in written)


class _Dates(NamedTuple):
    column: Column
    day_first: Floats
    month_first: Floats
    zoned: Flags
    blank: Flags


def _parse_common(values: list[Cell]) -> Floats:
    """Parse at once, with pandas, the cells in the same everyday format as the first."""
    import pandas as pd

    parsed = np.full((len(values), 3), np.nan)
    first = next(filter(None, map(text_of, values)), "")
    match = _COMMON.fullmatch(first)
    if match is None:
        return parsed
    mark, joint = match["mark"], match["joint"] or ""
    clock = joint + ("%H:%M:%S" if match["seconds"] else "%H:%M" if joint else "")
    orders = [f"%d{mark}%m{mark}%Y", f"%m{mark}%d{mark}%Y"] if mark else ["%Y-%m-%d"]
    # pandas would read "now" and "today" as dates.
    texts = pd.Index([v if isinstance(v, str) and v[:1].isdigit() else "" for v in values], object)
    for place, order in enumerate(orders):
        moments = pd.to_datetime(texts, format=order + clock, errors="coerce", cache=False)
        seconds = (moments.to_numpy("datetime64[s]") - np.datetime64(_EPOCH)) / np.timedelta64(
            1, "s"
        )
        parsed[:, place:2] = np.where(
            (seconds > 0) & (seconds < 300 * _SECONDS["years"]), seconds, np.nan
        )[:, None]
    parsed[:, 2] = 0
    return parsed


def _read(column: Column) -> _Dates:
    parsed = np.full((len(column.values), 3), np.nan)
    if len(column.values) > _MANY:
        parsed = _parse_common(column.values)
    parse = cache(_parse)
    for at in np.flatnonzero(np.isnan(parsed[:, :2]).all(axis=1)).tolist():
        parsed[at] = parse(column.values[at])
    unread = np.isnan(parsed[:, :2]).all(axis=1)
    blank = np.zeros(len(parsed), bool)
    blank[unread] = [fold(text_of(column.values[at])) in BLANKS for at in np.flatnonzero(unread)]
    column.refuse((unread & ~blank)[column.codes], "{} is not a date such as 2024-03-25")
    one, other, zoned = parsed[column.codes].T
    return _Dates(column, one, other, zoned > 0, blank[column.codes])


def _day_comes_first(dates: list[_Dates], table: Table, stated: bool | None) -> bool:
    evidence: dict[bool, tuple[Column, int]] = {}
    for d in dates:
        for order, impossible in ((True, d.month_first), (False, d.day_first)):
            only = np.isnan(impossible) & ~d.blank
            if stated is not None and stated != order:
                d.column.refuse(only, f"{{}} is not a date with day_first={stated}")
            if only.any():
                evidence.setdefault(order, (d.column, int(only.argmax())))
    if len(evidence) == 2:
        (column, row), (other, other_row) = evidence[False], evidence[True]
        raise column.error(
            row,
            f"{{}} has the month first, but {quote(other.text(other_row))} in "
            f"{other.rows.name(other_row).lower()} has the day first",
            "Correct one of them",
        )
    day_first = next(iter(evidence), None) if stated is None else stated
    if day_first is None:
        for d in dates:
            differ = ~d.blank & (d.day_first != d.month_first)
            if differ.any():
                raise d.column.error(
                    int(differ.argmax()),
                    "{} could have the day or the month first",
                    "Pass day_first=True or day_first=False",
                    "day_first",
                )
        return True
    table.notes.append(f"Dates have the {'day' if day_first else 'month'} first.")
    return day_first


def _as_of(options: Options, day_first: bool) -> float:
    date = _parse(as_cell(options.as_of))
    readings = {seconds for seconds in date[:2] if not np.isnan(seconds)}
    if len(readings) == 2 and options.day_first is not None:
        return date.day_first if day_first else date.month_first
    if len(readings) != 1:
        raise ReadError(
            f"{quote(str(options.as_of))} is not a date that can be read only one way",
            "Write it as in as_of='2024-03-25'",
            "as_of",
        )
    return readings.pop()


def read_ages(table: Table, options: Options) -> tuple[Floats, Flags, str]:
    """Return each row's age, whether it has no end date, and the unit of the ages."""
    unit = unit_name(options.unit or "days")
    if unit not in _SECONDS:
        raise ReadError(
            f"Dates cannot be turned into {quote(unit)}",
            f"For unit=, choose from {', '.join(_SECONDS)}",
            "unit",
        )
    dates = {
        r: _read(table.columns[r]) for r in ("start", "end", "last_seen") if r in table.columns
    }
    day_first = _day_comes_first(list(dates.values()), table, options.day_first)
    seconds = {role: d.day_first if day_first else d.month_first for role, d in dates.items()}
    start, end = dates["start"], dates["end"]
    start.column.refuse(start.blank, "the start date is missing")
    end.column.refuse(
        ~end.blank & (start.zoned != end.zoned), "only one of the two dates has a time zone"
    )

    until = seconds["end"]
    if "last_seen" in seconds:
        until = np.where(end.blank, seconds["last_seen"], until)
    if options.as_of is not None:
        as_of = _as_of(options, day_first)
        end.column.refuse(
            seconds["end"] >= as_of + _DAY, "{} comes after as_of", "Correct one of them", "as_of"
        )
        until = np.where(np.isnan(until), as_of, until)
        day = _EPOCH + timedelta(seconds=as_of)
        table.notes.append(f"Units with no end date were still running on {day:%Y-%m-%d}.")
    end.column.refuse(
        np.isnan(until),
        "there is no end date",
        "If the unit is still running, say until when, as in as_of='2024-03-25'",
        "as_of",
    )
    ages = (until - seconds["start"]) / _SECONDS[unit]
    start.column.refuse(ages < 0, "the start, {}, comes after the end")
    return ages, end.blank, unit
