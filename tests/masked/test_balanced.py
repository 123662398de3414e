from itertools import permutations

import numpy as np
import pytest
from scipy import optimize

import reliabook as rb
from reliabook.masked import Search, _design

RATES = {"A": 0.5, "B": 0.3, "C": 0.2}


def every_order(checks, limit, shares):
    """Mean time and information about the rates for each order, from first principles."""
    times, informations = [], []
    for order in map(np.array, permutations(range(checks.size))):
        reached = order[:-1][checks[order[:-1]].cumsum() <= limit]
        times.append(sum(checks[j] * shares[order[k:]].sum() for k, j in enumerate(reached)))
        masks = np.eye(checks.size)[reached]
        masks = np.vstack([masks, 1 - masks.sum(axis=0)])
        informations.append(masks.T / (masks @ shares) @ masks)
    return np.array(times), np.array(informations)


@pytest.mark.parametrize("few_sets", [48, 0], ids=["all at once", "a few at a time"])
@pytest.mark.parametrize("seed", range(9))
def test_no_mix_of_all_the_orders_does_better(seed, few_sets, monkeypatch):
    monkeypatch.setattr(_design, "FEW_SETS", few_sets)
    rng = np.random.default_rng(seed)
    size = 4 + seed % 3
    checks, shares = rng.uniform(0.2, 1, size), rng.dirichlet(np.full(size, 2))
    limit = max(checks.sum() / 2, checks.max())
    times, informations = every_order(checks, limit, shares)
    budget = times.min() + [0.03, 0.3, 2][seed // 3] * np.ptp(times)
    search, rates = Search(dict(enumerate(checks)), limit=limit), dict(enumerate(shares))
    mix = search.balanced(rates, mean_time=budget)

    weights = dict(zip(mix.orders, mix.weights, strict=True))
    weights = np.array([weights.get(order, 0) for order in permutations(range(size))])
    covariance = np.linalg.inv(np.tensordot(weights, informations, 1))
    errors = np.sqrt(covariance.diagonal()) / shares
    assert weights @ times <= budget * (1 + 1e-12)
    assert search.evaluate(mix, rates).mean_relative_error(1) == pytest.approx(errors.mean())
    assert len(mix.orders) <= size * (size + 1) / 2
    # The error is convex, so its tangent plane bounds what any other mix can gain.
    falls = np.einsum("ij,sjk,ki->si", covariance, informations, covariance)
    slopes = -(falls / (2 * errors * shares**2)).mean(axis=1)
    best = optimize.linprog(slopes, [times], [budget], [np.ones(times.size)], [1]).fun
    assert slopes @ weights - best < 1e-5 * errors.mean()


def test_sixteen_components_beat_random_search_on_both_counts():
    rng = np.random.default_rng(1)
    search = Search(dict(enumerate(rng.uniform(0.1, 1, 16))), limit=4)
    rates = dict(enumerate(rng.uniform(0.1, 1, 16)))
    random = search.evaluate("random", rates)
    found = search.evaluate(search.balanced(rates, mean_time=0.9 * random.mean_time), rates)
    assert found.mean_time <= 0.9 * random.mean_time * (1 + 1e-12)
    assert found.mean_relative_error(1) < random.mean_relative_error(1)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_any_unit_of_time(unit):
    def weights(unit):
        search = Search({"A": 0.4 * unit, "B": 0.3 * unit, "C": 0.5 * unit}, limit=0.5 * unit)
        return search.balanced(
            {n: r / unit for n, r in RATES.items()}, mean_time=0.36 * unit
        ).weights

    assert weights(unit) == pytest.approx(weights(1), abs=1e-6)


def test_time_that_would_not_help_is_not_used():
    search = Search({"A": 0.45, "B": 0.25, "C": 0.15})
    quickest = search.best_order(RATES, loss="time")
    for mean_time in (search.evaluate(quickest, RATES).mean_time, 100):
        assert search.balanced(RATES, mean_time=mean_time).orders == (quickest,)


def test_orders_that_tie_for_quickest_can_be_mixed():
    ones = dict.fromkeys("ABC", 1)
    assert Search(ones, limit=1).balanced(ones, mean_time=1).weights == pytest.approx([1 / 3] * 3)


def test_one_overlong_check_is_found_by_elimination():
    search = Search({"A": 1, "B": 1, "C": 9}, limit=1)
    assert search.evaluate(search.balanced(RATES, mean_time=0.5), RATES).confounded == ()


def test_what_cannot_be_done():
    search = Search({"A": 0.4, "B": 0.3, "C": 0.5}, limit=0.5)
    for mean_time in (0.2, 0.3):
        with pytest.raises(ValueError, match=r"mean_time must be more than 0\.3,"):
            search.balanced(RATES, mean_time=mean_time)
    with pytest.raises(ValueError, match="rate of C is zero"):
        search.balanced(RATES | {"C": 0}, mean_time=1)
    with pytest.raises(ValueError, match="constant rates"):
        search.balanced(RATES | {"C": rb.Weibull(scale=1, shape=2)}, mean_time=1)
    with pytest.raises(ValueError, match="no search can tell A, C apart"):
        Search(search.checks, limit=0.35).balanced(RATES, mean_time=1)
