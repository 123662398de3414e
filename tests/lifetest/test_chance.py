import math

import pytest
from scipy import stats

import reliabook as rb
from reliabook.lifetest import Stands, assurance, assured_sample_size

LIFE = rb.Weibull.from_points((500, 0.12), (1000, 0.20))
B10 = rb.Quantile(0.1)


def enough_failures(n, failing, factor=1.5, z=1.959964):
    """An exponential mean has log R = z / sqrt(d), so the chance is binomial."""
    return stats.binom.sf(math.ceil((z / math.log(factor)) ** 2) - 1, n, failing)


def test_exponential_size_against_the_binomial():
    life = rb.Exponential(scale=1000)
    exact = next(n for n in range(200) if enough_failures(n, life.cdf(500)) >= 0.9)
    found = assured_sample_size(life, rb.Mean(), end=500, factor=1.5, probability=0.9, seed=1)
    assert abs(found.n - exact) <= 1
    assert found.probability == pytest.approx(enough_failures(found.n, life.cdf(500)), abs=0.01)


def test_runs_without_an_estimate_are_misses():
    life = rb.Exponential(scale=1000)
    result = assurance(rb.TimeCensored(5, 100), life, rb.Mean(), factor=1e6, seed=1)
    assert result.probability == pytest.approx(1 - math.exp(-0.5), abs=0.015)
    assert result.probability == pytest.approx(1 - result.no_estimate / result.runs)


def test_one_sided_half_width_against_chi_square():
    life, plan = rb.Lognormal(mu=0, sigma=2), rb.TimeCensored(30, math.inf)
    result = assurance(plan, life, rb.Mu(), half_width=0.65, side="lower", seed=1)
    exact = stats.chi2.cdf((0.65 * 30 / (1.644854 * 2)) ** 2, 29)
    assert result.probability == pytest.approx(exact, abs=4 * result.standard_error)


def test_several_lives_are_equally_likely():
    lives = [rb.Exponential(scale=scale) for scale in (600, 1000, 1500)]
    result = assurance(rb.TimeCensored(60, 500), lives, rb.Mean(), factor=1.5, seed=1)
    exact = sum(enough_failures(60, life.cdf(500)) for life in lives) / 3
    assert result.probability == pytest.approx(exact, abs=0.012)
    assert result.runs == 10_002


@pytest.mark.parametrize("probability", [0.2, 0.9])
def test_the_size_found_can_be_checked_with_its_seed(probability):
    def design(n):
        return Stands(n, 3000)

    options = {"factor": 2, "runs": 1000, "seed": 5}
    found = assured_sample_size(LIFE, B10, design=design, probability=probability, **options)
    assert assurance(found.plan, LIFE, B10, **options) == found
    one_fewer = assurance(design(found.n - 1), LIFE, B10, **options)
    assert one_fewer.probability < probability <= found.probability


def test_bad_input():
    with pytest.raises(ValueError, match=r"probability.*0\.9"):
        assured_sample_size(LIFE, B10, end=1000, factor=1.5, probability=90)
    with pytest.raises(ValueError, match="runs must be at least 10,000"):
        assured_sample_size(LIFE, B10, end=1000, factor=1.5, probability=0.999, runs=1000)
    with pytest.raises(ValueError, match="too large to simulate"):
        assured_sample_size(LIFE, B10, end=1000, factor=1.001, probability=0.9)
