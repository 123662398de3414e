"""Lu and Anderson-Cook's study. Their plans 1, 2 and 3 have 8, 6 and 4 inspections."""

import math

import pytest

import reliabook as rb
from reliabook.inspection import (
    Costs,
    afford,
    compare,
    compare_scenarios,
    equal_probability,
    equal_time,
    optimize,
    rank,
)

CURVE_1 = rb.Weibull(scale=6000, shape=1.4)
CURVE_4 = rb.Weibull(scale=4000, shape=0.3)
SETUP_1 = Costs(setup=1, inspection=1)
B10 = rb.Quantile(0.1)
QUANTITIES = ["Scale", "Shape", "B50", "Mean", "B10", "B1", "S(3000)"]


def times(name, life=CURVE_1):
    count = {"1": 8, "2": 6, "3": 4}[name[1]]
    if name[0] == "T":
        return equal_time(count, end=3000)
    return equal_probability(count, end=3000, life=life)


def plan(name, setup=1, life=CURVE_1):
    return afford(times(name, life), life, Costs(setup=setup, inspection=1), budget=1200)


def error(plan, life=CURVE_1):
    return rb.precision(plan, life, B10).relative_standard_error


@pytest.fixture(scope="module")
def t3():
    tables = {
        setup: compare(
            [plan("T3", setup)], CURVE_1, Costs(setup=setup, inspection=1), runs=100_000, seed=1
        )
        for setup in (1, 100)
    }
    return {setup: table.set_index("quantity") for setup, table in tables.items()}


@pytest.mark.parametrize(
    ("name", "by_setup_cost", "by_unit_cost"),
    [
        ("P1", [173, 172, 162, 145, 58], [171, 151, 100, 71, 37]),
        ("P3", [340, 339, 328, 311, 226], [330, 265, 140, 88, 42]),
        ("T1", [170, 169, 159, 142, 56], [168, 149, 99, 70, 37]),
        ("T3", [334, 333, 323, 306, 222], [325, 261, 139, 88, 41]),
    ],
)
def test_units_affordable(name, by_setup_cost, by_unit_cost):
    assert [plan(name, setup).n for setup in (0.1, 1, 10, 25, 100)] == by_setup_cost
    dear_units = [Costs(unit=unit, inspection=1) for unit in (0.1, 1, 5, 10, 25)]
    assert [afford(times(name), CURVE_1, c, budget=1200).n for c in dear_units] == by_unit_cost


@pytest.mark.parametrize(
    ("figure", "setup", "printed", "recomputed"),
    [
        (
            "relative_rmse",
            1,
            [0.112, 0.105, 0.091, 0.128, 0.113, 0.278, 0.037],
            [0.112, 0.106, 0.091, 0.128, 0.113, 0.279, 0.037],
        ),
        (
            "relative_rmse",
            100,
            [0.145, 0.131, 0.117, 0.169, 0.139, 0.348, 0.045],
            [0.143, 0.130, 0.116, 0.166, 0.139, 0.347, 0.046],
        ),
        (
            "empirical_width",
            1,
            [0.436, 0.414, 0.352, 0.496, 0.443, 1.077, 0.145],
            [0.434, 0.414, 0.356, 0.495, 0.441, 1.081, 0.145],
        ),
    ],
)
def test_tables_2_and_3(t3, figure, setup, printed, recomputed):
    """The printed figures come from 10,000 runs, the independent ones from 100,000."""
    rows = t3[setup].loc[QUANTITIES]
    for theirs, runs in ((printed, 10_000), (recomputed, 100_000)):
        allowed = 0.0005 + 3 * rows[f"{figure}_mcse"] * math.sqrt(1 + 100_000 / runs)
        assert ((rows[figure] - theirs).abs() <= allowed).all()
    assert rows["variance_share"].min() > 0.975


def test_realised_cost_is_unbiased_although_printed_as_5_per_cent_high(t3):
    bill, simulated = SETUP_1.distribution(plan("T3"), CURVE_1), t3[1].loc["Cost"]
    assert bill.mean == pytest.approx(1199.3, abs=0.05)
    assert bill.standard_deviation == pytest.approx(15.4, abs=0.1)
    assert abs(simulated["bias"]) < 3 * simulated["bias_mcse"]
    assert round(simulated["relative_rmse"], 3) == 0.013


@pytest.mark.parametrize(
    ("setup", "printed"), [(0.1, 0.052), (1, 0.052), (10, 0.050), (25, 0.047), (100, 0.032)]
)
def test_printed_cost_errors_follow_if_a_failure_saves_only_one_inspection(setup, printed):
    n, p = plan("T3", setup).n, CURVE_1.cdf(2250)
    excess = 4 * setup + 4 * n - n * p - 1200
    assert round(math.sqrt(excess**2 + n * p * (1 - p)) / 1200, 3) == printed


def test_table_4(t3):
    rows = t3[1].loc[["B50", "Mean", "S(3000)"]]
    assert list(rows["wald_width"]) == pytest.approx([0.355, 0.496, 0.144], rel=0.025)
    assert list(rows["wald_width_95"]) == pytest.approx([0.516, 0.795, 0.149], rel=0.035)


def test_early_life_widths_agree_with_simulation_although_printed_as_0_583_and_0_111(t3):
    rows = t3[1].loc[["B10", "B1"]]
    assert list(rows["wald_width"]) == pytest.approx([0.441, 1.072], abs=0.003)
    assert list(rows["wald_width"]) == pytest.approx(list(rows["empirical_width"]), rel=0.02)
    assert list(rows["coverage"]) == pytest.approx([0.946, 0.946], abs=0.004)


def test_the_fit_needs_neither_the_printed_starting_values_nor_the_printed_signs():
    """The printed start puts F(t_m) at 1, where the Weibull plot is infinite."""
    data = plan("T3").sample(CURVE_1, seed=1)
    fit = rb.fit(data, rb.Weibull)

    def loglik(life):
        cdf = life.to_scipy().cdf
        rows = zip(data.lower, data.upper, data.count, strict=True)
        return sum(count * math.log(cdf(upper) - cdf(lower)) for lower, upper, count in rows)

    assert fit.loglik == pytest.approx(loglik(fit.life))
    for by_mu, by_sigma in [(1e-3, 0), (-1e-3, 0), (0, 1e-3), (0, -1e-3)]:
        nearby = rb.Weibull.from_mu_sigma(fit.life.mu + by_mu, fit.life.sigma + by_sigma)
        assert loglik(nearby) < fit.loglik


def test_table_5_recommendations():
    names = ["T1", "T2", "T3", "P1", "P2", "P3"]
    schedules = {name: lambda life, name=name: times(name, life) for name in names}
    study = compare_scenarios(schedules, {1: CURVE_1, 4: CURVE_4}, [SETUP_1], budget=1200, seed=1)
    ranking = rank(study, by="empirical_width").set_index(["life", "quantity"])
    for row in ranking.loc[1].itertuples():
        assert "T3" in {row.best, *row.too_close} <= {"T3", "P3"}
    assert set(ranking.loc[4].loc[["Shape", "Mean", "B10", "B1"], "best"]) == {"P3"}
    assert set(ranking.loc[4].loc[["B50", "S(3000)"], "best"]) == {"T3"}


def test_large_sample_errors_of_the_fixed_schedules():
    assert error(plan("T3")) == pytest.approx(0.1124, abs=5e-5)
    assert error(plan("P3", life=CURVE_4), CURVE_4) == pytest.approx(0.498, abs=1e-3)


@pytest.mark.parametrize(
    ("life", "known_times", "known_error", "finishing_early"),
    [
        (CURVE_1, (977, 3000), 0.0892, 0.0833),
        (CURVE_1, (572, 1638, 3000), 0.0997, 0.0983),
        (CURVE_4, (11, 3000), 0.410, 0.389),
    ],
)
def test_optima(life, known_times, known_error, finishing_early):
    """Independent optima with the last look at 3000 h are matched, and beaten by ending sooner."""
    limits = {"budget": 1200, "end": 3000, "min_inspections": len(known_times)}
    pinned = optimize(life, B10, SETUP_1, **limits)
    assert pinned.times == pytest.approx(known_times, rel=0.03)
    assert error(pinned, life) == pytest.approx(known_error, rel=1e-3)
    assert error(pinned, life) <= error(afford(known_times, life, SETUP_1, budget=1200), life)
    free = optimize(life, B10, SETUP_1, **limits, inspect_at_end=False)
    assert error(free, life) == pytest.approx(finishing_early, rel=1e-3)


def test_simulation_confirms_the_gain():
    best = optimize(CURVE_1, B10, SETUP_1, budget=1200, end=3000, inspect_at_end=False)
    table = compare([plan("T3"), best], CURVE_1, SETUP_1, quantities=B10, seed=1)
    rmse = table.loc[table["quantity"] == "B10", "relative_rmse"]
    assert list(rmse) == pytest.approx([0.1124, 0.0833], rel=0.03)
