import pickle

import numpy as np
import pytest
from scipy import stats

import reliabook as rb

PAIRS = [
    (rb.Weibull(scale=60, shape=1.4), stats.weibull_min(1.4, scale=60)),
    (rb.Weibull(scale=60, shape=0.3), stats.weibull_min(0.3, scale=60)),
    (rb.Lognormal(mu=4, sigma=0.7), stats.lognorm(0.7, scale=np.exp(4))),
    (rb.Loglogistic(scale=60, shape=2.5), stats.fisk(2.5, scale=60)),
    (rb.Exponential(scale=60), stats.expon(scale=60)),
    (rb.Gamma(scale=30, shape=2.2), stats.gamma(2.2, scale=30)),
    (rb.Gamma(scale=300, shape=0.2), stats.gamma(0.2, scale=300)),
]
TWO_PARAMETERS = [rb.Weibull, rb.Lognormal, rb.Loglogistic, rb.Gamma]


@pytest.mark.parametrize(("life", "scipy"), PAIRS, ids=[repr(life) for life, _ in PAIRS])
def test_agrees_with_scipy(life, scipy):
    t, p = np.geomspace(1e-6, 900, 30), np.array([0, 1e-12, 0.1, 0.5, 0.999, 1])
    for name in ("cdf", "sf", "pdf", "logcdf", "logsf"):
        assert getattr(life, name)(t) == pytest.approx(getattr(scipy, name)(t), rel=1e-9)
    assert life.hazard(t) == pytest.approx(scipy.pdf(t) / scipy.sf(t), rel=1e-9, abs=0)
    assert life.quantile(p) == pytest.approx(scipy.ppf(p), rel=1e-9, abs=0)
    assert life.mean() == pytest.approx(scipy.mean())
    assert life.to_scipy().cdf(t) == pytest.approx(scipy.cdf(t))
    assert stats.kstest(life.sample(2000, seed=1), scipy.cdf).pvalue > 0.01


@pytest.mark.parametrize(("life", "scipy"), PAIRS, ids=[repr(life) for life, _ in PAIRS])
def test_edges_of_time_and_round_trips(life, scipy):
    assert life.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert life.sf([-1, 0, np.inf]).tolist() == [1, 1, 0]
    assert life.pdf([-1, np.inf]).tolist() == [0, 0]
    assert type(life.cdf(3)) is float
    assert pickle.loads(pickle.dumps(life)) == life
    assert type(life).from_mu_sigma(life.mu, life.sigma).cdf(50) == pytest.approx(scipy.cdf(50))


def test_hazard_at_zero_follows_the_shape():
    hazards = [rb.Weibull(scale=4, shape=shape).hazard(0) for shape in (0.5, 1, 2)]
    assert hazards == [np.inf, 0.25, 0]
    assert rb.Lognormal(mu=0, sigma=3).hazard(0) == 0


def test_hazard_stays_finite_where_reliability_underflows():
    assert rb.Weibull(scale=1, shape=2).hazard(1e4) == pytest.approx(2e4)


def test_heavy_tail_has_no_mean():
    assert rb.Loglogistic(scale=1, shape=1).mean() == np.inf


@pytest.mark.parametrize("family", TWO_PARAMETERS)
def test_passes_through_its_planning_points(family):
    rng = np.random.default_rng(1)
    for _ in range(20):
        times = 10 ** rng.uniform(-9, 9) * np.array([1, rng.uniform(1.2, 20)])
        fractions = np.sort(rng.uniform(0.01, 0.99, 2))
        life = family.from_points(*zip(times, fractions, strict=True))
        assert life.cdf(times) == pytest.approx(fractions)


def test_exponential_takes_one_point_or_two_that_agree():
    assert rb.Exponential.from_points((100, 0.5)).quantile(0.5) == pytest.approx(100)
    assert rb.Exponential.from_points((100, 0.5), (200, 0.75)).sf(300) == pytest.approx(0.125)
    with pytest.raises(ValueError, match="both planning points"):
        rb.Exponential.from_points((500, 0.12), (1000, 0.2))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rb.Weibull(scale=0, shape=1), "scale"),
        (lambda: rb.Weibull(scale=1, shape=np.nan), "shape"),
        (lambda: rb.Lognormal(mu=1, sigma=-1), "sigma"),
        (lambda: rb.Exponential.from_mu_sigma(0, 2), "sigma"),
        (lambda: rb.Weibull.from_points((500, 0.2), (1000, 0.1)), "must increase"),
        (lambda: rb.Weibull.from_points((500, 12), (1000, 20)), "write 0.12"),
        (lambda: rb.Weibull(scale=1, shape=1).quantile(10), "p must"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_is_frozen_and_takes_keywords_only():
    with pytest.raises(TypeError):
        rb.Weibull(6000, 1.4)
    with pytest.raises(AttributeError):
        rb.Weibull(scale=1, shape=1).mu = 3
