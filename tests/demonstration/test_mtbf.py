import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.demonstration import mtbf_plan, two_risk_mtbf_plan


@pytest.mark.parametrize("failures", [0, 1, 7])
def test_chi_square_formula_for_each_unknown(failures):
    total = 800 * stats.chi2.ppf(0.8, 2 * failures + 2) / 2
    known = {"mtbf": 800, "confidence": 0.8, "total_time": total}
    for name, value in known.items():
        demo = mtbf_plan(**{**known, name: None}, failures=failures)
        assert getattr(demo, name) == pytest.approx(value)
        assert demo.demonstrated(failures) == pytest.approx(800)


def test_pass_probability_is_poisson():
    demo = mtbf_plan(mtbf=1000, confidence=0.9, failures=2)
    means = np.array([500, 1000, 3000])
    expected = stats.poisson.cdf(2, demo.total_time / means)
    assert demo.pass_probability(means) == pytest.approx(expected)
    assert demo.pass_probability(demo.life(3)) == pytest.approx(expected[2])


def test_units_and_length_round_trip():
    demo = mtbf_plan(mtbf=1000, confidence=0.9)
    assert all(demo.units(demo.length(n)) == n for n in range(1, 300))
    assert demo.units(demo.length(7) * 0.999999) == 8


@pytest.mark.parametrize("ratio", [1.1, 1.5, 2, 3, 50])
def test_two_risk_plan_against_a_scan(ratio):
    allowances = np.arange(2000)
    totals = stats.chi2.ppf(0.9, 2 * allowances + 2) / 2
    first = np.argmax(stats.poisson.sf(allowances, totals / ratio) <= 0.05)
    demo = two_risk_mtbf_plan(mtbf=1, confidence=0.9, good=ratio, producer=0.05)
    assert (demo.failures, demo.total_time) == (first, pytest.approx(totals[first]))


def test_bad_input():
    with pytest.raises(ValueError, match="confidence"):
        mtbf_plan(mtbf=1, confidence=90)
    with pytest.raises(ValueError, match="confidence and total_time are missing"):
        mtbf_plan(mtbf=1)
    with pytest.raises(ValueError, match="good must exceed"):
        two_risk_mtbf_plan(mtbf=2, confidence=0.9, good=1, producer=0.1)
    with pytest.raises(ValueError, match="must be exponential"):
        mtbf_plan(mtbf=1, confidence=0.9).pass_probability(rb.Weibull(scale=1, shape=2))
