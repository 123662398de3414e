"""The readers' one error, and the limits past which they refuse."""

from __future__ import annotations

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_WORKBOOK_CELLS = 20_000_000
MAX_COMPONENTS = 1_000
MAX_COUNT = 10**12


class ReadError(ValueError):
    """A problem and its remedy, kept apart so that a form can offer its own control instead."""

    def __init__(self, problem: str, fix: str = "", argument: str | None = None) -> None:
        super().__init__(problem, fix, argument)
        self.problem = problem
        self.fix = fix
        self.argument = argument

    def __str__(self) -> str:
        return f"{self.problem}. {self.fix}." if self.fix else f"{self.problem}."


def too_large(what: str, limit: str) -> ReadError:
    return ReadError(
        f"{what}; the limit is {limit}", "Keep only the rows and columns that you need"
    )


def quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(items: list[str], most: int = 8) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
