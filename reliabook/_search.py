"""Search the whole numbers."""

from __future__ import annotations

from collections.abc import Callable


def first_true(
    holds: Callable[[int], bool], *, lowest: int, highest: int, guess: int = 0, step: int = 1
) -> int | None:
    """The first whole number from which a condition holds, or None if it fails at ``highest``.

    Strides that double lead away from ``guess`` until they bracket the change, and bisection
    finishes. Where the condition wavers, the answer holds and the number below it does not.
    """
    start = min(max(guess, lowest), highest)
    if holds(start):
        low, high = start - step, start
        while low >= lowest and holds(low):
            step *= 2
            low, high = low - step, low
        low = max(low, lowest - 1)
    else:
        low = start
        while low < highest and not holds(high := min(low + step, highest)):
            step *= 2
            low = high
        if low == highest:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
