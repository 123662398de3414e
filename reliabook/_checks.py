"""Argument checks whose errors name the argument."""

from __future__ import annotations

import math
from collections.abc import Collection
from numbers import Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.Generator | None
T = TypeVar("T")


def finite(name: str, value: Any) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, got {value!r}")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {value}")
    return float(value)


def positive(name: str, value: Any) -> float:
    number = finite(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number:g}")
    return number


def non_negative(name: str, value: Any) -> float:
    number = finite(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative, got {number:g}")
    return number


def probability(name: str, value: Any) -> float:
    number = finite(name, value)
    if not 0 < number < 1:
        hint = f"; for {number:g}% write {number / 100:g}" if 1 < number < 100 else ""
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {number:g}{hint}")
    return number


def whole(name: str, value: Any, minimum: int = 1) -> int:
    number = finite(name, value)
    if not number.is_integer() or number < minimum:
        raise ValueError(f"{name} must be a whole number, {minimum} or more, got {value}")
    return int(value)


def one_of(name: str, value: T, options: Collection[Any]) -> T:
    if value not in tuple(options):
        listed = ", ".join(repr(option) for option in options)
        raise ValueError(f"{name} must be one of {listed}, got {value!r}")
    return value


def instance(name: str, value: Any, kind: type, example: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be a {kind.__name__}, such as {example}; got {value!r}")


def vector(name: str, values: ArrayLike) -> Floats:
    """Copy the values into a one-dimensional array of floats."""
    try:
        if np.asarray(values).dtype.kind in "mM":
            raise TypeError("give durations in a unit, as in ages / np.timedelta64(1, 'D')")
        array = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers only: {error}") from None
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {array.shape}")
    return array


def increasing_times(name: str, values: ArrayLike) -> Floats:
    times = vector(name, values)
    if times.size == 0:
        raise ValueError(f"{name} must hold at least one time")
    for position, time in enumerate(times):
        positive(f"{name}[{position}]", time)
        if position and time <= times[position - 1]:
            raise ValueError(
                f"{name} must increase, but {name}[{position}] = {time:g} "
                f"follows {times[position - 1]:g}"
            )
    return times
