from dataclasses import dataclass

import numpy as np
import pytest
from scipy import special

import reliabook as rb
from reliabook.life import LogLocationScale, Standard

STANDARDS = [rb.Weibull.standard, rb.Lognormal.standard, rb.Loglogistic.standard]
Z = np.linspace(-6, 2.5, 18)
STEP = 1e-5


def slope(function):
    return (np.array(function(STEP)) - np.array(function(-STEP))) / (2 * STEP)


@pytest.mark.parametrize("standard", STANDARDS)
@pytest.mark.parametrize("kind", ["exact", "survivor", "early"])
def test_derivatives_match_differences(standard, kind):
    terms = getattr(standard, kind)
    expected = slope(lambda h: terms(Z + h))[:2]
    assert np.array(terms(Z)[1:]) == pytest.approx(expected, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("standard", STANDARDS)
@pytest.mark.parametrize("w", [0.05, 1.0, 4.0])
def test_interval_terms_match_differences(standard, w):
    value, *derivatives = standard.between(Z, w)
    by_z = slope(lambda h: standard.between(Z + h, w))
    by_w = slope(lambda h: standard.between(Z, w + h))
    assert np.exp(value) == pytest.approx(standard.sf(Z) - standard.sf(Z + w), rel=1e-5)
    expected = np.array([by_z[0], by_w[0], by_z[1], by_w[1], by_w[2]])
    assert np.array(derivatives) == pytest.approx(expected, rel=1e-5, abs=1e-6)


class PlainExtremeValue(Standard):
    """Defines the least it can, so that none of the Weibull shortcuts apply."""

    def exact(self, z):
        return z - np.exp(z), 1 - np.exp(z), -np.exp(z)

    def logcdf(self, z):
        return np.log(-np.expm1(-np.exp(z)))

    def logsf(self, z):
        return -np.exp(z)

    def ppf(self, p):
        return np.log(-np.log1p(-p))

    def isf(self, p):
        return np.log(-np.log(p))

    def log_mgf(self, s):
        return special.gammaln(1 + s)


class PlainNormal(type(rb.Lognormal.standard)):
    pass


@pytest.mark.parametrize(
    ("family", "plain"), [(rb.Weibull, PlainExtremeValue()), (rb.Lognormal, PlainNormal())]
)
def test_a_new_family_works_and_the_shortcuts_equal_the_general_path(family, plain):
    @dataclass(frozen=True, kw_only=True, repr=False)
    class Copy(LogLocationScale):
        scale: float
        shape: float
        standard = plain

    plan = rb.Batches([rb.HybridCensored(8, 4, 1.0), rb.Inspected(6, [0.3, 0.8, 1.5])])
    life, copy = family.from_mu_sigma(0.2, 0.8), Copy.from_mu_sigma(0.2, 0.8)
    fast, general = (rb.simulate(plan, each, runs=500, seed=1) for each in (life, copy))
    assert general.sigma == pytest.approx(fast.sigma, rel=1e-9, nan_ok=True)
    errors = [study.standard_errors(rb.Mean()) for study in (fast, general)]
    assert errors[0] == pytest.approx(errors[1], rel=1e-6, nan_ok=True)
    assert plan.information(copy) == pytest.approx(plan.information(life))
