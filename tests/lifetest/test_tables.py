import math

import numpy as np
import pytest
from scipy import integrate, stats

import reliabook as rb
from reliabook.lifetest import information_table, sensitivity, variance_factor


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        (rb.Lognormal, (1, 0, 2)),
        (rb.Weibull, (1, 1 - np.euler_gamma, math.pi**2 / 6 + (1 - np.euler_gamma) ** 2)),
        (rb.Loglogistic, (1 / 3, 0, (3 + math.pi**2) / 9)),
    ],
)
def test_without_censoring(family, expected):
    row = information_table(family, 1).iloc[0]
    assert (row.f11, row.f12, row.f22) == pytest.approx(expected, abs=1e-9)


def test_every_column_for_the_normal():
    zeta = np.array([-3, -1, 0, 1.5])
    p, f, hazard = stats.norm.cdf(zeta), stats.norm.pdf(zeta), 1 / stats.norm.sf(zeta)
    extra = f * (f * hazard - zeta)
    f11, f12, f22 = p + extra, zeta * extra - f, 2 * p + zeta * (zeta * extra - f)
    v = np.linalg.inv(np.array([[f11, f12], [f12, f22]]).T).T
    correlation = v[0, 1] / np.sqrt(v[0, 0] * v[1, 1])
    expected = [zeta, f11, f12, f22, v[0, 0], v[1, 1], v[0, 1], correlation, 1 / f11, 1 / f22]
    for table in (information_table(rb.Lognormal, zeta=zeta), information_table(rb.Lognormal, p)):
        assert pytest.approx(np.array(expected), rel=1e-7) == table.to_numpy().T
        assert table.index.to_numpy() == pytest.approx(p)


def test_gamma_variance_factor_against_scipy():
    def gradient(function):
        steps = 1e-5 * np.eye(2)
        sides = [
            [function(stats.gamma(2.5 + a, scale=4 + b)) for a, b in s] for s in (steps, -steps)
        ]
        return np.subtract(*sides) / 2e-5

    life = stats.gamma(2.5, scale=4)
    t = np.linspace(1e-4, 6, 4001)
    scores, survivor = gradient(lambda d: d.logpdf(t)), gradient(lambda d: d.logsf(6))
    information = integrate.simpson(scores[:, None] * scores * life.pdf(t), x=t)
    information += life.sf(6) * np.outer(survivor, survivor)
    slope = gradient(lambda d: np.log(d.ppf(0.1)))
    assert variance_factor(rb.Gamma(scale=4, shape=2.5), rb.Quantile(0.1), end=6) == pytest.approx(
        slope @ np.linalg.solve(information, slope), rel=1e-5
    )


def test_sensitivity():
    lives = {"short": rb.Exponential(scale=100), "long": rb.Exponential(scale=400)}
    table = sensitivity(rb.TimeCensored(50, 100), lives, rb.Mean())
    failures = 50 * -np.expm1([-1, -0.25])
    assert table.index.tolist() == ["short", "long"]
    assert table.expected_failures.to_numpy() == pytest.approx(failures)
    assert table.factor.to_numpy() == pytest.approx(np.exp(1.959964 / np.sqrt(failures)))
    real = sensitivity(rb.TimeCensored(50, 100), list(lives.values()), rb.Mu())
    assert real.half_width.to_numpy() == pytest.approx(1.959964 / np.sqrt(failures))


@pytest.mark.parametrize(
    ("family", "rows", "message"),
    [
        (rb.Gamma, {"failing": 0.2}, "family"),
        (rb.Exponential, {"failing": 0.2}, "family"),
        (rb.Weibull, {"failing": [20]}, "failing"),
        (rb.Weibull, {"zeta": [math.nan]}, "zeta"),
        (rb.Weibull, {}, "neither"),
    ],
)
def test_bad_input(family, rows, message):
    with pytest.raises(ValueError, match=message):
        information_table(family, **rows)
