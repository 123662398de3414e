import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.lifetest import Stands


@pytest.mark.parametrize("shape", [0.3, 0.8, 2, 30, 400])
@pytest.mark.parametrize("means", [0.5, 1, 5, 100, 10_000])
def test_failures_against_sums_of_gamma_lives(shape, means):
    exact = stats.gamma.cdf(shape * means, shape * np.arange(1, 2 * means + 300)).sum()
    found = Stands(3, 7 * shape * means).expected_failures(rb.Gamma(scale=7, shape=shape))
    assert found == pytest.approx(3 * exact, rel=2e-4)


@pytest.mark.parametrize("end", [1e-6, 0.5, 30, 5000])
def test_exponential_information_is_the_expected_failures(end):
    assert Stands(4, end).information(rb.Exponential(scale=2))[0, 0] == pytest.approx(
        2 * end, rel=1e-6
    )


def test_limits_of_short_and_long_tests():
    life = rb.Weibull(scale=100, shape=3)
    assert Stands(9, 2).information(life) == pytest.approx(
        rb.TimeCensored(9, 2).information(life), rel=1e-5
    )
    complete = rb.TimeCensored(2000, np.inf).information(life)
    assert Stands(1, 2000 * life.mean()).information(life) == pytest.approx(complete, rel=2e-3)


@pytest.mark.parametrize(
    "life",
    [
        rb.Weibull(scale=100, shape=0.6),
        rb.Weibull(scale=100, shape=6),
        rb.Lognormal(mu=4, sigma=1),
        rb.Loglogistic(scale=80, shape=2),
        rb.Gamma(scale=30, shape=3),
    ],
    ids=repr,
)
def test_information_is_the_variance_of_the_score(life):
    runs, plan = 60_000, Stands(1, 230)
    samples = plan.draw(life, runs, np.random.default_rng(1))

    def loglik(d_mu, d_sigma):
        other = type(life).from_mu_sigma(life.mu + d_mu, life.sigma + d_sigma).to_scipy()
        failed = other.logpdf(np.exp(samples.exact.log_time)) * samples.exact.count
        return failed.sum(axis=0) + other.logsf(np.exp(samples.survivor.log_time[0]))

    scores = np.array([loglik(1e-6, 0), loglik(0, 1e-6)]) - loglik(0, 0)
    information = plan.information(life)
    size = np.sqrt(np.outer(information.diagonal(), information.diagonal()))
    assert np.cov(scores / 1e-6) / size == pytest.approx(information / size, abs=0.04)
    assert samples.tallies["units"].mean() == pytest.approx(plan.expected_units(life), rel=0.01)


@pytest.mark.parametrize("end", [1, 300, 40_000])
def test_every_stand_is_busy_throughout(end):
    data = Stands(6, end).sample(rb.Weibull(scale=100, shape=1.5), seed=1)
    assert data.lower @ data.count == pytest.approx(6 * end)
    assert data.n - data.failures == 6


def test_simulation_agrees_with_fit_and_precision():
    life, plan, b10 = rb.Weibull(scale=100, shape=1.5), Stands(50, 300), rb.Quantile(0.1)
    study = rb.simulate(plan, life, runs=3000, seed=1)
    assert rb.fit(study.data(17), rb.Weibull).life.mu == pytest.approx(study.mu[17])
    assert np.log(study.estimates(b10)).std() == pytest.approx(
        rb.precision(plan, life, b10).relative_standard_error, rel=0.05
    )


def test_stands_join_batches():
    life = rb.Weibull(scale=100, shape=1.5)
    plan = rb.Batches([Stands(5, 300), rb.TimeCensored(5, 50)])
    study = rb.simulate(plan, life, runs=2000, seed=1)
    assert plan.expected_duration(life) == pytest.approx(300)
    assert study.failures.mean() == pytest.approx(plan.expected_failures(life), rel=0.02)


@pytest.mark.parametrize(("n", "end", "name"), [(0, 1, "n"), (1, np.inf, "end"), (1, -1, "end")])
def test_bad_input(n, end, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        Stands(n, end)
