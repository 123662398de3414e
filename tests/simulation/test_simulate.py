from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import reliabook as rb

LIFE = rb.Weibull.from_points((500, 0.12), (1000, 0.20))
B10 = rb.Quantile(0.1)
FAMILIES = [rb.Weibull, rb.Lognormal, rb.Loglogistic, rb.Exponential, rb.Gamma]


def plans(n):
    return [
        rb.TimeCensored(n, 0.7),
        rb.FailureCensored(n, n // 2),
        rb.HybridCensored(n, n // 2, 0.7),
        rb.Inspected(n, [0.3, 0.6, 1.2]),
        rb.Batches([rb.TimeCensored(n // 2, 0.5), rb.Inspected(n // 2, [1])]),
    ]


def unit_life(family):
    return family.from_mu_sigma(0, family.fixed_sigma or 0.6)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("plan", plans(4), ids=repr)
def test_every_run_is_what_fit_gives_for_its_data(plan, family):
    study = rb.simulate(plan, unit_life(family), runs=25, seed=1)
    estimates, errors = study.estimates(B10), study.standard_errors(B10)
    assert study.no_estimate == np.isnan(estimates).sum() == sum(study.reasons.values())
    for run in range(25):
        data = study.data(run)
        assert (data.n, data.failures) == (4, study.failures[run])
        if np.isnan(estimates[run]):
            with pytest.raises(rb.NoEstimateError):
                rb.fit(data, family)
        else:
            fit = rb.fit(data, family)
            expected = (fit.estimate(B10), fit.standard_error(B10))
            assert (estimates[run], errors[run]) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("plan", plans(600), ids=repr)
def test_large_samples_match_the_formula(plan, family):
    life = unit_life(family)
    study = rb.simulate(plan, life, runs=200 if family is rb.Gamma else 1000, seed=1)
    for quantity in [B10, rb.Reliability(0.5), rb.Hazard(0.5), rb.Mean(), rb.Scale()]:
        figures, formula = study.statistics(quantity), rb.precision(plan, life, quantity)
        allowed = 4 * figures["relative_rmse_mcse"] + 0.08 * figures["relative_rmse"]
        assert figures["relative_rmse"] == pytest.approx(
            formula.relative_standard_error, abs=allowed
        )
        assert np.log(figures["factor"]) == pytest.approx(np.log(formula.factor), rel=0.04)
        assert figures["coverage"] == pytest.approx(0.95, abs=0.05)


def test_summary_matches_the_exact_law_of_an_exponential_mean():
    study = rb.simulate(rb.FailureCensored(30, 5), rb.Exponential(scale=7), runs=50_000, seed=1)
    law, reach = stats.gamma(5, scale=1 / 5), 1.959964 / np.sqrt(5)
    exact = {
        "bias": 0,
        "relative_rmse": law.std(),
        "empirical_width": law.ppf(0.975) - law.ppf(0.025),
        "wald_width": 2 * reach,
        "wald_width_95": 2 * reach * law.ppf(0.95),
        "coverage": law.cdf(np.exp(reach)) - law.cdf(np.exp(-reach)),
        "factor": np.exp(reach),
    }
    row = study.summary([rb.Mean()]).loc["Mean"]
    for name, value in exact.items():
        assert row[name] == pytest.approx(value, abs=4 * row[f"{name}_mcse"] + 1e-6), name


def test_monte_carlo_errors_match_the_scatter_between_seeds():
    plan = rb.FailureCensored(20, 10)
    rows = [rb.simulate(plan, LIFE, runs=1000, seed=seed).statistics(B10) for seed in range(150)]
    for name in [name for name in rows[0] if f"{name}_mcse" in rows[0]]:
        reported = np.mean([row[f"{name}_mcse"] for row in rows])
        assert reported == pytest.approx(np.std([row[name] for row in rows]), rel=0.25), name


@pytest.mark.parametrize("family", FAMILIES[:3])
def test_the_only_runs_without_an_estimate_are_those_without_a_failure(family):
    life = family.from_points((500, 0.12), (1000, 0.20))
    study = rb.simulate(rb.TimeCensored(20, 400), life, runs=100_000, seed=1)
    assert np.array_equal(np.isnan(study.mu), study.failures == 0)
    assert study.no_estimate / study.runs == pytest.approx(life.sf(400) ** 20, abs=0.004)


def test_a_plan_that_never_gives_an_estimate_reports_no_number():
    row = rb.simulate(rb.Inspected(30, [900]), LIFE, runs=40, seed=1).summary(B10).iloc[0]
    assert row["no_estimate"] == 40
    assert row.drop(["true", "runs", "no_estimate", "infinite"]).isna().all()


def test_infinite_estimates_are_counted_and_kept():
    life = rb.Loglogistic(scale=1, shape=1.2)
    study = rb.simulate(rb.TimeCensored(30, 2), life, runs=500, seed=1)
    figures = study.statistics(rb.Mean())
    assert figures["infinite"] == np.sum(study.sigma >= 1) > 0
    assert figures["relative_rmse"] == np.inf


def test_known_shape_and_another_family():
    plan = rb.TimeCensored(40, 1000)
    known = rb.simulate(plan, LIFE, runs=5, seed=1, known_shape=True)
    assert known.mu[3] == pytest.approx(rb.fit(known.data(3), shape=LIFE.shape).life.mu)
    other = rb.simulate(plan, LIFE, runs=5, seed=1, family=rb.Lognormal)
    assert other.mu[3] == pytest.approx(rb.fit(known.data(3), rb.Lognormal).life.mu)


def test_results_depend_on_the_seed_and_not_on_the_workers():
    def run(**options):
        return rb.simulate(rb.TimeCensored(20, 400), LIFE, runs=12_345, **options)

    first = run()
    with ThreadPoolExecutor(3) as pool:
        for workers in (1, 2, -1, pool.map, lambda job, chunks: map(job, reversed(chunks))):
            again = run(seed=first.seed, workers=workers)
            assert np.array_equal(again.mu, first.mu, equal_nan=True)
    assert not np.array_equal(run(seed=first.seed + 1).failures, first.failures)
    with pytest.raises(RuntimeError, match="no result"):
        run(workers=lambda job, chunks: [job(0)])


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (10, {"runs": 0}, "runs"),
        (10, {"runs": 10**9}, "runs must be at most"),
        (10**6, {"runs": 10**6}, "runs must be at most"),
        (10**10, {"runs": 1}, "limit"),
        (10, {"workers": 0}, "workers"),
        (10, {"seed": -1}, "seed"),
    ],
)
def test_bad_and_oversized_requests_are_refused(n, options, message):
    with pytest.raises(ValueError, match=message):
        rb.simulate(rb.TimeCensored(n, 1000), LIFE, **options)
