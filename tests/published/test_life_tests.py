"""Meeker and Escobar (1998), chapter 10, and ReliaSoft's demonstration example."""

import math

import numpy as np
import pytest

import reliabook as rb

INSULATION = rb.Weibull.from_points((500, 0.12), (1000, 0.20))
B10 = rb.Quantile(0.1)


def test_planning_values():
    assert (INSULATION.scale, INSULATION.shape) == pytest.approx((6464.18, 0.803708), rel=1e-6)


def test_exponential_mean():
    life = rb.Exponential(scale=1000)
    assert rb.lifetest.variance_factor(life, rb.Mean(), end=500) == pytest.approx(2.5415, abs=5e-5)
    assert rb.lifetest.sample_size(life, rb.Mean(), end=500, factor=1.5) == 60


def test_b10_needs_one_unit_more_than_printed():
    factor = rb.lifetest.variance_factor(INSULATION, B10, end=1000)
    assert factor / INSULATION.sigma**2 == pytest.approx(7.28229, abs=5e-6)
    assert 1.959964**2 * factor / math.log(1.5) ** 2 == pytest.approx(263.43, abs=0.005)
    assert rb.lifetest.sample_size(INSULATION, B10, end=1000, factor=1.5) == 264


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        (rb.Weibull, (0.2, -0.311276, 0.695488)),
        (rb.Lognormal, (0.533595, -0.560723, 0.871916)),
        (rb.Loglogistic, (0.162667, -0.246552, 0.594905)),
    ],
)
def test_information_at_one_fifth_failing(family, expected):
    row = rb.lifetest.information_table(family, [0.2]).loc[0.2]
    assert (row.f11, row.f12, row.f22) == pytest.approx(expected, abs=1e-6)


def test_length_for_300_units():
    end = rb.lifetest.duration(INSULATION, B10, n=300, factor=1.5)
    assert end == pytest.approx(531.64, abs=0.005)


def test_two_batches():
    plan = rb.Batches([rb.TimeCensored(40, 400), rb.TimeCensored(40, 1000)])
    assert rb.precision(plan, INSULATION, B10).factor == pytest.approx(2.14470, abs=5e-6)


def test_no_length_is_enough_for_80_units():
    with pytest.raises(rb.lifetest.UnreachableError, match=r"1\.87816") as caught:
        rb.lifetest.duration(INSULATION, B10, n=80, factor=1.5)
    assert caught.value.best == pytest.approx(1.87816, abs=5e-6)


@pytest.mark.parametrize(
    ("n", "end", "printed", "simulated", "spread", "large_sample", "none_fail"),
    [
        (20, 400, 12.9, 7.55, (4.8, 13.6), 5.546, 0.118),
        (80, 400, 2.84, 2.66, (2.30, 3.32), 2.355, 0.0002),
        (20, 1000, 4.53, 5.00, (3.8, 7.2), 4.356, 0.0115),
        (80, 1000, 2.14, 2.11, (2.00, 2.22), 2.087, 0),
    ],
)
def test_four_plans(n, end, printed, simulated, spread, large_sample, none_fail):
    plan = rb.TimeCensored(n, end)
    assert rb.precision(plan, INSULATION, B10).factor == pytest.approx(large_sample, abs=5e-4)
    study = rb.simulate(plan, INSULATION, runs=100_000, seed=1)
    assert study.no_estimate / study.runs == pytest.approx(none_fail, rel=0.1, abs=1e-4)
    logs = np.log(study.factors(B10))
    assert np.exp(np.nanmean(logs)) == pytest.approx(simulated, rel=0.03)
    # The source averaged 50 runs, and its figure is one that 50 runs can give.
    sets = logs[~np.isnan(logs)][:85_000].reshape(-1, 50)
    low, high = np.exp(np.quantile(sets.mean(axis=1), [0.025, 0.975]))
    assert (low, high) == pytest.approx(spread, rel=0.06)
    assert low < printed < high


@pytest.mark.parametrize(
    ("reliability", "confidence", "stretch", "failures", "n", "passes"),
    [
        (0.99, 0.99, 1, 0, 459, 0.3156),
        (0.90, 0.99, 2, 0, 11, 0.3138),
        (0.90, 0.90, 1.5, 1, 17, 0.7441),
        (0.90, 0.90, 1.5, 2, 24, 0.8426),
    ],
)
def test_demonstrations(reliability, confidence, stretch, failures, n, passes):
    demo = rb.demonstration.plan(
        time=8760,
        reliability=reliability,
        confidence=confidence,
        end=8760 * stretch,
        shape=2,
        failures=failures,
    )
    assert demo.n == n
    assert demo.pass_probability(demo.life(ratio=2)) == pytest.approx(passes, abs=5e-5)


@pytest.mark.parametrize(("end", "shape", "n"), [(100, None, 22), (150, 2, 10), (150, 3, 7)])
def test_reliasoft(end, shape, n):
    demo = rb.demonstration.plan(time=100, reliability=0.9, confidence=0.9, end=end, shape=shape)
    assert demo.n == n
