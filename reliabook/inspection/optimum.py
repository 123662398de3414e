"""The best inspection plan that a budget buys."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliabook._checks import instance, one_of, positive, whole
from reliabook.inspection._calendar import Calendar
from reliabook.inspection._criterion import TOO_RISKY, Criterion, Goal
from reliabook.inspection._search import Search
from reliabook.inspection.costs import Costs, check_budget
from reliabook.life import Life
from reliabook.life.base import checked_life
from reliabook.plans import Inspected
from reliabook.quantities import Quantity, QuantityLike, as_quantity

Wanted = QuantityLike | Iterable[QuantityLike] | Mapping[Any, float]

USUAL_MOST = 20


def optimize(
    life: Life,
    quantity: Wanted,
    costs: Costs,
    *,
    budget: float,
    end: float,
    min_inspections: int = 1,
    max_inspections: int | None = None,
    min_gap: float = 0.0,
    grid: ArrayLike | None = None,
    inspect_at_end: bool = True,
    max_no_estimate: float = 0.01,
    known_shape: bool = False,
) -> Inspected:
    """Choose how often to inspect, when, and how many units, for the most precise estimate.

    The plan minimises the large-sample variance among those whose expected cost is within the
    budget. It often has only as many inspections as there are unknown parameters, and then its
    data cannot show that the family is wrong; ``min_inspections=3`` or more buys that check.
    Confirm any plan with :func:`reliabook.simulate` before you run it.

    Parameters
    ----------
    life : Life
        The planning values.
    quantity : Quantity, list of Quantity, or dict from Quantity to weight
        What to estimate. For several, the weighted sum of their squared relative standard errors
        is minimised (plain standard errors for those, like ``Mu``, that can be negative).
    costs : Costs
        The prices.
    budget : float
        The limit on the expected cost. To limit the chance of an overrun, pass the plan's times
        to :func:`afford` with ``overrun=``.
    end : float
        The end of the test, when the last inspection is made. With a ``grid``, that is the last
        grid time not after ``end``.
    min_inspections : int
        The fewest inspection times. Two unknown parameters always get at least two.
    max_inspections : int, optional
        The most inspection times: by default 20, or ``min_inspections`` if that is more.
    min_gap : float
        The shortest wait between inspections, and before the first.
    grid : float or sequence of float, optional
        Inspect only at multiples of this step (24 for whole days, if times are in hours), or
        only at these times.
    inspect_at_end : bool
        Set this to false to let the test finish before ``end``. That can be more precise at the
        planning values, but may see too few failures if the units outlive them.
    max_no_estimate : float
        The greatest acceptable chance that the data give no estimate, computed exactly. The
        large-sample formula alone can favour inspections so close together, or so early, that
        they find no failure. 1 removes the limit.
    known_shape : bool
        Plan for an analysis that takes the shape as known, as an exponential one always does.

    Returns
    -------
    Inspected
        Its times can sit just where the budget buys one more unit, so ask for round times with
        ``grid`` and do not round them afterwards.

    Raises
    ------
    ValueError
        If no plan meets the limits. The message names the one at fault.

    Warns
    -----
    UserWarning
        If two inspections of the best plan all but coincide. Set ``min_gap``.

    Notes
    -----
    The search uses no random numbers. For each number of inspections it scans thousands of
    schedules and refines the best few, first with fractional and then with whole n. It stops adding
    inspections once two more have brought no gain. A grid that allows up to 100,000 schedules is
    searched in full.

    Examples
    --------
    >>> import reliabook as rb
    >>> life = rb.Weibull(scale=6000, shape=1.4)
    >>> costs = rb.inspection.Costs(unit=0, setup=1, inspection=1)
    >>> plan = rb.inspection.optimize(life, rb.Quantile(0.1), costs, budget=1200, end=3000, grid=24)
    >>> plan.n, plan.times
    (622, (960.0, 3000.0))
    """
    return _best_plan(
        [checked_life(life)],
        quantity,
        costs,
        budget=budget,
        end=end,
        average=False,
        min_inspections=min_inspections,
        max_inspections=max_inspections,
        min_gap=min_gap,
        grid=grid,
        inspect_at_end=inspect_at_end,
        max_no_estimate=max_no_estimate,
        known_shape=known_shape,
    )


def optimize_robust(
    lives: Iterable[Life],
    quantity: Wanted,
    costs: Costs,
    *,
    budget: float,
    end: float,
    criterion: str = "worst",
    **limits: Any,
) -> Inspected:
    """Choose one plan that does well whichever of several lives is the truth.

    Under each life, a plan's **efficiency** is the variance of the best plan for that life
    divided by its own. The expected cost and the chance of no estimate are kept within their
    limits under every life. The lives may be of different families, and each is taken to be
    analysed with its own.

    Parameters
    ----------
    lives : sequence of Life
        The plausible planning values.
    quantity, costs, budget, end
        As for :func:`optimize`.
    criterion : {"worst", "average"}
        Maximise the lowest efficiency, or minimise the mean of 1 / efficiency.
    **limits
        Any other option of :func:`optimize`. They apply to each life's own best plan too.

    Examples
    --------
    >>> import reliabook as rb
    >>> lives = [rb.Weibull(scale=6000, shape=shape) for shape in (0.8, 1.4, 2)]
    >>> costs = rb.inspection.Costs(unit=0, setup=1, inspection=1)
    >>> plan = rb.inspection.optimize_robust(
    ...     lives, rb.Quantile(0.1), costs, budget=1200, end=3000, grid=100
    ... )
    >>> plan.n, plan.times
    (604, (800.0, 3000.0))
    """
    if not isinstance(lives, Iterable):
        raise TypeError(f"lives must be a list of lives, got {lives!r}; for one, use optimize")
    listed = list(lives.values() if isinstance(lives, Mapping) else lives)
    if not listed:
        raise ValueError("lives must hold at least one life")
    for position, life in enumerate(listed):
        instance(f"lives[{position}]", life, Life, "rb.Weibull(scale=6000, shape=1.4)")
    defaults = optimize.__kwdefaults__ or {}
    for name in limits:
        if name not in defaults:
            raise TypeError(f"optimize_robust() got an unexpected keyword argument {name!r}")
    average = one_of("criterion", criterion, ("worst", "average")) == "average"
    options = defaults | limits
    return _best_plan(listed, quantity, costs, budget=budget, end=end, average=average, **options)


def _best_plan(
    lives: list[Life],
    quantity: Wanted,
    costs: Costs,
    *,
    budget: float,
    end: float,
    average: bool,
    min_inspections: int,
    max_inspections: int | None,
    min_gap: float,
    grid: ArrayLike | None,
    inspect_at_end: bool,
    max_no_estimate: float,
    known_shape: bool,
) -> Inspected:
    budget = check_budget(costs, budget)
    if positive("max_no_estimate", max_no_estimate) > 1:
        raise ValueError(f"max_no_estimate is a probability, at most 1; got {max_no_estimate:g}")
    weighted = _weighted(quantity)
    goals = [Goal.of(life, weighted, 1 if known_shape or life.fixed_sigma else 2) for life in lives]
    spread = min(math.log(life.quantile(0.75) / life.quantile(0.25)) for life in lives)
    calendar = Calendar.of(end, min_gap, grid, inspect_at_end, ratio=math.exp(1e-3 * spread))
    unknowns = max(goal.parameters for goal in goals)
    fewest, most = _how_many(min_inspections, max_inspections, unknowns, calendar)

    def solve(*goals: Goal) -> Search:
        criterion = Criterion(goals, costs, budget, max_no_estimate, average)
        search = Search(criterion, calendar, spread)
        search.run(fewest, most)
        _check_found(search, fewest)
        return search

    if len(goals) > 1:
        goals = [replace(g, weights=g.weights * math.exp(-solve(g).score)) for g in goals]
    search = solve(*goals)
    times = search.times
    bunched = np.flatnonzero(times[1:] < times[:-1] * calendar.ratio**2)
    if bunched.size:
        warnings.warn(
            f"the best plan inspects twice at almost the same time, near {times[bunched[0]]:.4g}, "
            "because a separate inspection would not pay; set min_gap to keep them apart",
            stacklevel=3,
        )
    return Inspected(int(search.criterion.units(times[None])[0]), tuple(times.tolist()))


def _weighted(wanted: Wanted) -> list[tuple[Quantity, float]]:
    if isinstance(wanted, Mapping):
        pairs = [(as_quantity(quantity), weight) for quantity, weight in wanted.items()]
    elif isinstance(wanted, Iterable) and not isinstance(wanted, str):
        pairs = [(as_quantity(quantity), 1.0) for quantity in wanted]
    else:
        pairs = [(as_quantity(wanted), 1.0)]
    if not pairs:
        raise ValueError("quantity must hold at least one quantity")
    return [(q, positive(f"the weight of {q.name}", weight)) for q, weight in pairs]


def _how_many(least: int, most: int | None, unknowns: int, calendar: Calendar) -> tuple[int, int]:
    least = whole("min_inspections", least)
    most = max(USUAL_MOST, least) if most is None else whole("max_inspections", most)
    if most < least:
        raise ValueError(f"max_inspections = {most} is less than min_inspections = {least}")
    room = calendar.room(most)
    if room < least:
        raise ValueError(
            f"min_inspections = {least} cannot be met: min_gap and grid leave room for "
            f"only {room} by end"
        )
    if room < unknowns:
        cause = "max_inspections allows" if most == 1 else "min_gap and grid leave room for"
        raise ValueError(
            f"a single inspection cannot estimate two unknown parameters, and {cause} only one; "
            "allow two, or pass known_shape=True"
        )
    return max(least, unknowns), room


def _check_found(search: Search, fewest: int) -> None:
    criterion = search.criterion
    if math.isinf(search.score):
        raise ValueError(
            f"a budget of {criterion.budget:g} buys no unit: setting up {fewest} inspection(s) "
            f"costs {criterion.costs.setup * fewest:g}, and what is left does not pay for one"
        )
    if search.score >= TOO_RISKY:
        lives = " or ".join(str(goal.life) for goal in criterion.goals)
        raise ValueError(
            f"no plan within these limits is likely enough to give an estimate under {lives}: "
            f"the safest one found gives none with probability {search.score - TOO_RISKY:.2g}, "
            f"and max_no_estimate is {criterion.max_no_estimate:g}; raise that or the budget, "
            "or allow more choice of times"
        )
