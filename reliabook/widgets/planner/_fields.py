"""What the planner asks, and how an answer is checked."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from reliabook._checks import finite
from reliabook._display import number
from reliabook.life import Life

Kind = Literal["time", "share", "factor", "count", "money"]


class FieldError(ValueError):
    """A sentence about one answer, which the form shows beside its control."""

    def __init__(self, name: str, sentence: str) -> None:
        super().__init__(name, sentence)
        self.name, self.sentence = name, sentence

    def __str__(self) -> str:
        return f"{self.name}: {self.sentence}"


@dataclass(frozen=True)
class Field:
    """One number. A share is a fraction in code and a percentage in the form."""

    name: str
    label: str
    kind: Kind
    # A default that depends on the life is only a suggestion in the form; code has to give it.
    default: float | Callable[[Life], float] | None
    hint: str = ""
    least: float = 0
    most: float = math.inf

    def typed(self, text: str) -> float | None:
        """Read what was typed into the form."""
        text = unicodedata.normalize("NFKC", text).strip()
        if self.kind == "share":
            text = text.removesuffix("%").strip()
        if not text:
            return self.checked(None)
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
            whole, decimal = text.replace(",", ""), f"{float(text.replace(',', '.')):g}"
            raise FieldError(self.name, f"Write {whole} or {decimal}, whichever you mean.")
        if re.fullmatch(r"[1-9]\d{0,2}((,\d{3})+|( \d{3})+)(\.\d+)?", text):
            text = text.replace(",", "").replace(" ", "")
        try:
            value = float(text.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise FieldError(self.name, f"“{text[:40]}” is not a number.")
        return self.checked(float(f"{value / 100:.15g}") if self.kind == "share" else value)

    def checked(self, value: Any) -> float | None:
        if value is None:
            if self.default is None:
                return None
            raise FieldError(self.name, "This needs a number.")
        value = finite(self.name, value)
        if self.kind == "share":
            most = min(self.most, 1)
            valid, rule = self.least < value < most, f"above {self.least:.0%} and below {most:.0%}"
        elif self.kind == "count":
            valid = value.is_integer() and self.least <= value <= self.most
            rule = f"a whole number from {self.least:,.0f} to {self.most:,.0f}"
        elif self.kind == "money":
            valid, rule = value >= 0, "0 or more"
        else:
            valid, rule = value > self.least, f"above {self.least:g}"
        if not valid:
            raise FieldError(self.name, f"This must be {rule}.")
        return (
            int(value) if self.kind == "count" or (value.is_integer() and value < 1e15) else value
        )

    def suggestion(self, life: Life | None) -> str:
        value = self.default
        if callable(value):
            value = None if life is None else float(f"{value(life):.2g}")
        return "" if value is None else f"{100 * value if self.kind == 'share' else value:.10g}"

    def shown(self, value: float | None, unit: str) -> str:
        if value is None:
            return "none"
        if self.kind == "share":
            return percent(value)
        return timed(value, unit) if self.kind == "time" else exact(value)


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"


def exact(value: float) -> str:
    """Write an input without rounding it."""
    return f"{value:,.12g}"


def timed(time: float, unit: str, digits: int | None = None) -> str:
    return f"{exact(time) if digits is None else number(time, digits)} {unit or 'time units'}"


def plain_text(name: str, value: Any, most: int) -> str:
    """Reduce a user's words to one line, without the control characters that SVG cannot hold."""
    if not isinstance(value, str):
        raise TypeError(f"{name} must be text, got {value!r}")
    spaced = (" " if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in value)
    text = " ".join("".join(spaced).split())
    if len(text) > most:
        raise FieldError(name, f"Keep this to {most} characters; it has {len(text):,}.")
    return text


RUNS = Field("runs", "Simulated tests", "count", 10_000, least=1_000, most=1_000_000)
SEED = Field("seed", "Seed", "count", 1, "The same seed gives the same plan.", most=2**32 - 1)
