"""Estimates from life data: maximum likelihood, and step estimates that assume no family."""

from reliabook.fitting.existence import NoEstimateError
from reliabook.fitting.intervals import Interval
from reliabook.fitting.maximum import Fit, compare_families, fit
from reliabook.fitting.nonparametric import StepEstimate, kaplan_meier, turnbull

__all__ = [
    "Fit",
    "Interval",
    "NoEstimateError",
    "StepEstimate",
    "compare_families",
    "fit",
    "kaplan_meier",
    "turnbull",
]
