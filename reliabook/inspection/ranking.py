"""Turn a comparison into recommendations."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from reliabook._checks import non_negative, one_of
from reliabook._links import critical_value

if TYPE_CHECKING:
    import pandas as pd

SMALLER_IS_BETTER = ("relative_rmse", "empirical_width", "wald_width", "wald_width_95", "factor")


def rank(
    table: pd.DataFrame,
    *,
    by: str = "relative_rmse",
    confidence: float = 0.95,
    tolerance: float = 0.0,
) -> pd.DataFrame:
    """Name the best plan for each quantity and scenario, and those too close to it to call.

    Parameters
    ----------
    table : DataFrame
        From :func:`compare` or :func:`compare_scenarios`, or some of its rows.
    by : {"relative_rmse", "empirical_width", "wald_width", "wald_width_95", "factor"}
        The figure to minimise. Rows without it are left out: the cost has no Wald width, and a
        plan that never gave an estimate has no figure at all.
    confidence : float
        A plan is too close to call unless its gap from the best exceeds the Monte Carlo error of
        that gap at this two-sided level. Each pair is judged alone, so among many true ties a
        few will be called.
    tolerance : float
        Gaps below this fraction of the best figure do not matter to you, and count as ties too.

    Returns
    -------
    DataFrame
        For each scenario and quantity: the ``best`` plan and its ``value``; the ``second`` and
        its relative ``margin``; a tuple of the plans that are ``too_close``; whether the win is
        ``clear`` of them all; and the best plan's runs with ``no_estimate``, which its figure
        does not reflect.

    Examples
    --------
    >>> import reliabook as rb
    >>> from reliabook.inspection import Costs, afford, compare, equal_time, rank
    >>> life, costs = rb.Weibull(scale=6000, shape=1.4), Costs(setup=1, inspection=1)
    >>> plans = {m: afford(equal_time(m, end=3000), life, costs, budget=1200) for m in (4, 8)}
    >>> table = compare(plans, life, costs, quantities=[rb.Quantile(0.1)], seed=1)
    >>> rank(table)[["quantity", "best", "clear"]]
      quantity  best  clear
    0      B10     4   True
    1     Cost     4   True
    """
    import pandas as pd

    one_of("by", by, SMALLER_IS_BETTER)
    z, tolerance = critical_value(confidence), non_negative("tolerance", tolerance)
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be the DataFrame that compare returns, got {table!r}")
    missing = {"plan", "quantity", "no_estimate", by, f"{by}_mcse"} - set(table.columns)
    if missing:
        raise ValueError(f"table lacks the columns {sorted(missing)}, which compare provides")

    keys = [column for column in ("life", "costs", "quantity") if column in table.columns]
    rows: list[dict[str, Any]] = []
    for scenario, group in table.dropna(subset=by).groupby(keys, sort=False):
        order = np.argsort(group[by].to_numpy(), kind="stable")
        plans, values, errors, no_estimate = (
            group[column].to_numpy()[order] for column in ("plan", by, f"{by}_mcse", "no_estimate")
        )
        if len(set(plans)) < len(plans):
            raise ValueError(f"table names a plan more than once for {scenario}")
        with np.errstate(all="ignore"):
            gaps = values[1:] - values[0]
            # An unknown error (NaN) separates nothing, but an infinite gap needs no error.
            apart = (gaps > z * np.hypot(errors[0], errors[1:])) | np.isinf(gaps)
            apart &= gaps > tolerance * values[0]
            margins = gaps / values[0]
        rows.append(
            dict(zip(keys, scenario, strict=True))
            | {
                "best": plans[0],
                "value": values[0],
                "second": plans[1] if gaps.size else None,
                "margin": margins[0] if gaps.size else np.nan,
                "too_close": tuple(plans[1:][~apart].tolist()),
                "clear": bool(apart.all()),
                "no_estimate": no_estimate[0],
            }
        )
    if not rows:
        raise ValueError(f"table has no value of {by} to rank")
    return pd.DataFrame(rows)
