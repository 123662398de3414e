"""The times at which inspections are allowed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike

from reliabook._checks import Floats, increasing_times, non_negative, positive, vector

LARGEST_GRID = 2_000_000
# Relative slack in comparing times, so that 0.3 - 0.2 counts as a gap of 0.1.
SLACK = 1e-13


@dataclass(frozen=True)
class Calendar:
    """Inspections lie in [first, last], ``gap`` apart, and on ``grid`` if there is one.

    Each is also at least ``ratio`` times the one before, which keeps them distinct without a gap.
    """

    first: float
    last: float
    gap: float
    ratio: float
    grid: Floats | None
    pinned: bool

    @classmethod
    def of(
        cls, end: float, min_gap: float, grid: ArrayLike | None, pinned: bool, ratio: float
    ) -> Calendar:
        end, gap = positive("end", end), non_negative("min_gap", min_gap)
        if gap > end:
            raise ValueError(f"min_gap = {gap:g} leaves no room for an inspection by end = {end:g}")
        if grid is None:
            return cls(gap, end, gap, 1.0 if gap else ratio, None, pinned)
        points = _grid_points(grid, end)
        points = points[(points >= gap * (1 - SLACK)) & (points <= end * (1 + SLACK))]
        if points.size == 0:
            raise ValueError(f"grid has no time between min_gap = {gap:g} and end = {end:g}")
        if points[-1] >= end * (1 - SLACK):
            points[-1] = end
        gap = max(gap, float(np.diff(points).min(initial=end)))
        return cls(float(points[0]), float(points[-1]), gap, 1.0, points, pinned)

    def without_grid(self) -> Calendar:
        return replace(self, grid=None)

    def room(self, wanted: int) -> int:
        """How many inspections fit, counting no further than ``wanted``."""
        time, count = np.array([self.last]), 1
        while count < wanted:
            latest = self._latest_before(time)
            if latest[0] < self.first - SLACK * self.last:
                break
            time, count = self._round_down(latest), count + 1
        return count

    def allows(self, times: Floats) -> Floats:
        """The schedules, already on the grid, that keep their gaps and end where they must."""
        kept = np.all(np.diff(times) >= self.gap - SLACK * times[:, 1:], axis=1)
        return np.asarray(times[kept & (times[:, -1] == self.last)] if self.pinned else times[kept])

    def nearest(self, times: Floats) -> Floats:
        """Move each schedule a short way to one that is allowed."""
        times = np.clip(np.sort(times, axis=1), self.first, self.last)
        if self.grid is not None:
            times = self.grid[np.searchsorted((self.grid[1:] + self.grid[:-1]) / 2, times)]
        for i in range(1, times.shape[1]):
            earliest = self._round_up(times[:, i - 1] * self.ratio + self.gap)
            times[:, i] = np.maximum(times[:, i], earliest)
        times[:, -1] = self.last if self.pinned else np.minimum(times[:, -1], self.last)
        for i in range(times.shape[1] - 2, -1, -1):
            latest = self._round_down(self._latest_before(times[:, i + 1]))
            times[:, i] = np.minimum(times[:, i], latest)
        return times

    def _latest_before(self, times: Floats) -> Floats:
        return (times - self.gap) / self.ratio

    def _round_up(self, times: Floats) -> Floats:
        if self.grid is None:
            return times
        index = np.searchsorted(self.grid, times * (1 - SLACK))
        return self.grid[np.minimum(index, self.grid.size - 1)]

    def _round_down(self, times: Floats) -> Floats:
        if self.grid is None:
            return times
        index = np.searchsorted(self.grid, times + SLACK * (times + self.gap), side="right")
        return self.grid[np.maximum(index - 1, 0)]


def _grid_points(grid: ArrayLike, end: float) -> Floats:
    if np.ndim(grid) > 0:
        # A list such as range(0, 3001, 24) starts at 0, when there is nothing to see.
        listed = vector("grid", grid)
        return increasing_times("grid", listed[1:] if listed[:1].tolist() == [0] else listed)
    step = positive("grid", grid)
    if end / step > LARGEST_GRID:
        raise ValueError(
            f"grid = {step:g} gives more than {LARGEST_GRID:,} possible times; "
            "leave it out to allow any time"
        )
    points = step * np.arange(1, math.floor(end / step) + 2, dtype=float)
    # A step of 0.1 should give 0.3, where multiplication gives 0.30000000000000004.
    decimals = -int(Decimal(repr(step)).as_tuple().exponent)
    return np.asarray(points.round(decimals) if decimals <= 8 else points, dtype=np.float64)
