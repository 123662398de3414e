import numpy as np
import pytest

import reliabook as rb

LIVES = [
    rb.Weibull(scale=60, shape=1.4),
    rb.Lognormal(mu=4, sigma=0.7),
    rb.Loglogistic(scale=60, shape=2.5),
    rb.Gamma(scale=30, shape=2.2),
]
BY_SCIPY = [
    (rb.Quantile(0.1), lambda d: d.ppf(0.1)),
    (rb.Reliability(30), lambda d: d.sf(30)),
    (rb.FailureProbability(30), lambda d: d.cdf(30)),
    (rb.Hazard(30), lambda d: d.pdf(30) / d.sf(30)),
    (rb.Mean(), lambda d: d.mean()),
    (rb.Scale(), lambda d: d.kwds["scale"]),
    (rb.Shape(), lambda d: d.args[0]),
    (rb.Function(lambda life: life.quantile(0.5) - 99, domain="real"), lambda d: d.median() - 99),
]


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize(("quantity", "by_scipy"), BY_SCIPY, ids=[q.name for q, _ in BY_SCIPY])
def test_value_and_gradient_agree_with_scipy(life, quantity, by_scipy):
    def at(shift):
        return by_scipy(life.from_mu_sigma(life.mu + shift[0], life.sigma + shift[1]).to_scipy())

    assert quantity.value(life) == pytest.approx(at([0, 0]))
    expected = [(at(step) - at(-step)) / 2e-6 for step in 1e-6 * np.eye(2)]
    assert quantity.gradient(life) == pytest.approx(expected, rel=1e-6, abs=1e-7)


def test_a_scalar_function_is_called_run_by_run():
    def spread(life):
        return float(np.ptp(life.quantile([0.25, 0.75])))

    study = rb.simulate(rb.TimeCensored(6, 20), LIVES[0], runs=50, seed=1)
    expected = study.estimates(rb.Quantile(0.75)) - study.estimates(rb.Quantile(0.25))
    assert study.no_estimate > 0
    assert study.estimates(spread) == pytest.approx(expected, nan_ok=True)
    assert study.summary(spread).index.tolist() == ["spread"]


def test_plain_functions_may_be_negative_and_share_a_name():
    plan, life = rb.TimeCensored(50, 60), LIVES[0]
    functions = [lambda life: -life.mu, lambda life: life.mu - 4]
    expected = rb.precision(plan, life, rb.Mu()).half_width
    assert rb.precision(plan, life, functions[0]).half_width == pytest.approx(expected)
    assert rb.lifetest.sample_size(life, functions[0], end=60, half_width=1.001 * expected) == 50
    bias = rb.simulate(plan, life, runs=50, seed=1).summary([*functions, rb.Mu()])["bias"]
    assert bias.tolist() == pytest.approx(bias["Mu"] * np.array([-1, 1, 1]))
    assert len(rb.compare_families(rb.datasets.fans(), quantities=functions).columns) == 5


def test_bad_quantities_are_named():
    plan = rb.TimeCensored(50, 60)
    with pytest.raises(ValueError, match="write 0.1"):
        rb.Quantile(10)
    with pytest.raises(ValueError, match="time"):
        rb.Reliability(0)
    with pytest.raises(TypeError, match="quantity"):
        rb.precision(plan, LIVES[0], rb.Mean)
    with pytest.raises(ValueError, match="domain='real'"):
        rb.precision(plan, LIVES[0], rb.Function(lambda life: -life.mu))
    with pytest.raises(ValueError, match="not finite"):
        rb.precision(plan, rb.Loglogistic(scale=60, shape=0.9), rb.Mean())
