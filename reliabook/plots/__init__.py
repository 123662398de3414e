"""Figures. Each function draws on ``ax``, or on a new figure, and returns the axes.

The figures of each topic are in the submodule of the same name, such as ``plots.inspection``.
"""

from reliabook.plots.paper import fitted_lines, probability_paper, probability_plot
from reliabook.plots.style import log_axis, use_style
from reliabook.plots.timeline import timeline

__all__ = [
    "fitted_lines",
    "log_axis",
    "probability_paper",
    "probability_plot",
    "timeline",
    "use_style",
]
