"""Reads the answer keys, one TOML file a chapter, and turns each into replies."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reliabook._checks import finite, instance, non_negative

KEYS = Path(__file__).with_name("keys")
RIGHT = "Right"


@dataclass(frozen=True)
class Key:
    """The reply for each range of answers, the right one first, and the reply for any other.

    The answer boxes of the published book get these same ranges.
    """

    ranges: tuple[tuple[float, float, str], ...]
    otherwise: str

    def reply(self, answer: float) -> str:
        matches = (text for low, high, text in self.ranges if low <= answer <= high)
        return next(matches, self.otherwise)


def entries() -> dict[str, dict[str, Any]]:
    """Every exercise's table, as written in the key files."""
    files = sorted(KEYS.glob("*.toml"))
    tables = (tomllib.loads(file.read_text(encoding="utf-8")) for file in files)
    return {exercise: entry for table in tables for exercise, entry in table.items()}


def key(exercise: str) -> Key:
    instance("exercise", exercise, str, '"4.1"')
    known = entries()
    if exercise not in known:
        chapter = exercise.partition(".")[0]
        nearby = ", ".join(name for name in known if name.startswith(f"{chapter}."))
        listed = f"; chapter {chapter} has one for {nearby}" if nearby else ""
        raise ValueError(f"exercise {exercise!r} has no self-check{listed}")
    entry = known[exercise]
    try:
        tolerance = entry.get("tolerance", 0)
        ranges = [(*_range(entry["answer"], tolerance), RIGHT)]
        for mistake in entry.get("mistakes", []):
            low, high = _range(mistake["answer"], mistake.get("tolerance", tolerance))
            ranges.append((low, high, f"Not yet. {mistake['hint']}"))
        return Key(tuple(ranges), f"Not yet. {entry['hint']}")
    except KeyError as missing:
        raise ValueError(f"the key of exercise {exercise} lacks {missing}") from None


def _range(answer: float, tolerance: float) -> tuple[float, float]:
    # The extra part in a billion lets 0.1 + 0.2 pass for 0.3.
    reach = non_negative("tolerance", tolerance) + 1e-9 * abs(finite("answer", answer))
    return answer - reach, answer + reach
