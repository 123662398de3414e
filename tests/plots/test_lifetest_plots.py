import numpy as np
import pytest
from matplotlib.figure import Figure

import reliabook as rb
from reliabook.plots import demonstration, lifetest

LIFE = rb.Weibull.from_points((500, 0.12), (1000, 0.20))
B10 = rb.Quantile(0.1)
NEED = {"time": 100, "reliability": 0.9, "confidence": 0.9}


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize("family", [rb.Weibull, rb.Lognormal, rb.Loglogistic])
def test_chart_shows_the_variance_factor(ax, family):
    life = family.from_mu_sigma(3, 2)
    p, factor = lifetest.variance_factors(family, [0.2], ax=ax).lines[0].get_xydata()[70]
    expected = rb.lifetest.variance_factor(life, rb.Quantile(p), end=life.quantile(0.2))
    assert factor == pytest.approx(expected / 4)


def test_frontier(ax):
    lifetest.frontier(LIFE, B10, ends=[1000], factor=1.5, unit="hours", ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[1000, 264]]
    assert ax.get_xlabel() == "Test length (hours)"


def test_chance_of_meeting_counts_empty_runs_as_misses(ax):
    study = rb.simulate(rb.TimeCensored(5, 100), rb.Exponential(scale=1000), runs=500, seed=1)
    lifetest.chance_of_meeting([study], rb.Mean(), factor=10, ax=ax)
    assert ax.lines[0].get_ydata()[-1] == pytest.approx(1 - study.no_estimate / 500)


def test_pass_probability_against_life(ax):
    plans = [
        rb.demonstration.plan(**NEED, n=10, shape=2),
        rb.demonstration.mtbf_plan(mtbf=5, confidence=0.9),
    ]
    demonstration.pass_probability(plans, ratios=[1, 2], ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx([0.1, 0.1**0.25])
    assert ax.lines[1].get_ydata() == pytest.approx([0.1, 0.1**0.5])


def test_pass_probability_against_reliability(ax):
    demonstration.pass_probability(rb.demonstration.plan(**NEED, end=100), ax=ax)
    reliability, chance = ax.lines[0].get_data()
    assert chance == pytest.approx(reliability**22)


def test_true_confidence(ax):
    demo = rb.demonstration.plan(**NEED, end=150, shape=2)
    demonstration.true_confidence(demo, shapes=[1, 3], ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx(1 - 0.9 ** (10 * 1.5 ** np.array([1, 3])))
