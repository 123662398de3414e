import math
from dataclasses import replace

import numpy as np
import pytest

import reliabook as rb
from reliabook.acceptance import AcceptancePlan, Risks, _lots


@pytest.fixture
def plan(risks, life):
    return AcceptancePlan(risks, life, limit=40, n=69, r=34, k=risks.constant(life), end=110)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"good": 0.07, "bad": 0.07}, "good .* must be below bad"),
        ({"good": 0.2}, "good .* must be below bad"),
        ({"good": 0}, "good must lie"),
        ({"bad": 7.42}, "write 0.0742"),
        ({"producer": 0.5}, "producer .* between 0 and 0.5"),
        ({"consumer": 0}, "consumer .* between 0 and 0.5"),
        ({"consumer": 10}, "write 0.1"),
        ({"producer": math.nan}, "producer must be finite"),
    ],
)
def test_impossible_risks_are_refused(risks, changes, message):
    with pytest.raises(ValueError, match=message):
        replace(risks, **changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"r": 70}, "must not exceed n"),
        ({"r": 1}, "r must be a whole number, 2"),
        ({"end": 0}, "end must be positive"),
        ({"limit": -1}, "limit must be positive"),
        ({"k": math.inf}, "k must be finite"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_impossible_plans_are_refused(plan, changes, message):
    with pytest.raises(ValueError, match=message):
        replace(plan, **changes)


@pytest.mark.parametrize("other", [rb.Exponential(scale=1), rb.Gamma(scale=1, shape=2), rb.Weibull])
def test_life_needs_a_location_and_a_scale(plan, other):
    with pytest.raises(TypeError, match="life must"):
        replace(plan, life=other)


def test_variance_is_the_delta_method_variance_of_the_statistic(risks, any_life):
    plan = AcceptancePlan(risks, any_life, limit=40, n=80, r=30, k=2.0, end=120)
    gradient = np.array([1, -2.0])
    expected = gradient @ np.linalg.inv(plan.test.information(any_life)) @ gradient
    assert plan.variance * any_life.sigma**2 == pytest.approx(expected)


def test_on_the_constraint_both_large_sample_risks_are_the_agreed_ones(any_life):
    risks = Risks(0.03, 0.12, 0.02, 0.2)
    end = rb.acceptance.frontier(risks, any_life, limit=40, censoring=0.5, sizes=[120]).end[120]
    k = risks.constant(any_life)
    plan = AcceptancePlan(risks, any_life, limit=40, n=120, r=60, k=k, end=end)
    assert plan.large_sample_risks() == pytest.approx((0.02, 0.2), abs=1e-7)


def test_a_lot_keeps_the_shape_and_has_the_fraction(risks, any_life):
    lot = AcceptancePlan(risks, any_life, limit=40, n=20, r=10, k=2).lot(0.03)
    assert (lot.cdf(40), lot.sigma) == pytest.approx((0.03, any_life.sigma))


def test_simulated_risks_match_an_independent_simulation(plan, accepted_share):
    short = replace(plan, end=45)
    found = short.simulated_risks()
    assert found.producer == pytest.approx(1 - accepted_share(short, 0.0209, 40_000), abs=0.007)
    assert found.consumer == pytest.approx(accepted_share(short, 0.0742, 40_000), abs=0.01)
    assert found.no_failure_good == pytest.approx(short.lot(0.0209).sf(45) ** 69, abs=0.006)


def test_a_test_that_sees_nothing_accepts_everything(plan):
    found = replace(plan, end=1e-6).simulated_risks(runs=200)
    assert (found.producer, found.consumer, found.no_failure_bad) == (0, 1, 1)


def test_simulation_judges_each_run_as_decide_does(plan):
    short = replace(plan, end=42)
    study = rb.simulate(short.test, short.lot(0.0209), runs=300, seed=3)
    accepted = np.mean([short.decide(study.data(run)).accept for run in range(300)])
    assert study.no_estimate > 10
    assert short.simulated_risks(runs=300, seed=3).producer == pytest.approx(1 - accepted)


def test_a_run_with_failures_but_no_estimate_is_judged_and_counted(plan, monkeypatch):
    class Tied:
        mu = sigma = np.full(3, np.nan)
        failures = np.array([0, 1, 1])

        def data(self, run):
            time = [None, 1e-9, 1e9][run]
            return rb.LifeData([time, time], [time, np.inf], [1, 68])

    monkeypatch.setattr(_lots, "simulate", lambda *args, **kwargs: Tied())
    found = plan.simulated_risks(runs=3)
    _lots._estimates.cache_clear()
    assert (found.producer, found.no_failure_good) == pytest.approx((1 / 3, 1 / 3))
    assert found.no_estimate == 4


def test_oc_curve_falls_and_passes_through_the_risks(plan):
    curve = plan.oc_curve(runs=4000)
    assert np.all(np.diff(curve[["large_sample", "simulated"]], axis=0) <= 0)
    assert curve.simulated[0.0742] == plan.simulated_risks(runs=4000).consumer
    assert curve.large_sample[0.0742] == pytest.approx(plan.large_sample_risks()[1])
    assert plan.acceptance_probability([0, 1]) == pytest.approx([1, 0])
    with pytest.raises(ValueError, match="fraction"):
        plan.acceptance_probability(2)


def test_printing_shows_both_kinds_of_risk_and_warns_of_a_miss(plan):
    text = repr(replace(plan, end=60, runs=4000))
    for part in ["69 units", "large-sample", "simulated", "no failure", "misses the"]:
        assert part in text
    assert "misses" not in repr(replace(plan, n=150, r=75, runs=2000))
    assert "extrapolates" in repr(replace(plan, end=30, runs=200))
    assert "extrapolates" not in text
