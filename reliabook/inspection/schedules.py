"""Rules of thumb for when to inspect."""

from __future__ import annotations

import numpy as np

from reliabook._checks import Floats, positive, whole
from reliabook.life import Life
from reliabook.life.base import checked_life


def equal_time(inspections: int, *, end: float) -> tuple[float, ...]:
    """Inspection times with equal gaps, the last at ``end``.

    Parameters
    ----------
    inspections : int
        How many inspections.
    end : float
        Time of the last one.

    Examples
    --------
    >>> import reliabook as rb
    >>> rb.inspection.equal_time(4, end=3000)
    (750.0, 1500.0, 2250.0, 3000.0)
    """
    count, end = whole("inspections", inspections), positive("end", end)
    return _ending_at(end, end * np.arange(1, count) / count)


def equal_probability(inspections: int, *, end: float, life: Life) -> tuple[float, ...]:
    r"""Inspection times that each expect to find the same number of new failures.

    With :math:`m` inspections, time :math:`t_i` solves :math:`F(t_i) = (i/m) F(t_m)`.

    Parameters
    ----------
    inspections : int
        How many inspections.
    end : float
        Time of the last one.
    life : Life
        The planning values, which supply :math:`F`.

    Examples
    --------
    >>> import reliabook as rb
    >>> life = rb.Weibull(scale=6000, shape=1.4)
    >>> [round(t) for t in rb.inspection.equal_probability(4, end=3000, life=life)]
    [1006, 1704, 2354, 3000]
    """
    count, end = whole("inspections", inspections), positive("end", end)
    failing = float(checked_life(life).cdf(end))
    if failing == 0:
        raise ValueError(f"no unit of {life} fails by end = {end:g}; check the unit of time")
    return _ending_at(end, np.asarray(life.quantile(failing * np.arange(1, count) / count)))


def equal_log_time(
    inspections: int, *, end: float, first: float | None = None
) -> tuple[float, ...]:
    """Inspection times that grow by a constant factor, the last at ``end``.

    Parameters
    ----------
    inspections : int
        How many inspections.
    end : float
        Time of the last one.
    first : float, optional
        Time of the first one. By default each time is twice the one before.

    Examples
    --------
    >>> import reliabook as rb
    >>> rb.inspection.equal_log_time(4, end=3000)
    (375.0, 750.0, 1500.0, 3000.0)
    >>> [round(t) for t in rb.inspection.equal_log_time(4, end=3000, first=3)]
    [3, 30, 300, 3000]
    """
    count, end = whole("inspections", inspections), positive("end", end)
    if first is None:
        return _ending_at(end, end * 0.5 ** np.arange(count - 1, 0, -1))
    first = positive("first", first)
    if count == 1 and first != end:
        raise ValueError(f"one inspection cannot be both at first = {first:g} and at end = {end:g}")
    if count > 1 and first >= end:
        raise ValueError(f"first must come before end, got first = {first:g} and end = {end:g}")
    return _ending_at(end, np.geomspace(first, end, count)[:-1])


def _ending_at(end: float, earlier: Floats) -> tuple[float, ...]:
    times = np.append(earlier, end)
    if not np.all(np.diff(times, prepend=0) > 0):
        raise ValueError(
            f"{times.size} inspections spaced this way fall too close together to tell apart; "
            "ask for fewer"
        )
    return tuple(times.tolist())
