"""How many units to test, and for how long, to estimate a quantity precisely enough.

The functions share their way of stating the target; see :func:`sample_size`. Wherever one takes
a life it also takes a list of them, for planning values that are known only roughly.
"""

from reliabook.lifetest._target import UnreachableError
from reliabook.lifetest.chance import Assurance, assurance, assured_sample_size
from reliabook.lifetest.cost import CheapestPlan, cheapest, frontier
from reliabook.lifetest.size import duration, sample_size
from reliabook.lifetest.stands import Stands
from reliabook.lifetest.tables import information_table, sensitivity, variance_factor

__all__ = [
    "Assurance",
    "CheapestPlan",
    "Stands",
    "UnreachableError",
    "assurance",
    "assured_sample_size",
    "cheapest",
    "duration",
    "frontier",
    "information_table",
    "sample_size",
    "sensitivity",
    "variance_factor",
]
