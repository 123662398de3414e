"""Numbers as people write them: decimal commas, thousands separators, 135+ for a survivor.

A column's distinct cells are joined into one text, a line each, so that every step is a single
pass of a regular expression and a million cells take about a second.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from reliabook._checks import Floats
from reliabook.files._errors import MAX_COUNT, ReadError, quote
from reliabook.files._names import TALLIES, is_unit, unit_name
from reliabook.files._options import Options
from reliabook.files._table import Column, Flags, Table

BLANKS = ("", "na", "n/a", "nan", "null", "none", "-", "--", "*", ".", "?", "\u2013", "\u2014")
_COUNTS = ("count", *TALLIES)


def _lines(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"^(?:{pattern})$", re.MULTILINE | re.IGNORECASE | re.ASCII)


def _number(decimal: str, group: str) -> str:
    point = re.escape(decimal)
    # The last form of grouping is the Indian one, 12,34,567.
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return rf"[-+]?(?:(?:{whole})(?:{point}\d*)?|{point}\d+)(?:e[-+]?\d+)?"


_NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
_ONLY = {
    mark: _lines(rf"(?=.*[.,])(?!(?:{_NUMBER[other]})$){_NUMBER[mark]}")
    for mark, other in (".,", ",.")
}
_VALID_LINES = {
    mark: re.compile(rf"(?:\d++(?:\{mark}\d*+)?\n|(?:{number}|nan|inf)\n)*+", re.I | re.ASCII)
    for mark, number in _NUMBER.items()
}
_EITHER = {mark: _lines(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}") for mark in ".,"}
_GROUPED_COUNT = {mark: _lines(rf"[1-9]\d{{0,2}}[{mark}](?!000)\d{{3}}") for mark in ".,"}
_BLANK = _lines("|".join(map(re.escape, BLANKS)))
_INFINITE = _lines(r"\+?(?:inf|infinity|\u221e)")
_CLOCK = _lines(r"(-?)(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_SUFFIX = re.compile(r"(?<=\d) ?([a-z]+)$", re.MULTILINE | re.IGNORECASE)
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_PLAIN = re.compile(r"[\d.,\n]*", re.ASCII)


@dataclass
class _Cells:
    """The text cells of one column, tidied."""

    column: Column
    places: list[int]
    text: str
    plus: Flags
    unit: str | None

    def row(self, match: re.Match[str]) -> int:
        return self.row_at(match.start())

    def row_at(self, offset: int) -> int:
        return self.column.first_row_with(self.places[self.text.count("\n", 0, offset)])


def _tidy(column: Column) -> _Cells:
    places = [at for at, value in enumerate(column.values) if isinstance(value, str)]
    texts = [value.strip() for value in column.values if isinstance(value, str)]
    cells = _Cells(column, places, "\n".join(texts), np.zeros(len(column.values), bool), None)
    if cells.text.count("\n") >= len(texts) > 0:
        cells.text = "\n".join(text.replace("\n", "|") for text in texts)
    text = cells.text
    if not _PLAIN.fullmatch(text):
        if not text.isascii():
            # NFKC would turn the exponent of 10² into a digit.
            text = re.sub("[\u00b2\u00b3\u00b9\u2070-\u2089]", "^", text)
            text = unicodedata.normalize("NFKC", text).replace("\u2212", "-").replace("\u2019", "'")
        if "'" in text or "=" in text:
            # A spreadsheet's two ways of forcing a cell to be text: '135 and ="135".
            text = re.sub(r"""(?m)^(?:'(.*)|="(.*)")$""", r"\1\2", text)
        if "+" in text or ">" in text:
            lines = text.split("\n")
            marked = [len(t) > 1 and (t[-1] == "+" or t[0] == ">") for t in lines]
            cells.plus[places] = marked
            text = "\n".join(
                (t[:-1] if t[-1] == "+" else t[1:]).strip() if mark else t
                for t, mark in zip(lines, marked, strict=True)
            )
        if ":" in text:
            text, clocks = _CLOCK.subn(_hours, text)
            cells.unit = "hours" if clocks else None
    cells.text = text
    if not _PLAIN.fullmatch(text):
        cells.text = _BLANK.sub("nan", _INFINITE.sub("inf", _without_unit(cells)))
    elif texts:
        cells.text = re.sub(r"\n\.?(?=\n)", "\nnan", f"\n{text}\n")[1:-1]
    return cells


def _hours(clock: re.Match[str]) -> str:
    """Write h:mm:ss in hours, as digits and an exponent so that no decimal mark is involved."""
    hours = int(clock[2]) + int(clock[3]) / 60 + float(clock[4]) / 3600
    return f"{clock[1]}{hours * 1e12:.0f}e-12"


def _without_unit(cells: _Cells) -> str:
    """Drop the unit from cells such as "120 h", provided that it is the same throughout."""
    unit = cells.unit or cells.column.heading.unit
    for match in _SUFFIX.finditer(cells.text):
        # After a number, S is as likely a suspension as seconds, and D a slip of the finger.
        if not is_unit(match[1]) or (
            match[1].lower() in ("s", "d") and unit != unit_name(match[1])
        ):
            raise cells.column.error(cells.row(match), "{} is not a number", "Correct it")
        if unit is not None and unit != unit_name(match[1]):
            raise cells.column.error(
                cells.row(match), f"{{}} is not in {unit}, as the rest are", "Use one unit"
            )
        unit = cells.unit = unit_name(match[1])
    return _SUFFIX.sub("", cells.text) if cells.unit else cells.text


class Numbers:
    """The numeric columns of a table, read with one decimal mark for all of them."""

    def __init__(self, table: Table, roles: Iterable[str], options: Options) -> None:
        self._cells = {role: _tidy(table.columns[role]) for role in roles if role in table.columns}
        self._decimal = options.decimal or self._find_decimal(table)
        self._stated = options.decimal is not None
        if self._decimal == ",":
            table.notes.append("The decimal mark is a comma.")

    def _find_decimal(self, table: Table) -> str:
        evidence: dict[str, tuple[_Cells, int]] = {}
        for role, cells in self._cells.items():
            for mark, other in (".,", ",."):
                if mark in evidence:
                    continue
                match = None
                if _may_show(cells.text, mark, other):
                    match = _ONLY[mark].search(cells.text)
                if match is None and role in _COUNTS:
                    match = _GROUPED_COUNT[other].search(cells.text)
                if match is not None:
                    evidence[mark] = (cells, cells.row(match))
        if len(evidence) == 2:
            (one, row), (two, other_row) = sorted(evidence.values(), key=lambda found: -found[1])
            raise one.column.error(
                row,
                f"{{}} has a different decimal mark from {quote(two.column.text(other_row))} in "
                f"{two.column.rows.name(other_row).lower()}",
                "Correct one of them",
            )
        if evidence:
            return next(iter(evidence))
        # Where commas part the columns, a point is a decimal point.
        for mark in "," if table.delimiter == "," else ",.":
            for cells in self._cells.values():
                match = _EITHER[mark].search(cells.text) if mark in cells.text else None
                if match is not None:
                    raise self._ambiguity(cells, match, mark)
        return "."

    @staticmethod
    def _ambiguity(cells: _Cells, match: re.Match[str], mark: str) -> ReadError:
        large, small = match[0].replace(mark, ""), f"{float(match[0].replace(mark, '.')):g}"
        other = "." if mark == "," else ","
        return cells.column.error(
            cells.row(match),
            f"{{}} could mean {large} or {small}",
            f"Pass decimal={other!r} for {large}, or decimal={mark!r} for {small}",
            "decimal",
        )

    def values(self, role: str) -> Floats:
        """Return a value for each row: NaN for a blank."""
        cells = self._cells[role]
        column = cells.column
        values = np.array([np.nan if isinstance(v, str) else v for v in column.values])
        if cells.places:
            valid = _VALID_LINES[self._decimal].match(cells.text + "\n")
            if valid is not None and valid.end() <= len(cells.text):
                row = cells.row_at(valid.end())
                stated = f" with decimal={self._decimal!r}" if self._stated else ""
                raise column.error(
                    row,
                    "{} is not a number" + stated,
                    f"Correct it, or leave it out with skip_rows=[{column.rows.numbers[row]}]",
                    "skip_rows",
                )
            plain = cells.text.translate(_TO_PLAIN[self._decimal])
            values[cells.places] = list(map(float, plain.split("\n")))
        return values[column.codes]

    def plus(self, role: str) -> Flags:
        """Flag the rows written as 135+ or >135."""
        cells = self._cells[role]
        return cells.plus[cells.column.codes]

    def unit(self, role: str) -> str | None:
        cells = self._cells[role]
        return cells.unit or cells.column.heading.unit

    def times(self, role: str) -> Floats:
        column, times = self._cells[role].column, self.values(role)
        column.refuse(np.isnan(times), "the time is missing")
        column.refuse(times < 0, "{} is negative")
        column.refuse(np.isinf(times), "{} is not a finite time")
        return times

    def counts(self, role: str, *, blank: float | None = None) -> Floats:
        column, counts = self._cells[role].column, self.values(role)
        missing = np.isnan(counts)
        if blank is None:
            column.refuse(missing, "the number of units is missing")
        bad = ~missing & ((counts < 0) | (counts != np.floor(counts)) | (counts > MAX_COUNT))
        column.refuse(bad | self.plus(role), "{} is not a whole number of units")
        return counts if blank is None else np.where(missing, blank, counts)


def _may_show(text: str, mark: str, other: str) -> bool:
    """Screen out, quickly, a column that cannot show ``mark`` to be the decimal mark."""
    return mark in text or re.search(rf"\{other}\d+\{other}", text) is not None
