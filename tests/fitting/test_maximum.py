import itertools

import numpy as np
import pytest
from scipy import optimize, stats

import reliabook as rb

FAMILIES = [rb.Weibull, rb.Lognormal, rb.Loglogistic, rb.Gamma]


def scipy_loglik(data, life):
    law, exact = life.to_scipy(), data.lower == data.upper
    with np.errstate(all="ignore"):
        late = law.sf(data.lower) - law.sf(data.upper)
        if isinstance(life, rb.Loglogistic):  # SciPy's fisk.sf loses digits in the tail
            tail = stats.logistic(life.mu, life.sigma).sf
            late = tail(np.log(data.lower)) - tail(np.log(data.upper))
        between = np.where(
            law.sf(data.lower) < 0.5, late, law.cdf(data.upper) - law.cdf(data.lower)
        )
        return data.count @ np.where(exact, law.logpdf(data.lower), np.log(between))


def random_rows(rng):
    size = rng.integers(3, 9)
    time = np.exp(rng.normal(rng.uniform(-5, 5), rng.uniform(0.1, 2), size))
    kind = rng.integers(4, size=size)
    upper = np.choose(kind, [time, np.inf, time, time * rng.uniform(1.01, 5, size)])
    return rb.LifeData(np.where(kind == 2, 0, time), upper, np.round(10 ** rng.uniform(0, 3, size)))


@pytest.mark.parametrize("family", FAMILIES)
def test_random_mixtures_reach_the_peak_of_scipys_likelihood(family):
    rng, fitted = np.random.default_rng(1), 0
    for _ in range(25):
        data = random_rows(rng)
        try:
            fit = rb.fit(data, family)
        except rb.NoEstimateError as error:
            assert "floating" not in str(error)
            continue
        fitted += 1
        assert fit.loglik == pytest.approx(scipy_loglik(data, fit.life), abs=1e-6)
        # A small step along either axis of the covariance must cost what the covariance says.
        for step in 0.003 * np.linalg.cholesky(fit.covariance).T:
            near = [np.add((fit.life.mu, fit.life.sigma), sign * step) for sign in (1, -1)]
            drops = [fit.loglik - scipy_loglik(data, family.from_mu_sigma(*p)) for p in near]
            assert drops == pytest.approx([0.003**2 / 2] * 2, rel=0.05)
    assert fitted > 15


def has_finite_maximum(rows):
    """By linear programming: the rows must block every direction in which (a, b) could run off."""
    blocked = []
    for lower, upper in rows:
        blocked += [(1, np.log(lower))] if lower > 0 else []
        blocked += [(-1, -np.log(upper))] if upper < np.inf else []
    for objective in [(1, 0), (-1, 0), (0, -1)]:
        ray = optimize.linprog(objective, blocked, np.zeros(len(blocked)), bounds=[(-1, 1), (0, 1)])
        if ray.fun < -1e-9:
            return False
    if any(lower > 0 and upper < np.inf for lower, upper in rows):
        return True
    # Only single looks: the logistic regression of failure on log age needs a positive slope.
    ages = np.log([lower or upper for lower, upper in rows])
    return np.cov(ages, [lower == 0 for lower, _ in rows])[0, 1] > 1e-9


def test_existence_for_every_pattern_of_up_to_three_rows():
    pairs = itertools.combinations_with_replacement([0, 1, 2, 4, np.inf], 2)
    kinds = [pair for pair in pairs if pair not in [(0, 0), (0, np.inf), (np.inf, np.inf)]]
    for size in (1, 2, 3):
        for rows in itertools.combinations(kinds, size):
            data, exists = rb.LifeData(*np.transpose(rows)), has_finite_maximum(rows)
            for family in FAMILIES:
                if exists:
                    assert np.all(np.linalg.eigvalsh(rb.fit(data, family).covariance) > 0), rows
                else:
                    with pytest.raises(rb.NoEstimateError, match="^(?!.*floating)"):
                        rb.fit(data, family)


@pytest.mark.parametrize(
    ("lower", "upper", "reason"),
    [
        ([5, 9], [None, None], "no failures.*Test for longer"),
        ([0], [None], "no failures"),
        ([0, 0], [5, 9], "before its first inspection.*Inspect earlier"),
        ([5, 3], [5, None], "no spread.*about 5.*shape="),
        ([0, 9], [5, None], "no older"),
        ([4, 0], [4, 0], "row 1.*time zero"),
    ],
)
def test_refusal_says_why_and_what_to_do(lower, upper, reason):
    with pytest.raises(rb.NoEstimateError, match=reason):
        rb.fit(rb.LifeData(lower, upper), rb.Weibull)


@pytest.mark.parametrize("shape", [0.05, 1, 2.5, 60])
def test_known_shape_has_a_closed_form(shape):
    data = rb.datasets.fans()
    fit = rb.fit(data, rb.Weibull, shape=shape)
    assert fit.life.scale == pytest.approx((data.count @ data.lower**shape / 12) ** (1 / shape))
    assert fit.covariance == pytest.approx(np.array([[1 / (12 * shape**2), 0], [0, 0]]))


def test_known_shape_rescues_tied_failures_and_a_single_look():
    tied = rb.LifeData.from_times([37.5] * 5)
    assert rb.fit(tied, rb.Lognormal, sigma=2).life.scale == pytest.approx(37.5)
    look = rb.LifeData.from_inspections([500], [12], n=40)
    assert rb.fit(look, rb.Gamma, shape=3).life.cdf(500) == pytest.approx(0.3)


def test_exponential_is_time_on_test_over_failures_even_with_a_zero():
    fit = rb.fit(rb.LifeData.from_times([0, 6, 11, 23], [1, 1, 1, 0]), rb.Exponential)
    assert (fit.life.scale, fit.loglik) == pytest.approx((40 / 3, -3 * np.log(40 / 3) - 3))


def test_agrees_with_scipys_own_censored_fit():
    data = rb.datasets.cracks()
    shape, _, scale = stats.gamma.fit(data.to_scipy(), floc=0)
    life = rb.fit(data, rb.Gamma).life
    assert (life.shape, life.scale) == pytest.approx((shape, scale), rel=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("width", [1e-7, 1e-13])
def test_narrow_intervals_act_as_exact_times(family, width):
    times = np.array([3.0, 7, 8, 20])
    narrow = rb.fit(rb.LifeData(times, times * (1 + width)), family)
    exact = rb.fit(rb.LifeData(times, times), family)
    assert narrow.life.sigma == pytest.approx(exact.life.sigma, rel=1e-6)
    assert narrow.covariance == pytest.approx(exact.covariance, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES[:3])
def test_raising_times_to_a_power_scales_sigma(family):
    data = rb.datasets.fans()
    for power in (1e-6, 20):
        powered = rb.LifeData(data.lower**power, data.upper**power, data.count)
        expected = power * rb.fit(data, family).life.sigma
        assert rb.fit(powered, family).life.sigma == pytest.approx(expected, rel=1e-7)


def test_a_tight_cluster_with_a_far_outlier_converges():
    data = rb.LifeData([75e3, 1, 0, 0], [75017, 1, 1.0003, 0.9998], [2, 10**7, 4588, 900_000])
    life = rb.fit(data, rb.Loglogistic).life
    # So far into its tails the logistic is exponential: sigma is a mean absolute deviation.
    assert life.sigma == pytest.approx((2 * np.log(75e3) + 180) / 1e7, rel=0.2)
    assert life.scale == pytest.approx(1, abs=1e-4)


def test_empty_rows_change_nothing():
    padded = rb.LifeData([3, 8, 9, 0, 0, 99], [3, 8, None, None, 0, 99], [1, 1, 4, 5, 0, 0])
    assert rb.fit(padded).life == rb.fit(rb.LifeData([3, 8, 9], [3, 8, None], [1, 1, 4])).life


def test_comparison_ranks_by_aic_and_keeps_failures():
    table = rb.compare_families(rb.datasets.cracks(), quantities=[rb.Quantile(0.1)])
    assert table.index.tolist() == ["Weibull", "Loglogistic", "Lognormal", "Exponential"]
    assert table.loc["Weibull", "aic"] == pytest.approx(4 + 2 * 309.6311809)
    tied = rb.compare_families(rb.LifeData.from_times([5, 5]))
    assert tied.index[0] == "Exponential"
    assert "no spread" in tied.loc["Weibull", "note"]


def test_bad_arguments_are_named():
    data = rb.datasets.fans()
    with pytest.raises(TypeError, match="family"):
        rb.fit(data, "weibull")
    with pytest.raises(TypeError, match="data"):
        rb.fit([1, 2, 3])
    with pytest.raises(ValueError, match="not both"):
        rb.fit(data, shape=1, sigma=1)
    with pytest.raises(ValueError, match="give sigma"):
        rb.fit(data, rb.Lognormal, shape=2)
    with pytest.raises(ValueError, match="fixed shape"):
        rb.fit(data, rb.Exponential, shape=2)
