import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.demonstration import lower_bound, plan

TWO_FAILED = rb.LifeData([60, 110, 150], [60, 110, np.inf], [1, 1, 22])
STAGGERED = rb.LifeData([80, 150, 400], [np.inf] * 3, [5, 3, 1])
AT_100 = rb.Reliability(100)


@pytest.mark.parametrize(("stopped_by", "freedom"), [("time", 6), ("failure", 4)])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_weibayes(stopped_by, freedom, unit):
    data = rb.LifeData(TWO_FAILED.lower * unit, TWO_FAILED.upper * unit, TWO_FAILED.count)
    expected = np.sqrt(2 * (60**2 + 110**2 + 22 * 150**2) / stats.chi2.ppf(0.9, freedom))
    bound = lower_bound(data, rb.Scale(), confidence=0.9, shape=2, stopped_by=stopped_by)
    assert bound / unit == pytest.approx(expected)


@pytest.mark.parametrize(
    "assumed",
    [{"shape": 2}, {"family": rb.Lognormal, "sigma": 0.5}, {"family": rb.Gamma, "shape": 3}],
)
@pytest.mark.parametrize("data", [TWO_FAILED, rb.LifeData([150], [np.inf], [24])])
def test_counts_agree_with_the_plan(assumed, data):
    demo = plan(time=100, confidence=0.9, n=24, end=150, failures=data.failures, **assumed)
    bound = lower_bound(data, AT_100, confidence=0.9, method="counts", **assumed)
    assert bound == pytest.approx(demo.reliability)


def test_survivors_of_unequal_age():
    median = lower_bound(
        STAGGERED, rb.Quantile(0.5), confidence=0.95, family=rb.Lognormal, sigma=0.7
    )
    survival = stats.lognorm(0.7, scale=median).sf(STAGGERED.lower)
    assert np.prod(survival**STAGGERED.count) == pytest.approx(0.05)


def test_distribution_free_is_clopper_pearson():
    expected = stats.binomtest(23, 24, alternative="greater").proportion_ci(0.9).low
    assert lower_bound(TWO_FAILED, AT_100, confidence=0.9) == pytest.approx(expected)


@pytest.mark.parametrize("method", ["times", "counts"])
def test_coverage(method):
    life = rb.Weibull(scale=300, shape=2)
    rng = np.random.default_rng(3)
    covered = 0
    for lives in 300 * rng.weibull(2, (600, 20)):
        data = rb.LifeData.from_times(np.minimum(lives, 150), lives <= 150)
        covered += lower_bound(data, AT_100, confidence=0.8, shape=2, method=method) <= life.sf(100)
    assert 0.8 <= covered / 600 < 0.95


@pytest.mark.parametrize(
    ("data", "quantity", "options", "message"),
    [
        (TWO_FAILED, rb.FailureProbability(100), {"shape": 2}, "must grow with life"),
        (TWO_FAILED, rb.Shape(), {"shape": 2}, "must grow with life"),
        (TWO_FAILED, rb.Mean(), {}, "needs a shape"),
        (TWO_FAILED, rb.Mean(), {"family": rb.Loglogistic, "shape": 0.9}, "not finite"),
        (rb.LifeData([0], [np.inf]), AT_100, {"shape": 2}, "ran for some time"),
        (STAGGERED, AT_100, {}, "whether 5 of its units"),
        (STAGGERED, AT_100, {"shape": 2, "stopped_by": "failure"}, "no failure"),
        (
            TWO_FAILED,
            AT_100,
            {"family": rb.Lognormal, "sigma": 1, "method": "times"},
            "'times' needs",
        ),
        (TWO_FAILED, AT_100, {"shape": 2, "method": "exact"}, "method must be"),
        (
            rb.LifeData([50, 80, 90], [50, np.inf, np.inf]),
            AT_100,
            {"family": rb.Lognormal, "sigma": 1},
            "left the test",
        ),
    ],
)
def test_bad_input(data, quantity, options, message):
    with pytest.raises(ValueError, match=message):
        lower_bound(data, quantity, confidence=0.9, **options)
