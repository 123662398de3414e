"""Gupta and Gastaldi (1994): two simulations, each of 100 tests of 500 systems."""

from functools import cache

import numpy as np
import pytest

from reliabook.masked import AdaptiveBalanced, AdaptiveGreedy, Search, simulate

RATES = {1: 1 / 85, 2: 1 / 150, 3: 1 / 90, 4: 1 / 190, 5: 1 / 40}
SEARCHES = {
    1: Search({1: 0.45, 2: 0.25, 3: 0.15, 4: 0.51, 5: 0.50}, limit=1.05),
    2: Search(dict.fromkeys(RATES, 0.25), limit=0.75),
}


@cache
def study(setting, strategy):
    return simulate(SEARCHES[setting], strategy, RATES, n=500, runs=100, seed=1994)


@pytest.mark.parametrize(
    ("setting", "strategy", "miss", "time", "size", "wasted"),
    [
        (1, "fixed", 0.506025, 0.754593, 1.506, 0.6103),
        (1, "reverse", 0.493975, 0.796809, 1.988, 0.5429),
        (1, "random", 0.546849, 0.729421, 1.953, 0.5532),
        (1, "quickest", 0.506025, 0.669787, 1.506, 0.5255),
        (1, "greedy", 0.284720, 0.656155, 1.285, 0.3914),
        (2, "fixed", 0.506025, 0.623774, 1.506, 0.5003),
        (2, "reverse", 0.308188, 0.518989, 1.308, 0.3460),
        (2, "random", 0.4, 0.6, 1.4, 0.45),
        (2, "greedy", 0.199477, 0.491811, 1.199, 0.2917),
    ],
)
def test_exact_values(setting, strategy, miss, time, size, wasted):
    found = SEARCHES[setting].evaluate(strategy, RATES)
    assert (found.miss_probability, found.mean_time) == pytest.approx((miss, time), abs=5e-7)
    assert found.mean_set_size == pytest.approx(size, abs=5e-4)
    assert found.wasted_time == pytest.approx(wasted, abs=5e-5)


@pytest.mark.parametrize(
    ("setting", "strategy", "miss", "time", "size", "total_wasted"),
    [
        (1, "fixed", 0.49, 0.753, 1.50, 303.77),
        (1, "reverse", 0.51, 0.797, 2.00, 272.96),
        (1, "random", 0.55, 0.729, 1.95, 275.78),
        (1, "quickest", 0.49, 0.668, 1.50, 261.21),
        (1, AdaptiveGreedy(), 0.29, 0.659, 659 / 500, 205.50),
        (2, "fixed", 0.50, 0.62, 1.51, 248.81),
        (2, "reverse", 0.33, 0.52, 1.31, 173.77),
        (2, "random", 0.41, 0.60, 1.40, 225.08),
        (2, "quickest", 0.50, 0.62, 1.51, 248.81),
        (2, AdaptiveGreedy(), 0.24, 0.50, 1.23, 153.12),
    ],
)
def test_printed_costs(setting, strategy, miss, time, size, total_wasted):
    found = study(setting, strategy).statistics()
    # The column headed "x 100" holds fractions, and is up to 0.022 from the exact values.
    assert found["miss probability"] == pytest.approx(miss, abs=0.03)
    assert found["mean time"] == pytest.approx(time, abs=0.009)
    assert found["mean set size"] == pytest.approx(size, abs=0.025)
    assert found["total wasted time"] == pytest.approx(total_wasted, rel=0.025)


@pytest.mark.parametrize(("setting", "printed"), [(1, 0.148), (2, 0.131)])
def test_printed_error_of_random_search(setting, printed):
    found = study(setting, "random").statistics()["mean relative rmse"]
    assert found == pytest.approx(printed, abs=0.012)


@pytest.mark.parametrize(("setting", "printed", "converged"), [(1, 0.246, 0.31), (2, 0.179, 0.20)])
def test_printed_adaptive_errors_lie_between_a_stopped_and_a_converged_fit(
    setting, printed, converged
):
    """The printed means lean towards an equal split, as an unfinished iteration's do."""
    runs = study(setting, AdaptiveGreedy())
    assert runs.statistics()["mean relative rmse"] == pytest.approx(converged, rel=0.15)
    errors = []
    for data in map(runs.data, range(100)):
        masks = np.array([[name in names for name in RATES] for names in data.tally])
        counts, rates = np.array(list(data.tally.values())), np.ones(5)
        for _ in range(10):
            rates *= counts / (masks @ rates) @ masks / data.total_time
        errors.append(rates / list(RATES.values()) - 1)
    stopped = np.sqrt(np.mean(np.square(errors), axis=0)).mean()
    assert stopped < printed < runs.statistics()["mean relative rmse"]


@pytest.mark.parametrize(("setting", "rate", "error"), [(1, 0.01478, 0.514), (2, 0.01496, 0.523)])
def test_the_printed_equal_rates_are_half_of_the_estimable_sum(setting, rate, error):
    runs = study(setting, "fixed")
    assert runs.no_estimate == 100
    half = runs.estimates({4, 5}) / 2
    assert half.mean() == pytest.approx(rate, rel=0.035)
    split = np.column_stack([*map(runs.estimates, (1, 2, 3)), half, half])
    errors = np.sqrt(((split / list(RATES.values()) - 1) ** 2).mean(axis=0))
    assert errors.mean() == pytest.approx(error, abs=0.03)


def test_the_printed_geometric_average_is_a_product():
    ratios = study(1, "random").summary()["bias ratio"]
    assert study(1, "random").statistics()["geometric bias ratio"] ** 5 == pytest.approx(
        ratios.prod()
    )
    assert np.prod([1.0064801, 0.9725913, 0.9957348, 0.9809638, 0.9784973]) == pytest.approx(
        0.9356036
    )


def test_both_printed_limits_of_the_second_setting_allow_three_checks():
    longer = Search(SEARCHES[2].checks, limit=0.95)
    assert longer.evaluate("random", RATES) == SEARCHES[2].evaluate("random", RATES)


def test_the_greedy_order_of_the_first_setting():
    assert SEARCHES[1].greedy_order(RATES)[:3] == (3, 5, 2)


def test_the_greedy_order_can_lose():
    search = Search(dict(enumerate([0.55, 0.5, 0.5, 0.9, 0.9])), limit=1)
    rates = dict(enumerate([6, 5, 5, 1, 1]))
    assert search.evaluate("greedy", rates).miss_probability == pytest.approx(2 / 3)
    assert search.evaluate(search.best_order(rates), rates).miss_probability == pytest.approx(4 / 9)


def test_the_time_loss_rewards_giving_up():
    best = SEARCHES[1].evaluate(SEARCHES[1].best_order(RATES, loss="time"), RATES)
    assert best.order[:2] == (3, 1)
    assert best.mean_time == SEARCHES[1].evaluate([3, 1, 4, 2, 5], RATES).mean_time
    assert (round(best.mean_time, 3), round(best.miss_probability, 2)) == (0.516, 0.62)


def test_the_best_mix_in_large_samples():
    search = SEARCHES[1]
    mix = search.evaluate(search.balanced(RATES, mean_time=0.6565), RATES)
    assert search.evaluate("random", RATES).mean_relative_error(500) == pytest.approx(
        0.1435, abs=5e-5
    )
    assert mix.mean_relative_error(500) == pytest.approx(0.1345, abs=5e-5)


def test_the_best_mix_beats_random_search_on_both_counts_in_simulation():
    strategies = (
        "random",
        SEARCHES[1].balanced(RATES, mean_time=0.6565),
        AdaptiveBalanced(mean_time=0.6565),
    )
    random, *mixes = (
        simulate(SEARCHES[1], strategy, RATES, n=500, runs=600, seed=1).statistics()
        for strategy in strategies
    )
    for mix in mixes:
        assert mix["mean time"] == pytest.approx(0.6565, abs=0.002)
        assert mix["mean time"] < random["mean time"] - 0.06
        assert mix["mean relative rmse"] < random["mean relative rmse"] - 0.004
