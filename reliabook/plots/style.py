"""The look that all figures share."""

from __future__ import annotations

from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import XAxis

from reliabook._checks import one_of

# After Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, RED, GREEN, PURPLE, AMBER, GREY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#B0569A",
    "#C98A00",
    "#555555",
)
INK = "#222222"
DASHES = ("-", "--", "-.", ":", (0, (7, 2)), (0, (4, 1.2, 1, 1.2, 1, 1.2)))
MARKERS = ("o", "s", "^", "D", "v", "P")


def use_style() -> None:
    """Switch matplotlib to the book's style, in which lines differ by dash as well as colour."""
    settings: Any = {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS, linestyle=DASHES),
        "axes.axisbelow": True,
        "axes.edgecolor": GREY,
        "axes.grid": True,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": "medium",
        "figure.constrained_layout.use": True,
        "figure.dpi": 110,
        "figure.facecolor": "white",
        "figure.figsize": (6.4, 3.8),
        "font.size": 10.5,
        "grid.color": "#E4E4E4",
        "legend.edgecolor": "none",
        "legend.fontsize": 9.5,
        "legend.framealpha": 0.85,
        "legend.handlelength": 2.6,
        "lines.linewidth": 1.9,
        "lines.markersize": 5,
    }
    mpl.rcParams.update(settings)


def axes(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots()[1]


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's dollar signs as mathematics."""
    return text.replace("$", r"\$")


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({literal(unit)})" if unit else label


def log_axis(ax: Axes, which: str = "x") -> Axes:
    """Make the ``"x"`` or ``"y"`` axis logarithmic, with ticks written as plain numbers."""
    if one_of("which", which, ("x", "y")) == "x":
        ax.set_xscale("log")
    else:
        ax.set_yscale("log")
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(_RoundLogLocator())
    axis.set_major_formatter(ticker.FuncFormatter(_plain_number))
    axis.set_minor_locator(ticker.NullLocator())
    return ax


def _plain_number(value: float, _: object = None) -> str:
    return f"{value:,.10g}" if 1e-4 <= value < 1e7 else f"{value:.3g}".replace("e+0", "e")


class _RoundLogLocator(ticker.Locator):
    """The densest run of round numbers whose labels still fit along the axis."""

    def __call__(self) -> Any:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        if not 0 < v0 < np.inf or not 0 < v1 < np.inf:
            return 1.0, 10.0
        return (v0 / 2, v1 * 2) if v0 == v1 else (v0, v1)

    def tick_values(self, vmin: float, vmax: float) -> Any:
        assert self.axis is not None
        # Matplotlib counts a tick's space as three font sizes along x, and two along y.
        space = max(self.axis.get_tick_space(), 2)
        if vmax / vmin < 4:
            return ticker.MaxNLocator(min(space, 9) - 1, steps=[1, 2, 5, 10]).tick_values(
                vmin, vmax
            )
        first, last = np.floor(np.log10(vmin)), np.ceil(np.log10(vmax))
        choices = [([1, 2, 3, 5], 1), ([1, 2, 5], 1), ([1, 3], 1)]
        for steps, stride in choices + [([1], stride) for stride in range(1, 400)]:
            ticks = np.outer(10.0 ** np.arange(first, last + 1, stride), steps).ravel()
            ticks = ticks[(ticks >= vmin * (1 - 1e-9)) & (ticks <= vmax * (1 + 1e-9))]
            letters = max((len(_plain_number(tick)) for tick in ticks), default=0)
            needed = 0.2 * (letters + 0.5) if isinstance(self.axis, XAxis) else 0.75
            gap = np.diff(np.log10(ticks)).min(initial=np.inf) / np.log10(vmax / vmin)
            if ticks.size <= 9 and gap * space >= needed:
                break
        return ticks
