import numpy as np
import pytest
from scipy import special, stats

import reliabook as rb

LIVES = {
    "weibull": rb.Weibull(scale=180, shape=2.3),
    "lognormal": rb.Lognormal(mu=5.1, sigma=0.7),
    "loglogistic": rb.Loglogistic(scale=160, shape=2.6),
}
STANDARD = {rb.Weibull: stats.gumbel_l, rb.Lognormal: stats.norm, rb.Loglogistic: stats.logistic}


@pytest.fixture
def risks():
    return rb.acceptance.Risks(good=0.0209, bad=0.0742, producer=0.05, consumer=0.10)


@pytest.fixture
def life():
    return LIVES["weibull"]


@pytest.fixture(params=LIVES)
def any_life(request):
    return LIVES[request.param]


def derivatives(family, z, failed):
    """First and second derivative in z of a failure's or a survivor's log-likelihood."""
    if family is rb.Weibull:
        return failed - np.exp(z), -np.exp(z)
    if family is rb.Loglogistic:
        p = special.expit(z)
        return failed - (1 + failed) * p, -(1 + failed) * p * (1 - p)
    hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
    return np.where(failed, -z, -hazard), np.where(failed, -1, -hazard * (hazard - z))


@pytest.fixture
def accepted_share():
    """Run a plan on one lot with a sampler and a Newton fit that share nothing with Reliabook."""

    def run(plan, fraction, runs, seed=7):
        family, n, r = type(plan.life), plan.n, plan.r
        standard = STANDARD[family]
        limit = standard.ppf(fraction)
        end = limit + np.log(plan.end / plan.limit) / plan.life.sigma
        uniform = np.sort(np.random.default_rng(seed).random((runs, n)), axis=1)[:, :r]
        y = standard.ppf(uniform)
        y = y[y[:, 0] < end, : (y < end).sum(axis=1).max()]
        seen = y < end
        d = seen.sum(axis=1)
        stop = np.where(d == r, y[:, -1], end)[:, None]
        y = np.hstack([np.minimum(y, stop), stop]) - stop
        weight = np.hstack([seen, n - d[:, None]])
        failed = np.arange(y.shape[1]) < y.shape[1] - 1
        a, b = standard.ppf(d / (n + 1)), -d / (y * weight).sum(axis=1)
        for _ in range(40):  # z = a + b y
            first, second = derivatives(family, a[:, None] + b[:, None] * y, failed)
            ga, gb = (weight * first).sum(axis=1), (weight * first * y).sum(axis=1) + d / b
            haa, hab, hbb = ((weight * second * y**power).sum(axis=1) for power in range(3))
            hbb = hbb - d / b**2
            det = haa * hbb - hab**2
            da, db = (hab * gb - hbb * ga) / det, (hab * ga - haa * gb) / det
            a, b = a + np.clip(da, -1, 1), np.maximum(b + db, b / 3)
            if max(np.abs(da).max(), np.abs(db / b).max()) < 1e-4:
                break
        else:
            raise AssertionError("the reference fit did not converge")
        return 1 - np.sum(a + b * (limit - stop[:, 0]) >= -plan.k) / runs

    return run
