"""Life data: for each unit, the interval in which its life is known to lie."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reliabook._checks import Floats, increasing_times, vector, whole
from reliabook._display import Described

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["LifeData"]

_MAX_COUNT = 1e12


@dataclass(frozen=True, init=False, repr=False, eq=False)
class LifeData(Described):
    """Rows of ``count`` units whose lives lie between ``lower`` and ``upper``.

    An exact failure has ``lower == upper``. A survivor has ``upper == inf`` (``None`` is read the
    same way). A unit that failed before the first look has ``lower == 0``. Errors name a row by
    its index, counted from 0.

    Attributes
    ----------
    source
        How the file was understood, for data that came from a reader.

    Examples
    --------
    >>> import reliabook as rb
    >>> data = rb.LifeData.from_times([14, 31, 47, 60], failed=[1, 1, 1, 0], count=[1, 1, 1, 17])
    >>> data.n, data.failures
    (20, 3)
    """

    lower: Floats
    upper: Floats
    count: NDArray[np.int64]
    _: KW_ONLY
    source: Any = None

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        count: ArrayLike | None = None,
        *,
        source: Any = None,
    ) -> None:
        if isinstance(upper, list | tuple):
            upper = [np.inf if time is None else time for time in upper]
        low, high = vector("lower", lower), vector("upper", upper)
        counts = np.ones(low.size) if count is None else vector("count", count)
        _same_length("lower", low, upper=high, count=counts)
        _refuse_rows(~np.isfinite(low), low, "lower must be a finite time")
        _refuse_rows(low < 0, low, "lower must not be negative")
        _refuse_rows(np.isnan(high), high, "upper must be a time, or inf for a survivor")
        _refuse_rows(high < low, high, "upper must not be below lower")
        _check_counts("count", counts)
        if counts.sum() == 0:
            raise ValueError("the data hold no units: give at least one row with a positive count")
        arrays = {"lower": low, "upper": high, "count": counts.astype(np.int64)}
        for array in arrays.values():
            array.flags.writeable = False
        vars(self).update(arrays, source=source)

    @classmethod
    def from_times(
        cls, times: ArrayLike, failed: ArrayLike | None = None, count: ArrayLike | None = None
    ) -> Self:
        """Failures and survivors. ``failed`` is true for a failure; by default all are."""
        times = vector("times", times)
        _refuse_rows(~np.isfinite(times) | (times < 0), times, "times must be finite, 0 or more")
        status = np.ones(times.size) if failed is None else vector("failed", failed)
        _same_length("times", times, failed=status)
        _refuse_rows((status != 0) & (status != 1), status, "failed must be true or false")
        return cls(times, np.where(status == 1, times, np.inf), count)

    @classmethod
    def from_inspections(
        cls, times: ArrayLike, failed: ArrayLike, *, n: int, removed: ArrayLike | None = None
    ) -> Self:
        """An inspection record of ``n`` units.

        ``failed`` counts the new failures found at each time, and ``removed`` the working units
        taken off test there. All the rest survive to the last time.
        """
        times, failed = increasing_times("times", times), vector("failed", failed)
        leaving = np.zeros(times.size) if removed is None else vector("removed", removed)
        _same_length("times", times, failed=failed, removed=leaving)
        _check_counts("failed", failed)
        _check_counts("removed", leaving)
        accounted = failed.sum() + leaving.sum()
        if accounted > whole("n", n):
            raise ValueError(f"n is {n}, but {accounted:g} units failed or were removed")
        leaving[-1] += n - accounted
        lower = np.concatenate([[0], times[:-1], times])
        upper = np.concatenate([times, np.full(times.size, np.inf)])
        count = np.concatenate([failed, leaving])
        return cls(lower[count > 0], upper[count > 0], count[count > 0])

    @classmethod
    def from_frame(cls, frame: pd.DataFrame) -> Self:
        """Read the columns ``lower``, ``upper`` and, if present, ``count``.

        A missing ``upper`` marks a survivor. For other layouts use ``read_life_data``.
        """
        for column in ("lower", "upper"):
            if column not in frame:
                raise ValueError(f"frame has no column {column!r}; read_life_data knows others")
        upper = np.where(frame["upper"].isna(), np.inf, frame["upper"])
        return cls(frame["lower"], upper, frame.get("count"))

    @classmethod
    def from_scipy(cls, data: Any) -> Self:
        """Convert a ``scipy.stats.CensoredData``."""
        from scipy import stats

        if not isinstance(data, stats.CensoredData):
            raise TypeError(f"data must be a scipy.stats.CensoredData, got {type(data).__name__}")
        # CensoredData has no public way to read its values back.
        exact, left, right, interval = data._uncensored, data._left, data._right, data._interval
        return cls(
            np.concatenate([exact, np.zeros(left.size), right, interval[:, 0]]),
            np.concatenate([exact, left, np.full(right.size, np.inf), interval[:, 1]]),
        )

    def to_frame(self) -> pd.DataFrame:
        """The rows as a DataFrame with columns ``lower``, ``upper`` and ``count``."""
        import pandas as pd

        return pd.DataFrame({"lower": self.lower, "upper": self.upper, "count": self.count})

    def to_scipy(self) -> Any:
        """The data as a ``scipy.stats.CensoredData``, which has one entry for each unit."""
        from scipy import stats

        early = (self.lower == 0) & (self.upper > 0) & np.isfinite(self.upper)
        lower = np.where(early, -np.inf, self.lower)
        return stats.CensoredData.interval_censored(
            np.repeat(lower, self.count), np.repeat(self.upper, self.count)
        )

    @property
    def n(self) -> int:
        """Number of units."""
        return int(self.count.sum())

    @property
    def failures(self) -> int:
        """Number of units known to have failed, exactly or within an interval."""
        return int(self.count[np.isfinite(self.upper)].sum())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LifeData) and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("lower", "upper", "count")
        )

    def __hash__(self) -> int:
        return hash(self.count.tobytes())

    def _title(self) -> str:
        return f"Life data on {self.n:,} units"

    def _rows(self) -> list[tuple[str, str]]:
        exact = int(self.count[self.lower == self.upper].sum())
        kinds = {
            "failed at a known time": exact,
            "failed within an interval": self.failures - exact,
            "still working": self.n - self.failures,
        }
        return [(kind, f"{count:,}") for kind, count in kinds.items() if count]


def _same_length(name: str, reference: Floats, **others: Floats) -> None:
    for other, values in others.items():
        if values.size != reference.size:
            raise ValueError(f"{other} has {values.size} values but {name} has {reference.size}")


def _check_counts(name: str, counts: Floats) -> None:
    valid = (counts >= 0) & (counts <= _MAX_COUNT) & (counts == np.floor(counts))
    _refuse_rows(~valid, counts, f"{name} must be a whole number from 0 to {_MAX_COUNT:.0e}")


def _refuse_rows(bad: NDArray[np.bool_], values: Floats, rule: str) -> None:
    if bad.any():
        row = int(bad.argmax())
        raise ValueError(f"row {row} (counting from 0): {rule}, got {values[row]:g}")
