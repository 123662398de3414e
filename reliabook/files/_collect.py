"""Turn a stream of rows into columns, accounting for every row that is passed over."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from reliabook.files._errors import ReadError, listing, quote, too_large
from reliabook.files._header import (
    SEARCHED_ROWS,
    assign_roles,
    check_doubtful_columns,
    filled,
    find_header,
    find_unit_column,
    is_remark,
    letter,
    looks_like_data,
    roles_without_header,
)
from reliabook.files._names import fold, is_unit, phrases
from reliabook.files._options import Options
from reliabook.files._table import Cell, Column, Integers, Rows, Table, distinct, text_of

from . import _errors

# A row's number in a spreadsheet, its first line in a text editor, and its cells.
Record = tuple[int, int, Sequence[Cell]]
_CHUNK = 50_000
_SUMMARIES = phrases("total, totals, subtotal, sum, mean, average, median, summe, gesamt") | {
    "grand total"
}
_DIGITS = frozenset("0123456789")


def choose_columns(
    names: list[str], roles: dict[str, int], sample: Sequence[Sequence[Cell]], options: Options
) -> tuple[list[int], list[int]]:
    """Return the positions to ignore, and those of them to search for an overlooked status."""
    if not roles.keys() & {"time", "lower", "upper", "start", "end", "survivor_time", "status"}:
        raise no_time_column(names)
    find_unit_column(names, roles, sample, options)
    check_doubtful_columns(names, roles, sample, options)
    ignored = [at for at in range(len(names)) if at not in roles.values()]
    settled = roles.keys() & {"status", "upper", "failures", "cumulative"}
    return ignored, [] if settled or "status" in options.columns else ignored


def is_summary(text: str) -> bool:
    return text.lower().rstrip(": ") in _SUMMARIES


def summary_error(row: str, text: str, number: int) -> ReadError:
    return ReadError(
        f"{row} starts with {quote(text)}, so it looks like a summary of the other rows",
        f"Leave it out with skip_rows=[{number}]",
        "skip_rows",
    )


def no_time_column(names: list[str]) -> ReadError:
    names = [name for name in names if name]
    example = next(iter(names), "Hours")
    return ReadError(
        f"No column of times was recognised among {listing([quote(name) for name in names])}",
        f"Say which is which, as in columns={{'time': {example!r}}}",
        "columns",
    )


def first_rows(records: Iterator[Record]) -> list[Record]:
    return list(islice((record for record in records if filled(record[2])), SEARCHED_ROWS))


def collect(
    records: Iterator[Record], options: Options, *, name: str, format: str, delimiter: str | None
) -> Table:
    notes: list[str] = []
    skipped: list[int] = []
    if options.skip_rows:
        records = _without(records, options.skip_rows, skipped)
    head = first_rows(records)
    header = find_header([cells for _, _, cells in head], options)
    if not header.names:
        raise ReadError("There are no data: every row is empty")

    title: list[str] = []
    names = header.names
    if header.position is None:
        roles = assign_roles(names, options, by_heading=False)
        roles = roles or roles_without_header([cells for _, _, cells in head])
        if not roles:
            raise ReadError(
                f"Row {head[0][0]} holds data, and no header says what the columns are",
                "Add a header, or name them by letter, as in columns={'time': 'A', 'status': 'B'}"
                + (", or pass decimal=',' for one column of decimals" if delimiter == "," else ""),
                "columns",
            )
        if len(names) == 1 and options.decimal is None:
            _check_spaces_join_digits(head)
        notes.append("There is no header; columns are named by letter.")
    else:
        title = _title(head[: header.position], head[header.position][0], notes)
        head = head[header.position + 1 :]
        names = _with_units(names, head, notes)
        roles = assign_roles([n or letter(at) for at, n in enumerate(names)], options)
        if delimiter is None:
            names = names + [""] * (
                max((len(cells) for _, _, cells in head), default=0) - len(names)
            )

    labels = [name or letter(at) for at, name in enumerate(names)]
    ignored, searched = choose_columns(labels, roles, [cells for _, _, cells in head], options)
    gathered = _Gatherer(header.names, len(names), [*roles.values(), *searched], delimiter)
    gathered.run(chain(head, records))
    if not gathered.numbers:
        raise ReadError("There are no data below the header")
    for what, numbers in (
        ("Left out as asked", skipped),
        ("Passed over as comments or ruled lines", gathered.remarks),
        ("Passed over as repeats of the header", gathered.repeats),
    ):
        if numbers:
            notes.append(f"{what}: {_row_list(numbers)}.")

    rows = Rows(np.array(gathered.numbers), np.array(gathered.lines))
    columns = {
        at: Column(labels[at], values, np.concatenate(codes), rows)
        for at, (values, codes) in gathered.columns.items()
    }
    occupied = {at for _, _, cells in head for at, cell in enumerate(cells) if text_of(cell)}
    return Table(
        name=name,
        format=format,
        columns={role: columns[at] for role, at in roles.items()},
        unused=[columns[at] for at in searched],
        ignored=[
            labels[at]
            for at in ignored
            if at in occupied or (header.position is not None and names[at])
        ],
        size=len(gathered.numbers),
        delimiter=delimiter,
        title=title,
        notes=notes,
    )


def _check_spaces_join_digits(rows: list[Record]) -> None:
    for number, _, cells in rows:
        if re.fullmatch(r"\d{1,3}( \d{3})+\+?", text := text_of(cells[0])):
            raise ReadError(
                f"Row {number}: {quote(text)} could be one time or several",
                "Put each time on its own line, or pass decimal='.' if the spaces part thousands",
                "decimal",
            )


def _row_list(numbers: list[int]) -> str:
    shown = ", ".join(map(str, numbers[:8]))
    rest = f" and {len(numbers) - 8:,} more" if len(numbers) > 8 else ""
    return f"{'row' if len(numbers) == 1 else 'rows'} {shown}{rest}"


def _without(
    records: Iterable[Record], unwanted: frozenset[int], skipped: list[int]
) -> Iterator[Record]:
    for record in records:
        if record[0] in unwanted:
            skipped.append(record[0])
        else:
            yield record


def _title(above: list[Record], header_row: int, notes: list[str]) -> list[str]:
    for number, _, cells in above:
        if looks_like_data(cells):
            raise ReadError(
                f"Row {number} looks like data, but lies above the header in row {header_row}",
                f"Move it, or leave it out with skip_rows=[{number}]",
                "skip_rows",
            )
    if above:
        notes.append(f"The header is row {header_row}; what lies above it is taken as a title.")
    return [" ".join(filled(cells)) for _, _, cells in above]


def _with_units(names: list[str], body: list[Record], notes: list[str]) -> list[str]:
    """Fold a row of units, straight under the header, into the names."""
    if not body or not all(is_unit(text) or text == "-" for text in filled(body[0][2])):
        return names
    # A lone S or D is a status whose time is missing, and (12) is a negative number.
    texts = [fold(text) for text in filled(body[0][2])]
    if all(text in ("s", "d", "-") for text in texts) or not _DIGITS.isdisjoint("".join(texts)):
        return names
    number, _, cells = body.pop(0)
    notes.append(f"Row {number} gives the units.")
    units = [text_of(cell).strip("()[]-") for cell in cells] + [""] * len(names)
    return [f"{n} ({unit})" if unit else n for n, unit in zip(names, units, strict=False)]


class _Gatherer:
    """Keeps the wanted cells, a chunk at a time, so that memory grows with them alone."""

    def __init__(
        self, header: list[str], width: int, wanted: list[int], delimiter: str | None
    ) -> None:
        self.header = [fold(text) for text in filled(header)]
        self.corner = filled(header)[0].lower()
        self.width = width
        self.delimiter = delimiter
        self.columns: dict[int, tuple[list[Cell], list[Integers]]] = {at: ([], []) for at in wanted}
        self.numbers = array("q")
        self.lines = array("q")
        self.remarks: list[int] = []
        self.repeats: list[int] = []

    def run(self, records: Iterable[Record]) -> None:
        width = self.width
        add_number, add_line = self.numbers.append, self.lines.append
        flat: list[Cell] = []
        for number, line, cells in records:
            first = cells[0] if cells else ""
            # Nearly every row is of full width and starts with a number or a serial number.
            if len(cells) != width or not (
                isinstance(first, float)
                or first[:1] in _DIGITS
                or (first[-1:] in _DIGITS and first[0] != "#")
            ):
                kept = self._examine(number, cells)
                if kept is None:
                    continue
                cells = kept
            add_number(number)
            add_line(line)
            flat += cells
            if len(flat) > _CHUNK:
                self._store(flat)
        self._store(flat)

    def _examine(self, number: int, cells: Sequence[Cell]) -> Sequence[Cell] | None:
        first = (text_of(cells[0]) if cells else "") or next(filter(None, map(text_of, cells)), "")
        if not first:
            return None
        if first[0] in "#`-=:+|" and is_remark(cells):
            self.remarks.append(number)
            return None
        if is_summary(first):
            raise summary_error(f"Row {number}", first, number)
        if first.lower() == self.corner and [fold(t) for t in filled(cells)] == self.header:
            self.repeats.append(number)
            return None
        if len(cells) == self.width:
            return cells
        extra = filled(cells[self.width :])
        if extra and self.delimiter is not None:
            raise ReadError(
                f"Row {number} has more cells than the header: {quote(extra[0])} has no column",
                f"Put quotes round any value that holds a {self.delimiter!r}, "
                f"or leave the row out with skip_rows=[{number}]",
                "skip_rows",
            )
        if self.delimiter == " " and len(cells) < self.width:
            raise ReadError(
                f"Row {number} has fewer cells than the header, and spaces do not show which "
                "is empty",
                "Write NA in the gap, or separate the columns with commas or tabs",
            )
        return [*cells[: self.width], *[""] * (self.width - len(cells))]

    def _store(self, flat: list[Cell]) -> None:
        if len(self.numbers) > _errors.MAX_ROWS:
            raise too_large("There are too many rows", f"{_errors.MAX_ROWS:,}")
        for at, (values, codes) in self.columns.items():
            new_values, new_codes = distinct(flat[at :: self.width])
            codes.append(new_codes + len(values))
            values += new_values
        flat.clear()
