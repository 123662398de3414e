"""Columns of cells that remember where in the file they came from."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count

import numpy as np
from numpy.typing import NDArray

from reliabook.files._errors import ReadError, quote
from reliabook.files._names import Heading, understand

# A float is a cell that a workbook or DataFrame already holds as a number.
Cell = str | float
Flags = NDArray[np.bool_]
Integers = NDArray[np.int64]


def text_of(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def distinct(cells: Sequence[Cell]) -> tuple[list[Cell], Integers]:
    """Return the distinct cells and each cell's place among them, so each is parsed once."""
    places = dict(zip(dict.fromkeys(cells), count()))
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


@dataclass
class Rows:
    """The numbers by which the user knows each row."""

    numbers: Integers
    # Where a quoted cell holds a line break, a text editor counts differently from a spreadsheet.
    lines: Integers | None = None
    labels: Sequence[object] | None = None

    def name(self, position: int) -> str:
        number = int(self.numbers[position])
        if self.labels is not None:
            label = self.labels[number]
            return f"Row {quote(label) if isinstance(label, str) else label}"
        if self.lines is not None and self.lines[position] != number:
            return f"Row {number} (line {self.lines[position]})"
        return f"Row {number}"


@dataclass
class Column:
    name: str
    values: list[Cell]
    codes: Integers
    rows: Rows

    @property
    def heading(self) -> Heading:
        return understand(self.name)

    def texts(self) -> list[str]:
        return [text_of(value) for value in self.values]

    def text(self, position: int) -> str:
        return text_of(self.values[self.codes[position]])

    def first_row_with(self, value_index: int) -> int:
        return int(np.argmax(self.codes == value_index))

    def error(
        self, position: int, problem: str, fix: str = "", argument: str | None = None
    ) -> ReadError:
        """Describe a bad cell. ``{}`` in the problem stands for the cell's text."""
        problem = problem.replace("{}", quote(self.text(position)), 1)
        place = f"{self.rows.name(position)}, column {quote(self.name)}"
        return ReadError(f"{place}: {problem}", fix, argument)

    def refuse(self, bad: Flags, problem: str, fix: str = "", argument: str | None = None) -> None:
        """Raise for the first flagged row, if there is one."""
        if bad.any():
            others = int(bad.sum()) - 1
            tail = f" (and likewise {others:,} more {'row' if others == 1 else 'rows'})"
            position = int(bad.argmax())
            raise self.error(
                position,
                problem + (tail if others else ""),
                fix
                or f"Correct it, or leave it out with skip_rows=[{self.rows.numbers[position]}]",
                argument if fix else "skip_rows",
            )


@dataclass
class Table:
    """A file's columns by role, and the running account of how it is being understood."""

    name: str
    format: str
    columns: dict[str, Column]
    # Ignored columns are loaded only where one of them might hold the missing status.
    unused: list[Column]
    ignored: list[str]
    size: int
    delimiter: str | None = None
    title: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def ignore(self, *roles: str) -> None:
        for role in roles:
            if role in self.columns:
                self.ignored.append(self.columns.pop(role).name)
