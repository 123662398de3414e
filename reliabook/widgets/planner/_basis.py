"""The planning values, and where they came from."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliabook import plots
from reliabook._display import number
from reliabook.fitting import Fit, compare_families
from reliabook.life import Life, Loglogistic, Lognormal, Weibull
from reliabook.quantities import Quantile
from reliabook.widgets.planner._fields import exact, percent, timed

FAMILIES: dict[str, type[Life]] = {f.__name__: f for f in (Weibull, Lognormal, Loglogistic)}
Point = tuple[float, float]
_FEW_FAILURES = 10
_MOST_ROWS_LISTED = 2_000


@dataclass(frozen=True)
class Basis:
    origin: Fit | Life
    unit: str = ""
    points: tuple[Point, Point] | None = None
    # What the data are called, if they did not come from a file, and how a file was read.
    name: str = ""
    reading: Mapping[str, Any] | None = field(default=None)

    def __post_init__(self) -> None:
        life = self.origin.life if isinstance(self.origin, Fit) else self.origin
        if type(life) not in FAMILIES.values():
            raise TypeError(
                "life must be a Weibull, lognormal or loglogistic life, or a fit of one; "
                f"got {life!r}"
            )

    @property
    def fit(self) -> Fit | None:
        return self.origin if isinstance(self.origin, Fit) else None

    @cached_property
    def _parameters(self) -> dict[str, float]:
        life: Any = self.origin.life if isinstance(self.origin, Fit) else self.origin
        names = ("mu", "sigma") if isinstance(life, Lognormal) else ("scale", "shape")
        return {name: float(f"{getattr(life, name):.6g}") for name in names}

    @cached_property
    def life(self) -> Life:
        """The life rounded as the page prints it, so that the printed values repeat the plan."""
        given: Any = self.origin.life if isinstance(self.origin, Fit) else self.origin
        return type(given)(**self._parameters)

    @property
    def family(self) -> str:
        return type(self.life).__name__

    @property
    def adjective(self) -> str:
        return self.family if self.family == "Weibull" else self.family.lower()

    @property
    def longest(self) -> float | None:
        """The greatest age about which the data, or the planning points, say anything."""
        if self.fit is not None:
            data = self.fit.data
            return float(np.where(np.isinf(data.upper), data.lower, data.upper).max())
        return max(time for time, _ in self.points) if self.points else None

    def code(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._parameters.items())
        return f"life = rb.{self.family}({arguments})"

    def rows(self) -> list[tuple[str, str]]:
        values = ", ".join(f"{name} {number(value)}" for name, value in self._parameters.items())
        b10 = timed(self.life.quantile(0.1), self.unit, 3)
        rows = [("Life", f"{self.family}, {values}")]
        if self.fit is not None:
            data = self.fit.data
            low, high = self.fit.interval(Quantile(0.1))
            name = self.name or getattr(data.source, "name", "")
            counts = f"{data.n:,} units, {data.failures:,} failed"
            rows += [
                ("Data", f"{name}: {counts}" if name else counts),
                ("B10", f"{b10} (95% interval {number(low, 3)} to {number(high, 3)})"),
            ]
        else:
            if self.points:
                both = (f"{percent(p)} by {timed(t, self.unit)}" for t, p in self.points)
                rows.append(("Points", " and ".join(both)))
            rows.append(("B10", b10))
        return rows

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        if self.fit is None:
            return ()
        data, found = self.fit.data, []
        if data.failures < _FEW_FAILURES:
            found.append(
                f"The planning values rest on only {data.failures} "
                f"{'failure' if data.failures == 1 else 'failures'}, and may be far out."
            )
        ranking = compare_families(data, FAMILIES.values())
        if not self.fit.known_shape and ranking["delta_aic"][self.family] > 4:
            found.append(
                f"The {ranking.index[0]} family fits the data better, by "
                f"{ranking['delta_aic'][self.family]:.1f} in AIC. Plan with it too, and compare."
            )
        return tuple(found)

    def draw(self, ax: Axes) -> None:
        if self.fit is not None:
            plots.probability_plot(self.fit, ax=ax)
        else:
            plots.probability_paper(type(self.life), ax=ax)
            times, shares = zip(*self.points, strict=True) if self.points else ((), ())
            low, high = min(0.01, *(p / 2 for p in shares), 1), max(0.9, *shares, 0)
            span = np.array([low, (1 + high) / 2])
            ax.plot(self.life.quantile(span), span, label="planning values")
            if self.points:
                ax.plot(times, shares, "o", color="black", label="planning points")
            ax.set(xlim=self.life.quantile(span), ylim=span)
            ax.legend(loc="upper left")
        if len(ticks := ax.get_xticks()) > 6 and ax.get_xlim()[1] > 4 * ax.get_xlim()[0]:
            # On so small a figure 2,000 and 3,000 would touch.
            ax.set_xticks([tick for tick in ticks if not f"{tick:e}".startswith("3")])
        ax.set_xlabel(f"Time ({self.unit})" if self.unit else "Time")

    def fit_code(self) -> str:
        """Code that repeats the step from the data, or the two points, to the planning values."""
        if self.fit is None:
            if self.points is None:
                return ""
            first, second = self.points
            return (
                f"import reliabook as rb\n\nprint(rb.{self.family}.from_points({first}, {second}))"
            )
        known = f", sigma={self.fit.life.sigma!r}" if self.fit.known_shape else ""
        return (
            f"import reliabook as rb\n\n{self._data_code(self.fit)}\n"
            f"fit = rb.fit(data, rb.{self.family}{known})\n"
            "print(fit.life, fit.interval(rb.Quantile(0.1)))"
        )

    def _data_code(self, fit: Fit) -> str:
        data = fit.data
        bounds, places = np.unique(np.c_[data.lower, data.upper], axis=0, return_inverse=True)
        if len(bounds) > _MOST_ROWS_LISTED:
            name = getattr(data.source, "name", "your file")
            options = "".join(f", {key}={value!r}" for key, value in (self.reading or {}).items())
            return (
                f"# The {exact(len(bounds))} distinct rows are too many to list here.\n"
                f"data = rb.read_life_data({name!r}{options})"
            )
        counts = np.bincount(places.ravel(), data.count).astype(int)
        lines = []
        for name, values in zip(("lower", "upper", "count"), (*bounds.T, counts), strict=True):
            cells = ("None" if v == np.inf else repr(v).removesuffix(".0") for v in values.tolist())
            listed = f"{name} = [{', '.join(cells)}]"
            lines.append(
                textwrap.fill(listed, 96, subsequent_indent="    ", break_on_hyphens=False)
            )
        return "\n".join([*lines, "data = rb.LifeData(lower, upper, count)"])
