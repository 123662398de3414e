"""What every kind of plan is asked, and what it gives back."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes

from reliabook.life import Life
from reliabook.widgets.planner._fields import Field, FieldError

# Simulated failures, over all runs, that a form can wait for: some seconds of work.
MOST_FAILURES = 100_000_000


@dataclass(frozen=True)
class Answer:
    """A plan in words and numbers. Running ``code`` prints all of ``figures`` and ``table``."""

    headline: str
    promise: str
    figures: list[tuple[str, str]]
    steps: list[str]
    # The first row holds the headings, and the first column the labels.
    table: list[list[str]]
    table_note: str
    assumptions: list[str]
    code: str
    draw: Callable[[Axes], None] = field(compare=False)
    caption: str
    cautions: list[str]
    # The greatest age that the test is expected to reach.
    reach: float


@dataclass(frozen=True)
class Question:
    name: str
    purpose: str
    fields: tuple[Field, ...]
    answer: Callable[..., Answer]


def scaled(life: Life, ratio: float) -> Life:
    return type(life).from_mu_sigma(life.mu + math.log(ratio), life.sigma)


def turned(labels: Sequence[str], columns: Sequence[Sequence[str]]) -> list[list[str]]:
    """Lay out one column for each scenario, with the labels down the side."""
    return [list(row) for row in zip(labels, *columns, strict=True)]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def check_work(failures: float, runs: int) -> None:
    if failures * runs > MOST_FAILURES:
        most = int(MOST_FAILURES / failures)
        advice = f"Use at most {most:,}." if most >= 1000 else "Ask less of the test."
        raise FieldError(
            "runs",
            f"The test would see about {failures:,.0f} failures, too many to simulate "
            f"{runs:,} times. {advice}",
        )


def monte_carlo_note(runs: int, seed: int) -> str:
    return (
        f"{runs:,} simulated tests a column, seed {seed}. The Monte Carlo standard error of a "
        f"percentage is at most {50 / math.sqrt(runs):.2g} points."
    )
