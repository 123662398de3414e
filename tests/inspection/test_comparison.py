import numpy as np
import pandas as pd
import pytest

import reliabook as rb
from reliabook.inspection import (
    Costs,
    afford,
    compare,
    compare_scenarios,
    equal_probability,
    equal_time,
    rank,
)

LIFE = rb.Weibull(scale=6000, shape=1.4)
COSTS = Costs(unit=2, setup=5, inspection=1)
PLANS = {"few": rb.Inspected(900, [1000, 3000]), "many": rb.Inspected(500, equal_time(6, end=2400))}
B10 = rb.Quantile(0.1)
FIGURES = ["relative_rmse", "variance_share", "empirical_width", "wald_width", "wald_width_95"]


def test_large_plans_agree_with_large_sample_theory_and_the_exact_cost():
    table = compare(PLANS, LIFE, COSTS, seed=1)
    names = ["Scale", "Shape", "B50", "Mean", "B10", "B1", "S(3000)", "Cost"]
    assert list(table["quantity"]) == 2 * names
    table = table.set_index(["plan", "quantity"])
    for name, plan in PLANS.items():
        for quantity in (rb.Shape(), B10, rb.Reliability(3000)):
            row = table.loc[name, quantity.name]
            error = rb.precision(plan, LIFE, quantity).relative_standard_error
            assert row["relative_rmse"] == pytest.approx(error, rel=0.04)
            assert row["empirical_width"] == pytest.approx(3.92 * error, rel=0.04)
            assert row["wald_width"] == pytest.approx(3.92 * error, rel=0.02)
            assert row["wald_width_95"] > row["wald_width"]
        bill, row = COSTS.distribution(plan, LIFE), table.loc[name, "Cost"]
        assert row["true"] == bill.mean
        assert row["relative_rmse"] == pytest.approx(bill.standard_deviation / bill.mean, rel=0.03)
        assert row["variance_share"] > 0.998


def test_monte_carlo_errors_match_the_scatter_between_copies_of_a_plan():
    table = compare([PLANS["few"]] * 60, LIFE, COSTS, quantities=B10, runs=1000, seed=2)
    rows = table[table["quantity"] == "B10"]
    for figure in set(FIGURES) - {"variance_share"}:
        assert rows[f"{figure}_mcse"].mean() == pytest.approx(rows[figure].std(), rel=0.3)


def test_failed_and_extreme_runs_are_counted_and_kept():
    table = compare([rb.Inspected(15, [1000, 3000])], LIFE, COSTS, quantities=rb.Mean(), seed=1)
    row = table.iloc[0]
    early, late = np.diff([0, *LIFE.cdf([1000, 3000])])
    no_estimate = (1 - early) ** 15 + (1 - late) ** 15 - (1 - early - late) ** 15
    assert row["no_estimate"] / row["runs"] == pytest.approx(no_estimate, abs=0.02)
    assert row["extreme"] > 100
    # Each extreme estimate is more than 9 true values out.
    assert row["relative_rmse"] ** 2 > 81 * row["extreme"] / row["runs"]


def test_a_recorded_seed_repeats_the_table():
    first = compare(PLANS, LIFE, COSTS, runs=200)
    again = compare(PLANS, LIFE, COSTS, runs=200, seed=first.attrs["seed"], workers=map)
    pd.testing.assert_frame_equal(first, again)


@pytest.mark.parametrize(
    ("life", "options", "left_out"),
    [
        (rb.Exponential(scale=5000), {}, {"Shape"}),
        (LIFE, {"known_shape": True}, {"Shape"}),
        (LIFE, {"family": rb.Lognormal}, {"Scale", "Shape"}),
        (rb.Loglogistic(scale=5000, shape=0.8), {}, {"Mean"}),
    ],
)
def test_the_usual_quantities_are_those_that_make_sense(life, options, left_out):
    usual = set(compare(PLANS, LIFE, COSTS, runs=20, seed=1)["quantity"])
    table = compare(PLANS, life, COSTS, runs=20, seed=1, **options)
    assert usual - set(table["quantity"]) == left_out


def test_one_look_is_enough_for_one_parameter():
    plan, life = rb.Inspected(400, [3000]), rb.Exponential(scale=5000)
    table = compare([plan], life, COSTS, quantities=rb.Mean(), seed=1)
    error = np.sqrt(np.expm1(0.6) / 400) / 0.6
    assert list(table["relative_rmse"]) == pytest.approx([error, 0], rel=0.04)


def test_scenarios_cross_lives_costs_and_schedules():
    lives = {"wear": LIFE, "infant": rb.Weibull(scale=4000, shape=0.3)}
    costs = {"cheap": Costs(inspection=1), "dear": COSTS}
    schedules = {"T": [1500, 3000], "P": lambda life: equal_probability(3, end=3000, life=life)}
    table = compare_scenarios(schedules, lives, costs, budget=900, quantities=B10, runs=50, seed=1)
    rows = table[table["quantity"] == "B10"]
    assert len(rows) == 8
    for row in rows.itertuples():
        life = lives[row.life]
        times = schedules["T"] if row.plan == "T" else schedules["P"](life)
        assert row.n == afford(times, life, costs[row.costs], budget=900).n
        assert row.true == life.quantile(0.1)
    assert len(rank(table)) == 8


def ranked(values, errors, **options):
    table = pd.DataFrame({"plan": list("abc"), "quantity": "B10", "no_estimate": [1, 2, 3]})
    return rank(table.assign(relative_rmse=values, relative_rmse_mcse=errors), **options).iloc[0]


def test_rank_calls_only_gaps_beyond_the_monte_carlo_error():
    # The gap between two plans has an error of 0.05, so 0.098 is the smallest that can be called.
    errors = [0.03, 0.04, 0.03]
    close = ranked([1.097, 1, 1.099], errors)
    assert (close.best, close.second, close.too_close, close.clear) == ("b", "a", ("a",), False)
    assert (close.margin, close.no_estimate) == (pytest.approx(0.097), 2)
    assert ranked([1.097, 1, 1.099], errors, confidence=0.9).clear
    assert ranked([1.2, 1, 1.4], errors, tolerance=0.3).too_close == ("a",)


def test_rank_copes_with_missing_and_infinite_figures():
    assert ranked([np.nan, 1, np.inf], [np.nan, 0.1, np.nan]).clear
    assert ranked([1, 2, 3], [0.1, np.nan, 0.1]).too_close == ("b",)
    assert ranked([0, 0, 0], [0, 0, 0]).too_close == ("b", "c")


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: compare({"x": rb.Inspected(9, [5])}, LIFE, COSTS), ValueError, "'x': a single"),
        (lambda: compare({}, LIFE, COSTS), ValueError, "plans is empty"),
        (lambda: compare(PLANS["few"], LIFE, COSTS), TypeError, "dictionary or a list"),
        (lambda: compare([rb.TimeCensored(9, 5)], LIFE, COSTS), TypeError, "Inspected plan"),
        (lambda: compare(PLANS, LIFE, COSTS, quantities=[B10, B10]), ValueError, "names of their"),
        (
            lambda: compare_scenarios({"T": [1, 2]}, [LIFE], {"dear": COSTS}, budget=9),
            ValueError,
            "costs 'dear', plan 'T': a budget of 9 buys no unit",
        ),
        (lambda: ranked([1, 2, 3], [0, 0, 0], by="coverage"), ValueError, "by must be one of"),
        (lambda: rank(pd.DataFrame({"plan": [1]})), ValueError, "lacks the columns"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()
