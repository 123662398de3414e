"""Inspection plans on a budget: how many units, how many inspections, and when.

``Costs`` and ``afford`` turn a schedule and a budget into a plan. ``compare`` and
``compare_scenarios`` judge plans by simulation, and ``rank`` names the winners. ``optimize`` and
``optimize_robust`` search all schedules for the best.
"""

from reliabook.inspection.comparison import compare, compare_scenarios
from reliabook.inspection.costs import CostDistribution, Costs, afford, expected_inspections
from reliabook.inspection.optimum import optimize, optimize_robust
from reliabook.inspection.ranking import rank
from reliabook.inspection.schedules import equal_log_time, equal_probability, equal_time

__all__ = [
    "CostDistribution",
    "Costs",
    "afford",
    "compare",
    "compare_scenarios",
    "equal_log_time",
    "equal_probability",
    "equal_time",
    "expected_inspections",
    "optimize",
    "optimize_robust",
    "rank",
]
