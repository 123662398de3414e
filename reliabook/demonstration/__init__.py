"""Tests that show, with a stated confidence, that a product meets a reliability requirement.

:func:`plan` and :func:`mtbf_plan` protect the consumer: a product that only just misses the
requirement rarely passes. :func:`two_risk_plan` and :func:`two_risk_mtbf_plan` protect the
producer as well. :func:`lower_bound` says what a finished test has shown.
"""

from reliabook.demonstration.bounds import lower_bound
from reliabook.demonstration.mtbf import MtbfDemonstration, mtbf_plan, two_risk_mtbf_plan
from reliabook.demonstration.plans import Demonstration, plan, two_risk_plan

__all__ = [
    "Demonstration",
    "MtbfDemonstration",
    "lower_bound",
    "mtbf_plan",
    "plan",
    "two_risk_mtbf_plan",
    "two_risk_plan",
]
