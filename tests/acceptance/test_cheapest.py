import math
from dataclasses import replace

import numpy as np
import pytest

import reliabook as rb
from reliabook.acceptance import (
    AcceptancePlan,
    Costs,
    Risks,
    cheapest_plan,
    cost_sensitivity,
    parameter_sensitivity,
)
from reliabook.acceptance._large_sample import shortest_end

RISKS = Risks(0.03, 0.25)
COSTS = Costs(lot_size=40, warranty=2.0, rejection=60, time=0.5, unit=5)


def brute_force(life, costs, pairs, limit=40):
    """The least cost over a grid of time limits that includes both ends of the range."""
    k, totals = RISKS.constant(life), []
    for n, r in pairs:
        shortest = shortest_end(RISKS, life, n, r)
        if shortest is not None:
            for end in [*shortest * np.geomspace(1, 4, 9), math.inf]:
                plan = AcceptancePlan(RISKS, life, limit=limit, n=n, r=r, k=k, end=end)
                totals.append(plan.cost(costs).total)
    return min(totals)


def check_against(plan, least):
    assert plan.variance <= RISKS.variance_limit(plan.life)
    assert least * 0.99 < plan.breakdown.total <= least * (1 + 1e-6)


@pytest.mark.parametrize(
    "changes", [{}, {"time": 0}, {"unit": 0.5}, {"warranty": 70.0, "unit": 80}]
)
def test_no_sample_size_or_time_limit_is_cheaper(any_life, changes):
    costs = replace(COSTS, **changes)
    plan = cheapest_plan(RISKS, any_life, costs, limit=60, censoring=0.5)
    check_against(plan, brute_force(any_life, costs, [(n, n // 2) for n in range(4, 41)], 60))


def test_no_stopping_count_is_cheaper(life):
    costs = replace(COSTS, lot_size=22)
    pairs = [(n, r) for n in range(10, 23) for r in range(2, n + 1)]
    check_against(cheapest_plan(RISKS, life, costs, limit=40), brute_force(life, costs, pairs))


def test_log_time_is_minimised_too(life):
    costs = replace(COSTS, lot_size=26, time=10, log_time=True)
    plan = cheapest_plan(RISKS, life, costs, limit=40, censoring=0.5)
    check_against(plan, brute_force(life, costs, [(n, n // 2) for n in range(4, 27)]))


def test_free_time_needs_no_time_limit(life):
    plan = cheapest_plan(RISKS, life, replace(COSTS, time=0), limit=60, censoring=0.5)
    assert plan.end == math.inf


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_time_does_not_matter(life, unit):
    plan = cheapest_plan(RISKS, life, COSTS, limit=40, censoring=0.5)
    scaled, costs = rb.Weibull(scale=180 * unit, shape=2.3), replace(COSTS, time=0.5 / unit)
    other = cheapest_plan(RISKS, scaled, costs, limit=40 * unit, censoring=0.5)
    assert (other.n, other.end / unit) == pytest.approx((plan.n, plan.end), rel=1e-4)


def test_a_push_toward_the_whole_lot_is_explained(life):
    cheap = replace(COSTS, unit=0.5)
    plan = cheapest_plan(RISKS, life, cheap, limit=40, censoring=0.5)
    capped = cheapest_plan(RISKS, life, cheap, limit=40, censoring=0.5, max_n=30)
    assert (plan.n, plan.whole_lot, capped.n, capped.whole_lot) == (40, True, 30, True)
    assert "testing a unit costs 0.5" in repr(plan)
    ordinary = cheapest_plan(RISKS, life, replace(COSTS, unit=20), limit=40, censoring=0.5)
    assert (ordinary.whole_lot, ordinary.note) == (False, "")


def test_the_longest_time_limit_is_respected(life):
    free = replace(COSTS, time=0)
    assert cheapest_plan(RISKS, life, free, limit=60, max_end=90).end == 90


@pytest.mark.parametrize(
    ("lot_size", "options", "message"),
    [
        (8, {}, r"lot_size \(8\) is smaller than the sample"),
        (40, {"max_n": 8}, r"max_n \(8\) is smaller than the sample"),
        (40, {"max_end": 10}, "max_end=10 is too short"),
        (40, {"seed": 1}, "calibrate=True"),
    ],
)
def test_impossible_requests_name_the_cause(life, lot_size, options, message):
    with pytest.raises(ValueError, match=message):
        cheapest_plan(RISKS, life, replace(COSTS, lot_size=lot_size), limit=40, **options)


@pytest.mark.parametrize("changes", [{"lot_size": 200, "unit": 40}, {"unit": 0.5, "time": 5}])
def test_the_calibrated_cheapest_plan_holds_its_risks(life, changes, accepted_share):
    costs = replace(COSTS, **changes)
    plan = cheapest_plan(RISKS, life, costs, limit=40, calibrate=True, seed=1, runs=10_000)
    assert 1 - accepted_share(plan, RISKS.good, 20_000) < RISKS.producer
    assert accepted_share(plan, RISKS.bad, 20_000) < RISKS.consumer
    assert plan.breakdown.simulated


def test_parameter_sensitivity_moves_by_standard_errors_not_variances():
    fit = rb.fit(rb.datasets.locomotive(), rb.Weibull)
    plan = cheapest_plan(RISKS, fit.life, COSTS, limit=40, censoring=0.5)
    table = parameter_sensitivity(plan, fit).reset_index()
    assert np.ptp(table.mu) / 2 == pytest.approx(0.089902, abs=1e-6)
    assert np.ptp(table.sigma) / 2 == pytest.approx(0.066416, abs=1e-6)
    assert table.loc[4, ["n", "regret", "distance"]].tolist() == pytest.approx([plan.n, 0, 0])
    assert table.regret[table.meets].min() > -1e-4
    with pytest.raises(ValueError, match="fit is Lognormal"):
        parameter_sensitivity(plan, rb.fit(rb.datasets.locomotive(), rb.Lognormal))


def test_cost_sensitivity_plans_again_at_each_price(life):
    plan = cheapest_plan(RISKS, life, COSTS, limit=40, censoring=0.5)
    table = cost_sensitivity(plan, factors=[4])
    dearer = replace(COSTS, unit=20)
    direct = cheapest_plan(RISKS, life, dearer, limit=40, censoring=0.5)
    row = table.loc["unit", 4]
    assert (row.n, row.cost + row.regret) == pytest.approx((direct.n, plan.cost(dearer).total))
    assert table.regret.min() > -1e-4


def test_calibration_gives_back_units_that_only_the_formula_needed(life):
    costs = replace(COSTS, lot_size=400, unit=100)
    options = {"limit": 30, "censoring": 0.5, "max_end": 40}
    formula = cheapest_plan(RISKS, life, costs, **options)
    plan = cheapest_plan(RISKS, life, costs, calibrate=True, seed=1, runs=10_000, **options)
    assert plan.n < formula.n / 2
    assert plan.breakdown.total < formula.cost(costs, simulated=True).total
    assert plan.simulated_risks(seed=9).consumer < RISKS.consumer
