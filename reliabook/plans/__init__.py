"""Test plans: what gets observed.

To add one, subclass :class:`Plan`. Its ``draw`` method returns :class:`Samples`, built of
:class:`Rows`; ``precision`` and ``simulate`` then work with it.
"""

from reliabook._samples import Rows, Samples
from reliabook.plans.base import Plan
from reliabook.plans.batches import Batches
from reliabook.plans.inspected import Inspected
from reliabook.plans.large_sample import Precision, precision
from reliabook.plans.monitored import FailureCensored, HybridCensored, TimeCensored

__all__ = [
    "Batches",
    "FailureCensored",
    "HybridCensored",
    "Inspected",
    "Plan",
    "Precision",
    "Rows",
    "Samples",
    "TimeCensored",
    "precision",
]
