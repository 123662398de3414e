"""The controls of an explorer: each a short list of values, and how to show them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from reliabook._display import number


class Control:
    """Values to choose among, the text shown for each, and the position to start at."""

    def __init__(self, label: str, values: list[Any], texts: list[str], start: int) -> None:
        if not isinstance(label, str) or not label.strip():
            raise ValueError(f"label must say what the control sets, got {label!r}")
        if len(values) < 2:
            raise ValueError(f"{label!r} needs at least two values, got {len(values)}")
        for text in texts:
            if texts.count(text) > 1:
                raise ValueError(f"{label!r} would show two of its values as {text!r}")
        self.label = label
        self.values = tuple(values)
        self.texts = tuple(texts)
        self.start = start

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.label!r}: {' | '.join(self.texts)})"


class Slider(Control):
    """A control that steps through a list of values.

    Parameters
    ----------
    label
        What the slider sets, in words.
    values
        The values in order, from left to right.
    start
        The value shown first. By default the middle one.
    unit
        Written after each value, such as ``"h"``.
    format
        A format specification for the values, such as ``".0%"``. By default numbers get four
        significant digits.

    Examples
    --------
    >>> from reliabook.widgets import Slider
    >>> Slider("Test length", [400, 1000, 2500], unit="h")
    Slider('Test length': 400 h | 1,000 h | 2,500 h)
    """

    def __init__(
        self,
        label: str,
        values: Iterable[Any],
        *,
        start: Any = None,
        unit: str = "",
        format: str | None = None,
    ) -> None:
        steps = _listed("values", values)
        texts = [f"{_text(value, format)} {unit}".strip() for value in steps]
        position = (len(steps) - 1) // 2 if start is None else _position(label, start, steps)
        super().__init__(label, steps, texts, position)


class Choice(Control):
    """A control that picks one of a few named options.

    Parameters
    ----------
    label
        What is being chosen, in words.
    options
        A mapping from the name shown to the value passed on, or a list of values that serve as
        their own names.
    start
        The name or value shown first. By default the first.

    Examples
    --------
    >>> from reliabook.widgets import Choice
    >>> Choice("Shape", {"Known": True, "Estimated": False})
    Choice('Shape': Known | Estimated)
    """

    def __init__(
        self, label: str, options: Mapping[Any, Any] | Iterable[Any], *, start: Any = None
    ) -> None:
        names = _listed("options", options)
        values = list(options.values()) if isinstance(options, Mapping) else names
        if start is None:
            position = 0
        else:
            position = _position(label, start, names if start in names else values)
        super().__init__(label, values, [_text(name, None) for name in names], position)


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise TypeError(f"{name} must be a list, got {values!r}")
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def _text(value: Any, specification: str | None) -> str:
    if specification is not None:
        return format(value, specification)
    if isinstance(value, Real) and not isinstance(value, bool):
        return number(float(value))
    return str(value)


def _position(label: str, start: Any, values: list[Any]) -> int:
    for position, value in enumerate(values):
        if isinstance(value, float) and isinstance(start, Real):
            # A value from np.linspace need not equal the same number typed out.
            if np.isclose(value, float(start), rtol=1e-9, atol=0):
                return position
        elif value == start:
            return position
    raise ValueError(f"start must be one of the values of {label!r}, got {start!r}")
