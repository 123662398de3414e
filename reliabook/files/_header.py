"""Find the header among the first rows, and give each column its role."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from reliabook.files._errors import MAX_COLUMNS, ReadError, listing, quote, too_large
from reliabook.files._names import (
    CENSORED_HEADINGS,
    FAILED_HEADINGS,
    fold,
    is_unit,
    resembles,
    understand,
)
from reliabook.files._options import Options
from reliabook.files._status import WORDS
from reliabook.files._table import Cell, text_of

SEARCHED_ROWS = 100
_TIME_ROLES = {"time", "lower", "upper", "start", "end", "survivor_time"}
_FIGURE = re.compile(r"[-+>]?\s*[.,]?\d[-+\d.,:/'\s eET]*")
_COMMENT = re.compile(r"#+\s+[^\d\s]|##|```")
_RULE = re.compile(r"[\s:|+]*[-=]{3}[-=\s:|+]*")


def is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_FIGURE.fullmatch(fold(cell)))


def filled(row: Sequence[Cell]) -> list[str]:
    return [text for text in map(text_of, row) if text]


def is_remark(row: Sequence[Cell]) -> bool:
    """Tell a comment or a ruled line from data, such as serial number #12 or an #N/A."""
    texts = filled(row)
    return bool(texts) and (
        bool(_COMMENT.match(texts[0])) or all(_RULE.fullmatch(text) for text in texts)
    )


def looks_like_data(row: Sequence[Cell]) -> bool:
    texts = filled(row)
    return any(map(is_figure, texts)) and all(is_figure(t) or fold(t) in WORDS for t in texts)


def letter(position: int) -> str:
    """Name a column as a spreadsheet does."""
    head, tail = divmod(position, 26)
    return (letter(head - 1) if head else "") + chr(ord("A") + tail)


@dataclass(frozen=True)
class Header:
    # Position among the rows searched; None if the data start straight away.
    position: int | None
    names: list[str]
    # How many roles its names cover.
    score: int


def _score(row: Sequence[Cell], options: Options) -> int:
    texts = filled(row)
    named = {fold(str(name)): role for role, name in options.columns.items() if name is not None}
    roles = {named.get(fold(text)) or understand(text).role for text in texts} - {None}
    # "Test time, 1000" is a line of the title block.
    if len(roles) < 2 and any(is_figure(text) and fold(text) not in named for text in texts):
        return 0
    return len(roles) if roles & _TIME_ROLES else 0


def find_header(rows: Sequence[Sequence[Cell]], options: Options) -> Header:
    """Choose the row that names the most roles; failing that, the row above the first figures."""
    # A header may open like a comment, as "# failed" does.
    content = [
        (at, row)
        for at, row in enumerate(rows)
        if filled(row)
        and (not is_remark(row) or (len(row) > 1 and understand(filled(row)[0]).role))
    ]
    if any(len(filled(row)) > MAX_COLUMNS for _, row in content):
        raise too_large("The table has too many columns", f"{MAX_COLUMNS:,}")
    has_figures = [any(map(is_figure, filled(row))) for _, row in content] + [False]
    best, chosen = (0, False), None
    for index, (at, row) in enumerate(content):
        rank = (_score(row, options), has_figures[index + 1])
        if rank[0] and rank > best:
            best, chosen = rank, at
    if chosen is None and content and not has_figures[0]:
        chosen = content[max(has_figures.index(True) - 1, 0) if any(has_figures) else 0][0]
    if chosen is None:
        width = max((len(row) for _, row in content), default=0)
        return Header(None, [letter(position) for position in range(width)], 0)
    return Header(chosen, [" ".join(text_of(cell).split()) for cell in rows[chosen]], best[0])


def roles_without_header(rows: Sequence[Sequence[Cell]]) -> dict[str, int]:
    """Recognise the two tables that need no header: times alone, and times with F or S."""
    content = [row for row in rows if not is_remark(row)]
    used = sorted({at for row in content for at, cell in enumerate(row) if text_of(cell)})
    if len(used) == 1:
        return {"time": used[0]}
    if len(used) == 2:
        for time, status in (used, used[::-1]):
            if any(len(row) > status and fold(text_of(row[status])) in WORDS for row in content):
                return {"time": time, "status": status}
    return {}


def assign_roles(names: list[str], options: Options, *, by_heading: bool = True) -> dict[str, int]:
    """Map each role to a column's position: first as the user says, then by heading."""
    roles: dict[str, int] = {}
    for role, name in options.columns.items():
        if name is not None:
            position = _position_of(str(name), names)
            if position in roles.values():
                raise ReadError(f"Column {quote(str(name))} is given two roles", "", "columns")
            roles[role] = position
    if not by_heading:
        return roles

    found: dict[str, list[int]] = {}
    for position, name in enumerate(names):
        likely = understand(name).role
        if likely is not None and position not in roles.values():
            found.setdefault(likely, []).append(position)
    if "status" not in roles:
        _split_status(found, names, taken=set(options.columns))
    rivals = _rivals(set(roles))
    for role, positions in found.items():
        if role in options.columns or role in rivals or not positions:
            continue
        positions = [at for at in positions if not understand(names[at]).weak] or positions
        if len(positions) > 1:
            raise ReadError(
                f"Columns {listing([quote(names[at]) for at in positions])} "
                f"could each be the {role}",
                f"Choose one, as in columns={{{role!r}: {names[positions[0]]!r}}}",
                "columns",
            )
        roles[role] = positions[0]
    return roles


def _position_of(name: str, names: list[str]) -> int:
    matches = [at for at, other in enumerate(names) if other == name.strip()] or [
        at for at, other in enumerate(names) if fold(other) == fold(name)
    ]
    if len(matches) > 1:
        raise ReadError(f"{len(matches)} columns are called {quote(name)}", "Rename all but one")
    if not matches:
        raise ReadError(
            f"There is no column {quote(name)}",
            f"In columns=, choose from {listing([quote(other) for other in names], 20)}",
            "columns",
        )
    return matches[0]


def _rivals(chosen: set[str]) -> set[str]:
    """Once the user names where the times are, other ways of giving them are ignored."""
    ways = [{"time"}, {"lower", "upper"}, {"start", "end", "last_seen"}]
    if not any(way & chosen for way in ways):
        return set()
    return set().union(*(way for way in ways if not way & chosen))


def _split_status(found: dict[str, list[int]], names: list[str], taken: set[str]) -> None:
    """Read "failed" beside "censored" as two tallies, since they cannot both be the status."""
    status = found.get("status", [])
    failed = [at for at in status if understand(names[at]).key in FAILED_HEADINGS]
    censored = [at for at in status if understand(names[at]).key in CENSORED_HEADINGS]
    tallied = {"failures", "cumulative"} & (set(found) | taken)
    if len(censored) == 1 and (len(failed) == 1 or tallied):
        role = "remaining" if "removed" in set(found) | taken else "removed"
        found.setdefault(role, []).append(censored[0])
        status.remove(censored[0])


def find_unit_column(
    names: list[str], roles: dict[str, int], sample: Sequence[Sequence[Cell]], options: Options
) -> None:
    """Give the role "unit" to a column that names each row's unit of time."""
    for position, name in enumerate(names):
        if not understand(name).key.endswith(("unit", "units", "uom", "einheit")):
            continue
        texts = filled([row[position] for row in sample if len(row) > position])
        if texts and all(map(is_unit, texts)) and name not in options.columns.values():
            if roles.get("count") == position:
                del roles["count"]
            roles["unit"] = position


def check_doubtful_columns(
    names: list[str], roles: dict[str, int], sample: Sequence[Sequence[Cell]], options: Options
) -> None:
    """Ask about a column that would change the fit if it were wrongly used or wrongly ignored."""
    for position, name in enumerate(names):
        texts = filled([row[position] for row in sample if len(row) > position])
        numbering = texts == [str(number) for number in range(1, len(texts) + 1)]
        doubts = []
        if position == roles.get("count"):
            doubts = ["count"] if numbering and len(texts) > 3 else []
        elif position not in roles.values() and understand(name).role is None:
            figures = bool(texts) and all(text[0].isdigit() for text in texts)
            if figures and not (numbering and len(texts) > 1):
                absent = [r for r in ("count", "removed", "survivor_time") if r not in roles]
                doubts = [role for role in absent if resembles(name, role)]
        for role in doubts:
            if role not in options.columns:
                raise ReadError(
                    f"Column {quote(name)} may or may not be the {role!r} column",
                    f"Pass columns={{{role!r}: {name!r}}} to use it, "
                    f"or columns={{{role!r}: None}} to ignore it",
                    "columns",
                )
