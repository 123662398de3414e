"""Figures with controls: live under a kernel, and still working in the published book."""

from reliabook.widgets.controls import Choice, Slider
from reliabook.widgets.explorer import explore

__all__ = ["Choice", "Slider", "explore"]
