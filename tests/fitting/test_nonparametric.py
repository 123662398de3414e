import numpy as np
import pytest
from scipy import optimize, stats

import reliabook as rb


def test_kaplan_meier_agrees_with_scipy():
    data = rb.datasets.fans()
    ours, theirs = rb.kaplan_meier(data), stats.ecdf(data.to_scipy()).cdf
    times = np.append(data.lower, [1, 777])
    assert ours.cdf(times) == pytest.approx(theirs.evaluate(times))
    high = theirs.confidence_interval(0.95).high.evaluate(ours.upper)
    assert ours.fraction_failed + 1.959964 * ours.standard_error == pytest.approx(high)
    assert np.isnan(ours.cdf(20_000))


def test_turnbull_reduces_to_kaplan_meier():
    rng = np.random.default_rng(1)
    for _ in range(30):
        data = rb.LifeData.from_times(rng.integers(1, 12, 15), rng.random(15) < 0.6)
        general, special = rb.turnbull(data), rb.kaplan_meier(data)
        expected = special.to_frame().to_numpy()
        assert general.to_frame().to_numpy() == pytest.approx(expected, abs=1e-7, nan_ok=True)
        assert general.horizon == special.horizon


def test_turnbull_on_one_schedule_is_binomial():
    steps = rb.turnbull(rb.datasets.cracks())
    failed = np.cumsum([5, 16, 12, 18, 18, 2, 6, 17]) / 167
    assert steps.fraction_failed == pytest.approx(failed)
    assert steps.standard_error == pytest.approx(np.sqrt(failed * (1 - failed) / 167))
    low, high = steps.band()
    assert np.all((low > 0) & (low < failed) & (failed < high) & (high < 1))
    assert np.isnan(steps.cdf(400))


def test_turnbull_on_single_looks_is_isotonic_regression():
    rng = np.random.default_rng(2)
    ages = np.sort(rng.uniform(0.1, 3, 300))
    failed = rng.exponential(size=300) < ages
    data = rb.LifeData(np.where(failed, 0, ages), np.where(failed, ages, np.inf))
    expected = optimize.isotonic_regression(failed).x
    assert rb.turnbull(data).cdf(ages) == pytest.approx(expected, abs=1e-7)


def test_turnbull_on_overlapping_intervals_matches_plain_self_consistency():
    rng = np.random.default_rng(3)
    lower = rng.integers(0, 8, 40)
    upper = lower + rng.integers(1, 5, 40)
    cells = np.arange(12) + 0.5
    inside = (lower[:, None] < cells) & (cells < upper[:, None])
    mass = np.full(12, 1 / 12)
    for _ in range(20_000):
        mass *= (inside / (inside @ mass)[:, None]).mean(axis=0)
    steps = rb.turnbull(rb.LifeData(lower, upper))
    assert steps.cdf(upper) - steps.cdf(lower) == pytest.approx(inside @ mass, abs=1e-5)


def test_no_failures_give_no_steps():
    data = rb.LifeData([5, 9], [None, None])
    assert rb.turnbull(data).cdf(9) == rb.kaplan_meier(data).cdf(9) == 0


def test_kaplan_meier_refuses_intervals():
    with pytest.raises(ValueError, match="turnbull"):
        rb.kaplan_meier(rb.datasets.cracks())
