"""Self-checks for the book's numerical exercises."""

from __future__ import annotations

from reliabook._checks import finite
from reliabook.exercises.marking import key

__all__ = ["check"]


def check(exercise: str, answer: float | None) -> None:
    """Print "Right", or a hint that does not give the answer away.

    Parameters
    ----------
    exercise
        The exercise's number as a string, such as ``"4.1"``.
    answer
        Your answer, in the unit that the exercise asks for.

    Examples
    --------
    >>> from reliabook.exercises import check
    >>> check("3.1", None)
    Replace None with your answer, then run this cell again.
    """
    marking = key(exercise)
    if answer is None:
        print("Replace None with your answer, then run this cell again.")
    else:
        print(marking.reply(finite("answer", answer)))
