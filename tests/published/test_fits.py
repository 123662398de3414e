"""Fits against R's survreg (survival 3.5-3), in time units from 1e-12 to 1e12."""

import numpy as np
import pytest

import reliabook as rb

UNITS = [1e-12, 1e-3, 1, 3600, 1e12]

# mu, sigma, their standard errors, their covariance and the log-likelihood
SURVREG = {
    ("fans", rb.Weibull): (
        10.17720426,
        0.9447814454,
        0.46588966,
        0.23944403,
        0.090441671,
        -135.1527199,
    ),
    ("fans", rb.Lognormal): (
        10.14323909,
        1.679592614,
        0.52109576,
        0.38925708,
        0.16795928,
        -134.5496482,
    ),
    ("fans", rb.Loglogistic): (
        9.9601579,
        0.8803405471,
        0.44870934,
        0.22027035,
        0.076622282,
        -135.0083734,
    ),
    ("cracks", rb.Weibull): (
        7.687999064,
        0.6735061012,
        0.074426716,
        0.066447497,
        0.0017673663,
        -309.6311809,
    ),
    ("cracks", rb.Lognormal): (
        7.442418401,
        0.9989999754,
        0.09001799,
        0.087223015,
        0.002727867,
        -311.8822544,
    ),
    ("cracks", rb.Loglogistic): (
        7.434753459,
        0.5550511854,
        0.079991679,
        0.053190356,
        0.0010473662,
        -309.6606897,
    ),
}

# family, lower, upper, count, then mu, sigma and log-likelihood, or None where no maximum exists
AWKWARD = {
    "heavy censoring": (
        rb.Weibull,
        [14, 31, 47, 58, 65],
        [14, 31, 47, 58, None],
        [1, 1, 1, 1, 400],
        (7.294042664, 0.6767272375, -38.87170054),
    ),
    "single interval": (rb.Weibull, [200], [500], [6], None),
    "all tied": (rb.Weibull, [37.5], [37.5], [5], None),
    "ties at censor time": (
        rb.Weibull,
        [3, 12, 15, 30, 30],
        [3, 12, 15, 30, None],
        [1, 6, 4, 7, 52],
        (4.083344783, 0.5564963784, -99.16222025),
    ),
    "left zero lognormal": (
        rb.Lognormal,
        [0, 40, 80, 160, 320],
        [40, 80, 160, 320, None],
        [3, 7, 9, 4, 2],
        (4.582212662, 0.7849981751, -37.02207395),
    ),
    "huge units": (
        rb.Weibull,
        [
            210000000000.0,
            370000000000.0,
            440000000000.0,
            690000000000.0,
            830000000000.0,
            900000000000.0,
        ],
        [210000000000.0, 370000000000.0, 440000000000.0, 690000000000.0, 830000000000.0, None],
        [1, 1, 1, 1, 1, 4],
        (27.63241314, 0.5611443273, -143.3547295),
    ),
    "exact zero time": (rb.Weibull, [0, 6, 11, 23, 41], [0, 6, 11, 23, 41], [1, 1, 1, 1, 1], None),
    "early failures big fleet": (
        rb.Weibull,
        [25, 44, 58, 30, 55, 75],
        [25, 44, 58, None, None, None],
        [1, 1, 1, 150, 600, 900],
        (7.50732489, 0.5280255117, -33.84826844),
    ),
    "no failures": (rb.Weibull, [1000], [None], [80], None),
    "one failure then survivors": (
        rb.Weibull,
        [400, 1000],
        [400, None],
        [1, 79],
        (10.89718552, 0.9120631667, -12.27812599),
    ),
    "failures only in first interval": (rb.Weibull, [0, 3000], [750, None], [12, 328], None),
    "failures only in a middle interval": (
        rb.Weibull,
        [750, 3000],
        [1500, None],
        [12, 328],
        (11.28524798, 0.9871493483, -68.49531754),
    ),
}


def refit(data, family, unit):
    """Fit in another time unit, and convert mu, sigma and the log-likelihood back."""
    fit = rb.fit(rb.LifeData(data.lower * unit, data.upper * unit, data.count), family)
    exact = data.count[data.lower == data.upper].sum()
    return fit, (fit.life.mu - np.log(unit), fit.life.sigma, fit.loglik + exact * np.log(unit))


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(("name", "family"), SURVREG)
def test_real_data(name, family, unit):
    fit, (mu, sigma, loglik) = refit(getattr(rb.datasets, name)(), family, unit)
    found = (mu, sigma, *np.sqrt(np.diag(fit.covariance)), fit.covariance[0, 1], loglik)
    assert found == pytest.approx(SURVREG[name, family], rel=0, abs=1e-6)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_data(case, unit):
    family, *rows, expected = AWKWARD[case]
    if expected is None:
        with pytest.raises(rb.NoEstimateError):
            refit(rb.LifeData(*rows), family, unit)
    else:
        assert refit(rb.LifeData(*rows), family, unit)[1] == pytest.approx(
            expected, rel=0, abs=1e-6
        )


def test_locomotive_controls():
    fit = rb.fit(rb.datasets.locomotive(), rb.Weibull)
    found = (fit.life.mu, fit.life.sigma, *np.sqrt(np.diag(fit.covariance)), fit.loglik)
    assert found == pytest.approx(
        (5.21166302, 0.42895383, 0.089902, 0.066416, -237.382513), abs=1e-6
    )
    assert fit.estimate(rb.Quantile(0.1)) == pytest.approx(69.851, abs=5e-4)
    assert fit.interval(rb.Quantile(0.1)) == pytest.approx((52.869, 85.037), abs=5e-4)


def test_cracks_likelihood_interval():
    interval = rb.fit(rb.datasets.cracks(), rb.Weibull).interval(rb.Quantile(0.1))
    assert interval == pytest.approx((350.471, 614.090), abs=5e-4)
