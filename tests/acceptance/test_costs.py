import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

import reliabook as rb
from reliabook.acceptance import AcceptancePlan, Costs, Warranty

COSTS = Costs(lot_size=500, warranty=Warranty(price=9, w1=30, w2=90), rejection=4, time=2, unit=3)


def test_rebate_is_full_then_linear_then_nothing():
    assert Warranty(price=8, w1=10, w2=30).rebate([0, 10, 15, 30, 99]).tolist() == [8, 8, 6, 0, 0]
    assert Warranty.free_replacement(price=8, period=10).rebate([9, 11]).tolist() == [8, 0]
    assert Warranty.pro_rata(price=8, period=10).rebate([0, 5, 10]).tolist() == [8, 4, 0]


@pytest.mark.parametrize(("w1", "w2"), [(50, 100), (0, 100), (100, 100), (100, 100 + 1e-9)])
def test_expected_cost_is_the_mean_rebate(any_life, w1, w2):
    warranty = Warranty(price=3, w1=w1, w2=w2)
    density = any_life.to_scipy().pdf
    expected = quad(lambda t: warranty.rebate(t) * density(t), 0, 100, points=[50])[0]
    assert warranty.expected_cost(any_life) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("lives", [0.01, 1, 1e5])
def test_pro_rata_matches_the_exponential_closed_form(scale, lives):
    cost = Warranty.pro_rata(price=1, period=lives * scale).expected_cost(
        rb.Exponential(scale=scale)
    )
    assert cost == pytest.approx(1 + math.expm1(-lives) / lives, rel=1e-8)


def test_bad_prices_and_limits_are_refused(risks, life):
    with pytest.raises(ValueError, match=r"w1 .* must not exceed w2"):
        Warranty(price=1, w1=100, w2=50)
    for name in ["warranty", "rejection", "time", "unit", "lot_size"]:
        with pytest.raises(ValueError, match=name):
            replace(COSTS, **{name: -1})
    with pytest.raises(ValueError, match=r"lot_size \(500\) is smaller than the sample of 501"):
        AcceptancePlan(risks, life, limit=40, n=501, r=9, k=3).cost(COSTS)


def test_the_four_terms_match_simulated_lots(risks, any_life):
    plan = AcceptancePlan(
        risks, any_life, limit=40, n=60, r=20, k=risks.constant(any_life), end=120
    )
    study = rb.simulate(plan.test, any_life, runs=20_000, seed=1)
    accepted = np.mean(study.mu - plan.k * study.sigma > np.log(40))
    rebate = COSTS.warranty.rebate(any_life.sample(400_000, seed=2)).mean()
    cost = replace(plan, runs=20_000).cost(COSTS, simulated=True)
    assert cost.warranty == pytest.approx(440 * rebate * accepted, rel=0.025)
    assert cost.rejection == pytest.approx(440 * 4 * (1 - accepted), abs=440 * 4 * 0.012)
    assert cost.time == pytest.approx(2 * study.durations.mean(), rel=0.003)
    assert cost.total == pytest.approx(cost.warranty + cost.rejection + cost.time + 180)
    logged = plan.cost(replace(COSTS, log_time=True))
    assert logged.time == pytest.approx(2 * np.log(study.durations).mean(), abs=0.006)


def test_log_time_counts_negative_logs(risks):
    # The larger of two unit exponentials has mean log equal to log 2 minus Euler's constant.
    plan = AcceptancePlan(risks, rb.Weibull(scale=1e-3, shape=1), limit=1e-5, n=2, r=2, k=3)
    expected = math.log(2e-3) - np.euler_gamma
    assert plan.cost(replace(COSTS, time=1, log_time=True)).time == pytest.approx(expected)
