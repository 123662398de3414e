import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.acceptance import AcceptancePlan


@pytest.fixture
def plan(risks, life):
    return AcceptancePlan(risks, life, limit=40, n=10, r=4, k=2.0, end=100.26)


def result(failures, survivors_at, n=10):
    left = n - len(failures)
    return rb.LifeData(failures + [survivors_at] * left, failures + [math.inf] * left)


def test_statistic_matches_scipy_and_the_verdict_turns_on_it(plan):
    failures = [35.0, 60.0, 72.0, 90.0]
    sample = stats.CensoredData(uncensored=failures, right=[90.0] * 6)
    shape, _, scale = stats.weibull_min.fit(sample, floc=0)
    expected = scale * math.exp(-2.0 / shape)
    data = result(failures, 90.0)
    decision = replace(plan, limit=expected * 0.999).decide(data)
    assert decision.statistic == pytest.approx(expected, rel=1e-4)
    assert decision.accept is True
    assert not replace(plan, limit=expected * 1.001).decide(data)
    for part in ["Accept the lot", "4 of 10", "by failure 4", "sigma = ", "exceeds the limit"]:
        assert part in repr(decision)


def test_every_sample_of_the_plan_is_decided_with_its_family(risks, any_life):
    plan = AcceptancePlan(risks, any_life, limit=40, n=12, r=4, k=2.0, end=110)
    decisions = [plan.decide(plan.test.sample(any_life, seed=seed)) for seed in range(60)]
    assert {decision.failures for decision in decisions} >= {1, 2, 3, 4}
    assert {type(d.fit.life) for d in decisions if d.failures} == {type(any_life)}


def test_no_failure_accepts_without_an_estimate(plan):
    decision = plan.decide(result([], 100.26))
    assert (decision.accept, decision.statistic, decision.fit) == (True, None, None)
    assert "no unit failed" in repr(decision)


@pytest.mark.parametrize(("time", "accept"), [(30.0, False), (50.0, True)])
def test_failures_all_tied_at_the_stop_follow_the_limit_of_the_rule(plan, time, accept):
    tied = plan.decide(result([time] * 4, time))
    nearly = plan.decide(result([time * 0.999] + [time] * 3, time))
    assert (tied.accept, tied.statistic, nearly.accept) == (accept, None, accept)
    assert nearly.statistic == pytest.approx(time, rel=0.01)


@pytest.mark.parametrize(
    ("failures", "survivors_at"),
    [
        ([30.0, 50.0, 70.0, 80.0, 80.0], 80.0),  # a tie at the stopping failure
        ([30.0, 30.0], 100.0),  # the time limit, rounded down
        ([30.0, 100.3], 100.3),  # and rounded up, with a failure on it
        ([30.0, 50.0, 70.0, 80.04], 80.0),
    ],
)
def test_ties_and_rounded_times_are_legitimate(plan, failures, survivors_at):
    assert plan.decide(result(failures, survivors_at)).failures == len(failures)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (result([30.0], 100.26, n=9), "tests 10 units, but data hold 9"),
        (result([30.0], 100.26, n=11), "tests 10 units, but data hold 11"),
        (result([30.0, 40.0, 50.0, 60.0, 60.1], 60.1), "5 failures, but the plan stops at"),
        (result([30.0, 120.0], 120.0), "failure at 120, after the time limit"),
        (result([30.0], 90.0), "survivor at 90, before"),
        (result([], 5.0), "survivor at 5, before"),
        (result([30.0], 110.0), "survivor at 110, after"),
        (result([30.0, 40.0, 50.0, 60.0], 100.26), "after the plan stops the test at 60"),
        (rb.LifeData([30, 50, 100.26], [30, np.inf, np.inf], [1, 1, 8]), "survivor at 50"),
        (rb.LifeData([20, 100.26], [30, np.inf], [1, 9]), "exact failure times"),
        (rb.LifeData([0, 100.26], [30, np.inf], [1, 9]), "exact failure times"),
    ],
)
def test_data_that_do_not_fit_the_plan_are_refused(plan, data, message):
    with pytest.raises(ValueError, match=message):
        plan.decide(data)


def test_a_test_without_a_time_limit_must_reach_its_last_failure(plan):
    with pytest.raises(ValueError, match="not finished"):
        replace(plan, end=math.inf).decide(result([30.0], 500.0))


def test_tolerance_can_be_widened_or_closed(plan):
    assert plan.decide(result([], 99.0), tolerance=0.02).accept
    with pytest.raises(ValueError, match="survivor at 100,"):
        plan.decide(result([], 100.0), tolerance=0)
    with pytest.raises(TypeError, match="data must be a LifeData"):
        plan.decide([30, 40])
