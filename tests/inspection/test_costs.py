import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.inspection import Costs, afford, expected_inspections

LIFE = rb.Weibull(scale=6000, shape=1.4)
TIMES = (750, 1500, 2250, 3000)
COSTS = Costs(unit=2, setup=7, inspection=1.5)


def test_distribution_matches_enumeration():
    failed = LIFE.to_scipy().cdf(TIMES[:-1])
    chances = np.diff([0, *failed, 1])
    exact = Counter()
    for looks in itertools.product(range(4), repeat=5):
        exact[2 * 5 + 7 * 4 + 1.5 * (sum(looks) + 5)] += chances[list(looks)].prod()
    values, probabilities = np.array(sorted(exact.items())).T

    bill = COSTS.distribution(rb.Inspected(5, TIMES), LIFE)
    np.testing.assert_array_equal(bill.values, values)
    np.testing.assert_allclose(bill.probabilities, probabilities, atol=1e-14)
    assert bill.mean == pytest.approx(values @ probabilities)
    assert bill.standard_deviation**2 == pytest.approx((values - bill.mean) ** 2 @ probabilities)
    assert bill.maximum == values[-1]
    assert bill.overrun_probability(62) == pytest.approx(probabilities[values > 62].sum())
    assert (bill.overrun_probability(0), bill.overrun_probability(bill.maximum)) == (1, 0)


@pytest.mark.parametrize("n", [1, 40, 5000, 10**7])
@pytest.mark.parametrize("first", [5, 1000, 20_000])
def test_two_looks_give_a_binomial_cost(n, first):
    second_looks = stats.binom(n, LIFE.to_scipy().sf(first))
    bill = Costs(inspection=1).distribution(rb.Inspected(n, [first, 30_000]), LIFE)
    for p in (0.01, 0.5, 0.95):
        count = second_looks.ppf(p)
        assert bill.quantile(p) == n + count
        assert bill.overrun_probability(n + count) == pytest.approx(
            second_looks.sf(count), abs=1e-6
        )


def test_expected_inspections_match_simulated_units():
    lives = LIFE.to_scipy().rvs(200_000, random_state=1)
    looks = np.minimum(np.searchsorted(TIMES, lives) + 1, 4)
    expected = expected_inspections(rb.Inspected(100, TIMES), LIFE)
    assert expected == pytest.approx(100 * looks.mean(), abs=400 * stats.sem(looks))


@pytest.mark.parametrize(
    ("costs", "times", "total"), [(Costs(unit=3, setup=1), TIMES, 34), (COSTS, [100], 42)]
)
def test_a_cost_that_cannot_vary(costs, times, total):
    bill = costs.distribution(rb.Inspected(10, times), LIFE)
    assert (bill.mean, bill.standard_deviation, bill.quantile(0.99)) == (total, 0, total)
    assert f"{total}" in repr(bill)


def test_afford_gives_the_largest_plan_within_budget():
    rng = np.random.default_rng(1)
    for _ in range(100):
        costs = Costs(unit=rng.uniform(0, 9), setup=rng.uniform(0, 20), inspection=rng.random())
        times = np.cumsum(rng.uniform(1, 3000, rng.integers(1, 9)))
        budget = rng.uniform(200, 1e5)
        plan = afford(times, LIFE, costs, budget=budget, known_shape=True)
        one_more = rb.Inspected(plan.n + 1, times)
        assert costs.expected(plan, LIFE) <= budget < costs.expected(one_more, LIFE)


def test_a_budget_spent_to_the_cent_loses_no_unit_to_rounding():
    for n, unit, setup in itertools.product(range(1, 60), ["0.1", "0.07", "1.1"], ["0", "99.9"]):
        budget = float(n * Fraction(unit) + 4 * Fraction(setup))
        costs = Costs(unit=float(unit), setup=float(setup))
        plan = afford(TIMES, LIFE, costs, budget=budget)
        assert plan.n == n
        assert costs.distribution(plan, LIFE).overrun_probability(budget) == 0
        assert afford(TIMES, LIFE, costs, budget=budget + float(unit) * 0.999999).n == n


@pytest.mark.parametrize("overrun", [0.001, 0.05, 0.5, 0.9])
def test_afford_limits_the_chance_of_an_overrun(overrun):
    n = afford(TIMES, LIFE, COSTS, budget=1200, overrun=overrun).n
    chosen, one_more = (
        COSTS.distribution(rb.Inspected(units, TIMES), LIFE).overrun_probability(1200)
        for units in (n, n + 1)
    )
    assert chosen <= overrun < one_more


def test_no_overrun_pays_for_every_look_at_every_unit():
    assert afford(TIMES, LIFE, COSTS, budget=1200, overrun=0).n == (1200 - 28) // (2 + 4 * 1.5)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Costs(unit=-1), ValueError, "unit cost must not be negative"),
        (lambda: Costs(setup=float("nan")), ValueError, "setup cost must be finite"),
        (lambda: Costs(inspection="1"), TypeError, "inspection cost must be a number"),
        (lambda: afford(TIMES, LIFE, COSTS, budget=30), ValueError, "buys no unit"),
        (lambda: afford(TIMES, LIFE, COSTS, budget=5, overrun=0.1), ValueError, "buys no unit"),
        (lambda: afford(TIMES, LIFE, COSTS, budget=-1), ValueError, "budget must be positive"),
        (lambda: afford([9, 5], LIFE, COSTS, budget=99), ValueError, "times must increase"),
        (lambda: afford([3000], LIFE, COSTS, budget=99), ValueError, "single inspection"),
        (lambda: afford([], LIFE, COSTS, budget=99), ValueError, "at least one time"),
        (lambda: afford(TIMES, LIFE, Costs(setup=1), budget=9), ValueError, "any number of units"),
        (lambda: afford(TIMES, LIFE, COSTS, budget=99, overrun=5), ValueError, "overrun"),
        (lambda: afford(TIMES, COSTS, LIFE, budget=99), TypeError, "life must be"),
        (lambda: COSTS.expected(rb.TimeCensored(5, 9), LIFE), TypeError, "Inspected plan"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
