"""How the cheapest plan moves when the planning values or the prices are wrong."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from reliabook import _checks
from reliabook.acceptance.cheapest import CheapestPlan, cheapest_plan
from reliabook.acceptance.costs import Costs
from reliabook.acceptance.warranty import Warranty
from reliabook.fitting import Fit
from reliabook.life import LogLocationScale

if TYPE_CHECKING:
    import pandas as pd


def parameter_sensitivity(
    plan: CheapestPlan, fit: Fit, *, standard_errors: float = 1.0
) -> pd.DataFrame:
    """Plan again with mu and sigma each below, at and above their estimates.

    Parameters
    ----------
    plan
        An uncalibrated result of `cheapest_plan`.
    fit
        The fit that gave the planning values.
    standard_errors
        How far to move each parameter.

    Returns
    -------
    pandas.DataFrame
        Nine rows, indexed by ``mu`` and ``sigma``. ``n``, ``r``, ``end`` and ``cost`` are those
        of the cheapest plan there, or NaN if the lot or the caps allow none. ``regret`` is the
        extra cost of keeping ``plan``; it can be negative where ``plan`` no longer ``meets``
        the large-sample constraint. ``distance`` is the Mahalanobis distance from the
        estimates, which shows the corners that their correlation makes unlikely.
    """
    import pandas as pd

    _check_plan(plan)
    _checks.instance("fit", fit, Fit, "rb.fit(data, rb.Weibull)")
    family = type(plan.life)
    if type(fit.life) is not family:
        raise ValueError(
            f"fit is {type(fit.life).__name__}, but the plan assumes {family.__name__} lives"
        )
    steps = _checks.positive("standard_errors", standard_errors) * np.sqrt(np.diag(fit.covariance))
    if steps[1] >= fit.life.sigma:
        raise ValueError(f"standard_errors={standard_errors:g} would make sigma negative")
    precision = np.linalg.pinv(fit.covariance)
    rows = []
    for signs in product((-1, 0, 1), repeat=2):
        shift = steps * signs
        life = family.from_mu_sigma(fit.life.mu + shift[0], fit.life.sigma + shift[1])
        meets = replace(plan, life=life).variance <= plan.risks.variance_limit(life) * (1 + 1e-9)
        rows.append(
            {"mu": life.mu, "sigma": life.sigma}
            | _plan_again(plan, life, plan.costs)
            | {"meets": meets, "distance": math.sqrt(shift @ precision @ shift)}
        )
    return pd.DataFrame(rows).set_index(["mu", "sigma"])


def cost_sensitivity(plan: CheapestPlan, *, factors: ArrayLike = (0.5, 2.0)) -> pd.DataFrame:
    """Plan again with each of the four prices multiplied by each factor in turn.

    Parameters
    ----------
    plan
        An uncalibrated result of `cheapest_plan`.
    factors
        The multipliers.

    Returns
    -------
    pandas.DataFrame
        Indexed by ``price`` and ``factor``, with the ``n``, ``r``, ``end`` and ``cost`` of the
        cheapest plan at those prices, and the ``regret``: the extra cost of keeping ``plan``.
    """
    import pandas as pd

    _check_plan(plan)
    scales = [_checks.non_negative("factors", f) for f in _checks.vector("factors", factors)]
    if not scales:
        raise ValueError("factors must hold at least one number")
    rows = []
    for name, factor in product(("warranty", "rejection", "time", "unit"), scales):
        old = getattr(plan.costs, name)
        new: Any = (
            replace(old, price=old.price * factor) if isinstance(old, Warranty) else old * factor
        )
        costs = replace(plan.costs, **{name: new})
        rows.append({"price": name, "factor": factor, **_plan_again(plan, plan.life, costs)})
    return pd.DataFrame(rows).set_index(["price", "factor"])


def _check_plan(plan: CheapestPlan) -> None:
    if not isinstance(plan, CheapestPlan):
        raise TypeError(f"plan must come from cheapest_plan, got a {type(plan).__name__}")
    if plan.calibrated:
        raise ValueError(
            "plan must be uncalibrated, or the regrets would include the price of calibration"
        )


def _plan_again(plan: CheapestPlan, life: LogLocationScale, costs: Costs) -> dict[str, float]:
    try:
        best = cheapest_plan(
            plan.risks,
            life,
            costs,
            limit=plan.limit,
            censoring=plan.censoring,
            max_n=plan.max_n,
            max_end=plan.max_end,
        )
    except ValueError:  # the arguments were checked with the plan, so no sample is large enough
        return dict.fromkeys(("n", "r", "end", "cost", "regret"), math.nan)
    cost = best.breakdown.total
    regret = replace(plan, life=life).cost(costs).total - cost
    return {"n": best.n, "r": best.r, "end": best.end, "cost": cost, "regret": regret}
