import numpy as np
import pytest
from scipy import special, stats

import reliabook as rb

LIVES = [
    rb.Weibull(scale=60, shape=1.4),
    rb.Lognormal(mu=4, sigma=0.7),
    rb.Loglogistic(scale=60, shape=2.5),
    rb.Exponential(scale=60),
    rb.Gamma(scale=30, shape=2.2),
]
PLANS = [
    rb.TimeCensored(6, 80),
    rb.FailureCensored(8, 3),
    rb.HybridCensored(8, 3, 40),
    rb.Inspected(4, [20, 50, 90, 200]),
    rb.Batches([rb.FailureCensored(5, 2), rb.TimeCensored(3, 30), rb.Inspected(3, [25, 45])]),
]
RUNS = 20_000


def brute_force(plan, law, rng):
    """Draw every life, apply the plan's rule, and return lower, upper and the duration."""
    if isinstance(plan, rb.Batches):
        lower, upper, duration = zip(*(brute_force(p, law, rng) for p in plan.plans), strict=True)
        return np.hstack(lower), np.hstack(upper), np.max(duration, axis=0)
    lives = np.sort(law.rvs((RUNS, plan.n), random_state=rng))
    if isinstance(plan, rb.Inspected):
        edges = np.array([0, *plan.times, np.inf])
        cell = np.searchsorted(edges, lives)
        return edges[cell - 1], edges[cell], np.minimum(edges[cell[:, -1]], plan.end)
    stop = np.minimum(lives[:, plan.r - 1], plan.end)[:, None]
    return np.minimum(lives, stop), np.where(lives <= stop, lives, np.inf), stop[:, 0]


def within_error(values, expected):
    return abs(values.mean() - expected) <= 4 * stats.sem(values) + 2 / RUNS


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("plan", PLANS, ids=lambda plan: type(plan).__name__)
def test_exact_values_and_sampler_agree_with_brute_force(plan, life):
    lower, upper, durations = brute_force(plan, life.to_scipy(), np.random.default_rng(1))
    family = rb.Weibull if isinstance(life, rb.Exponential) else type(life)

    def loglik(step):
        law = family.from_mu_sigma(life.mu + step[0], life.sigma + step[1]).to_scipy()
        chance = np.where(
            lower == upper, law.pdf(upper.clip(max=1e4)), law.sf(lower) - law.sf(upper)
        )
        return np.log(chance).sum(axis=1)

    scores = [(loglik(step) - loglik(-step)) / 2e-5 for step in 1e-5 * np.eye(2)]
    information = plan.information(life)
    for i, j in [(0, 0), (0, 1), (1, 1)]:
        assert within_error(scores[i] * scores[j], information[i, j])
    drawn = plan.draw(life, RUNS, np.random.default_rng(2)).tallies
    for failures, duration in [
        (np.isfinite(upper).sum(1), durations),
        (drawn["failures"], drawn["duration"]),
    ]:
        assert within_error(failures, plan.expected_failures(life))
        assert within_error(duration, plan.expected_duration(life))
        assert within_error(duration > 35, plan.duration_sf(life, 35))
    assert plan.sample(life, seed=1).n == plan.n


def test_complete_samples_have_textbook_information():
    plan, shift = rb.TimeCensored(1, np.inf), 1 - np.euler_gamma
    expected = {
        rb.Weibull: [[1, shift], [shift, np.pi**2 / 6 + shift**2]],
        rb.Lognormal: [[1, 0], [0, 2]],
        rb.Loglogistic: [[1 / 3, 0], [0, (3 + np.pi**2) / 9]],
        rb.Gamma: [[1, 0], [0, 64 * (special.polygamma(1, 4) - 1 / 4)]],
    }
    for family, matrix in expected.items():
        found = plan.information(family.from_mu_sigma(25, 0.5)) / 4
        assert found == pytest.approx(np.array(matrix), abs=1e-7)


@pytest.mark.parametrize(("n", "r"), [(5, 1), (5, 5), (40, 39), (10**6, 3), (10**6, 500_000)])
def test_exponential_order_statistics(n, r):
    plan, life = rb.FailureCensored(n, r), rb.Exponential(scale=1e-9)
    assert plan.information(life)[0, 0] == pytest.approx(r, rel=1e-8)
    assert plan.expected_failures(life) == pytest.approx(r)
    mean = np.sum(1 / np.arange(n - r + 1, n + 1))
    assert plan.expected_duration(life) * 1e9 == pytest.approx(mean, rel=1e-7)


@pytest.mark.parametrize("shape", [0.34, 0.5, 3])
def test_heavy_tails_have_the_closed_form_duration_or_none(shape):
    life = rb.Loglogistic(scale=1, shape=shape)
    mean = special.beta(8 + 1 / shape, 3 - 1 / shape) / special.beta(8, 3)
    assert rb.FailureCensored(10, 8).expected_duration(life) == pytest.approx(mean, rel=1e-6)
    assert np.isinf(rb.FailureCensored(10, 10).expected_duration(life)) == (shape < 1)


@pytest.mark.parametrize("life", LIVES, ids=repr)
def test_frequent_inspection_approaches_monitoring(life):
    times = np.geomspace(1e-6, 80, 3000)
    monitored = rb.TimeCensored(9, 80).information(life)
    assert rb.Inspected(9, times).information(life) == pytest.approx(monitored, rel=1e-3)


def test_precision_of_an_exponential_mean_has_a_closed_form():
    result = rb.precision(
        rb.TimeCensored(60, 500), rb.Exponential(scale=1000), rb.Mean(), side="lower"
    )
    error = (60 * -np.expm1(-0.5)) ** -0.5
    assert result.factor == pytest.approx(np.exp(1.644854 * error))
    assert result.half_width == pytest.approx(1644.854 * error)


@pytest.mark.parametrize("plan", [rb.Inspected(50, [40]), rb.FailureCensored(50, 1)])
def test_precision_refuses_a_plan_that_cannot_see_the_shape(plan):
    with pytest.raises(rb.NoEstimateError, match="known_shape"):
        rb.precision(plan, LIVES[0], rb.Quantile(0.1))
    assert 1 < rb.precision(plan, LIVES[0], rb.Quantile(0.1), known_shape=True).factor < 5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rb.TimeCensored(0, 5), "n must"),
        (lambda: rb.TimeCensored(2.5, 5), "n must"),
        (lambda: rb.TimeCensored(5, -1), "end must"),
        (lambda: rb.HybridCensored(5, 6, 1), "r must not exceed"),
        (lambda: rb.Inspected(5, [2, 2]), "times must increase"),
        (lambda: rb.Inspected(5, []), "times must hold"),
        (lambda: rb.Batches([]), "plans must"),
        (lambda: rb.precision(rb.TimeCensored(5, 1e-30), LIVES[1], rb.Mean()), "time unit"),
        (lambda: rb.precision(PLANS[0], LIVES[0], rb.Mu()).factor, "half_width"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
