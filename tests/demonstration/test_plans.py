import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.demonstration import plan, two_risk_plan

NEED = {"time": 100, "reliability": 0.9, "confidence": 0.9}
ASSUMPTIONS = [
    ({"shape": 2}, stats.weibull_min(2)),
    ({"sigma": 2}, stats.weibull_min(0.5)),
    ({"family": rb.Lognormal, "sigma": 0.6}, stats.lognorm(0.6)),
    ({"family": rb.Loglogistic, "shape": 3}, stats.fisk(3)),
    ({"family": rb.Gamma, "shape": 2.5}, stats.gamma(2.5)),
    ({"family": rb.Exponential}, stats.expon()),
]


@pytest.mark.parametrize(("assumed", "unit"), ASSUMPTIONS)
@pytest.mark.parametrize("failures", [0, 1, 4])
@pytest.mark.parametrize("end", [60, 100, 170])
def test_n_is_the_first_that_protects_the_consumer(assumed, unit, failures, end):
    failing = unit.cdf(unit.ppf(0.1) * end / 100)
    sizes = np.arange(1, 2000)
    expected = sizes[stats.binom.cdf(failures, sizes, failing) <= 0.1][0]
    demo = plan(**NEED, end=end, failures=failures, **assumed)
    assert demo.n == expected
    assert demo.life().sf(100) == pytest.approx(0.9)
    assert demo.pass_probability(demo.life()) == pytest.approx(
        stats.binom.cdf(failures, expected, failing)
    )


@pytest.mark.parametrize("percent", [10, 30, 50, 70, 80, 90, 95, 99])
@pytest.mark.parametrize(("n", "failures"), [(1, 0), (2, 0), (3, 0), (5, 0), (4, 1), (6, 2)])
def test_exact_boundaries(percent, n, failures):
    s = Fraction(percent, 100)
    risk = sum(math.comb(n, d) * (1 - s) ** d * s ** (n - d) for d in range(failures + 1))
    common = {"time": 1, "end": 1, "reliability": float(s), "failures": failures}
    assert plan(confidence=float(1 - risk), **common).n == n
    assert plan(confidence=float(1 - risk * (1 - Fraction(1, 10**8))), **common).n == n + 1


@pytest.mark.parametrize(("assumed", "_"), ASSUMPTIONS)
def test_every_unknown_round_trips(assumed, _):
    rng = np.random.default_rng(1)
    for _ in range(40):
        failures = int(rng.integers(0, 5))
        n = failures + int(10 ** rng.uniform(0, 5))
        common = dict(time=10 ** rng.uniform(-9, 9), failures=failures, **assumed)
        reliability, confidence = 1 - 10 ** rng.uniform(-6, -0.5), rng.uniform(0.5, 0.999)
        end = plan(reliability=reliability, confidence=confidence, n=n, **common).end
        shown = plan(confidence=confidence, n=n, end=end, **common).reliability
        reached = plan(reliability=reliability, n=n, end=end, **common).confidence
        assert 1 - shown == pytest.approx(1 - reliability, rel=1e-8)
        assert reached == pytest.approx(confidence, rel=1e-9)
        assert plan(reliability=reliability, confidence=confidence, end=end, **common).n == n
        assert plan(reliability=shown, confidence=confidence, end=end, **common).n == n
        assert plan(reliability=reliability, confidence=reached, end=end, **common).n == n


def test_pass_probability_matches_simulated_tests():
    demo = plan(**NEED, shape=2, end=150, failures=2)
    life = rb.Lognormal(mu=5.8, sigma=0.7)
    lives = life.to_scipy().rvs((40_000, demo.n), random_state=1)
    passed = (lives <= demo.end).sum(axis=1) <= 2
    assert demo.pass_probability(life) == pytest.approx(passed.mean(), abs=0.008)


def test_pass_probability_takes_reliabilities():
    demo = plan(**NEED, shape=2, end=150)
    true = np.array([0, 0.5, 0.9, 0.99, 1])
    assert demo.pass_probability(true) == pytest.approx(true ** (10 * 1.5**2))
    assert plan(**NEED, end=100).pass_probability(0.95) == pytest.approx(0.95**22)


@pytest.mark.parametrize("end", [50, 100, 200])
@pytest.mark.parametrize("true_shape", [1, 2, 3])
def test_true_confidence_under_another_shape(end, true_shape):
    demo = plan(**NEED, shape=2, end=end)
    expected = 1 - 0.9 ** (demo.n * (end / 100) ** true_shape)
    assert demo.true_confidence(shape=true_shape) == pytest.approx(expected)


def test_true_confidence_keeps_the_family_unless_told():
    demo = plan(**NEED, family=rb.Lognormal, sigma=0.5, end=150)
    assert demo.true_confidence(sigma=0.5) == demo.true_confidence() >= 0.9
    assert demo.true_confidence(family=rb.Weibull, shape=1) == pytest.approx(
        1 - 0.9 ** (1.5 * demo.n)
    )


def test_a_pass_and_only_a_pass_demonstrates_the_requirement():
    demo = plan(**NEED, shape=2, end=150, failures=2)
    assert demo.demonstrated(0) > demo.demonstrated(2) >= 0.9 > demo.demonstrated(3)
    assert demo.demonstrated(demo.n) == 0


def test_two_risk_plan_is_the_smallest_of_all():
    rng = np.random.default_rng(2)
    sizes, allowances = np.arange(1, 900)[:, None], np.arange(90)
    wavered = 0
    for _ in range(30):
        bad = rng.uniform(0.05, 0.5)
        good, consumer, producer = bad * rng.uniform(0.1, 0.55), *rng.uniform(0.03, 0.25, 2)
        feasible = (stats.binom.cdf(allowances, sizes, bad) <= consumer) & (
            stats.binom.sf(allowances, sizes, good) <= producer
        )
        row, failures = np.argwhere(feasible)[0]
        wavered += not feasible[row:].any(axis=1).all()
        demo = two_risk_plan(
            time=1,
            end=1,
            reliability=1 - bad,
            confidence=1 - consumer,
            good=1 - good,
            producer=producer,
        )
        assert (demo.n, demo.failures) == (row + 1, failures)
    assert wavered > 10  # larger tests are often infeasible, which defeats a bisection


def test_two_risk_plan_for_given_units_is_the_shortest():
    good = rb.Weibull(scale=500, shape=2)
    demo = two_risk_plan(**NEED, shape=2, n=30, good=good, producer=0.1)
    each = [plan(**NEED, shape=2, n=30, failures=c) for c in range(30)]
    assert demo == min((d for d in each if d.pass_probability(good) >= 0.9), key=lambda d: d.end)
    assert demo.failures > 0


def test_two_risk_plan_with_close_products():
    demo = two_risk_plan(**NEED, end=100, good=0.903, producer=0.1)
    assert demo.n > 50_000
    assert demo.pass_probability(0.9) <= 0.1 <= 0.9 <= demo.pass_probability(0.903)


def test_an_overwhelming_test_never_claims_certainty():
    demo = plan(time=1, reliability=0.9, n=5000, end=2, shape=2)
    assert demo.confidence < 1
    assert demo.demonstrated(0) > 0.9
    assert plan(time=1, confidence=0.9, n=5, end=100, shape=10).reliability < 1


def test_printing_keeps_the_nines():
    text = repr(plan(time=1, reliability=0.999999, confidence=0.9, end=1))
    assert "0.999999" in text
    assert "2,302,584" in text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"confidence": 95}, "confidence.*0.95"),
        ({"reliability": 1}, "reliability"),
        ({"reliability": 1e-30}, "reliability must be at least"),
        ({"end": None, "n": 5, "shape": 0.001}, "widely spread"),
        ({"n": 10}, "n and end.*none was left out"),
        ({"end": None}, "n and end are missing"),
        ({"end": None, "n": 2, "failures": 2}, "n must exceed failures"),
        ({"end": None, "n": 2.5}, "n must be a whole"),
        ({"failures": -1}, "failures"),
        ({"time": 0}, "time"),
        ({"end": math.nan}, "end"),
        ({"end": 1e-12}, "end is too short"),
        ({"shape": 0}, "shape"),
        ({"sigma": 1}, "shape or sigma, not both"),
        ({"shape": None}, "needs a shape"),
        ({"shape": None, "end": None, "n": 5}, "needs a shape"),
        ({"shape": None, "reliability": None, "n": 5}, "end is 1.5 times"),
        ({"family": rb.Lognormal}, "needs sigma"),
        ({"family": rb.Exponential}, "exponential"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        plan(**{**NEED, "shape": 2, "end": 150, **change})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"good": 0.9}, "good must beat"),
        ({"good": 0.9001}, "too close"),
        ({"good": rb.Weibull(scale=140, shape=9)}, "tells them apart"),
        ({"producer": 10}, "producer"),
        ({"n": 3, "end": None}, "n = 3 is too few"),
        ({"n": 30}, "n and end"),
    ],
)
def test_bad_two_risk_input(change, message):
    with pytest.raises(ValueError, match=message):
        two_risk_plan(**{**NEED, "shape": 2, "end": 150, "good": 0.95, "producer": 0.1, **change})


def test_an_exponential_plan_can_be_tried_on_a_weibull_shape():
    demo = plan(**NEED, family=rb.Exponential, end=20)
    assert demo.true_confidence(shape=2) == pytest.approx(1 - 0.9 ** (demo.n * 0.2**2))
