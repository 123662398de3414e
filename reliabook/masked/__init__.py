"""Which component failed, and where to look first.

A series system fails when its first component does. :func:`fit` estimates the components' lives
when some failures are masked, that is, traced only to a set of suspects. :class:`Search` plans
the checks that produce those sets, and :func:`simulate` tries a strategy on whole tests.
"""

from reliabook.masked.data import MaskedData
from reliabook.masked.evaluation import Evaluation
from reliabook.masked.fitting import fit
from reliabook.masked.result import MaskedFit
from reliabook.masked.search import Search
from reliabook.masked.simulation import SearchStudy, simulate
from reliabook.masked.strategies import AdaptiveBalanced, AdaptiveGreedy, Mix

__all__ = [
    "AdaptiveBalanced",
    "AdaptiveGreedy",
    "Evaluation",
    "MaskedData",
    "MaskedFit",
    "Mix",
    "Search",
    "SearchStudy",
    "fit",
    "simulate",
]
