import numpy as np
import pytest

import reliabook as rb
from reliabook.masked import (
    AdaptiveBalanced,
    AdaptiveGreedy,
    MaskedData,
    Mix,
    Search,
    _policies,
    fit,
    simulate,
    simulation,
)

RATES = {"A": 0.4, "B": 0.1, "C": 0.2, "D": 0.3}
SEARCH = Search({"A": 0.5, "B": 0.21, "C": 0.33, "D": 0.6}, limit=0.75)
MIX = Mix([list("ABCD"), list("CBAD"), list("DABC")], [0.5, 0.3, 0.2])


@pytest.mark.parametrize("strategy", ["reverse", "quickest", "greedy", "random", MIX, list("BADC")])
def test_averages_match_the_exact_values(strategy):
    found = simulate(SEARCH, strategy, RATES, n=400, runs=100, seed=1).statistics()
    exact = SEARCH.evaluate(strategy, RATES)
    for name in ("miss probability", "mean time", "wasted time", "mean set size"):
        assert found[name] == pytest.approx(getattr(exact, name.replace(" ", "_")), abs=0.015)
    assert found["total time"] == pytest.approx(400 * found["mean time"])


def test_errors_match_the_large_sample_values_with_systems_still_running():
    study = simulate(SEARCH, MIX, RATES, n=1000, runs=500, end=np.log(2), seed=2)
    exact = SEARCH.evaluate(MIX, RATES).relative_errors(500)
    assert study.summary()["relative rmse"].to_dict() == pytest.approx(exact, rel=0.1)
    assert study.summary()["life mean"].to_dict() == pytest.approx(
        {name: 1 / rate for name, rate in RATES.items()}, rel=0.01
    )


def test_the_monte_carlo_error_is_the_scatter_between_seeds():
    found = [simulate(SEARCH, MIX, RATES, n=60, runs=40, seed=s).statistics() for s in range(50)]
    scatter = np.std([each["mean relative rmse"] for each in found], ddof=1)
    assert np.mean([each["rmse monte carlo error"] for each in found]) == pytest.approx(
        scatter, rel=0.3
    )


def test_each_run_is_fitted_as_fit_would_and_none_is_dropped(monkeypatch):
    monkeypatch.setattr(simulation, "CHUNK", 500)
    study = simulate(SEARCH, "random", RATES, n=5, runs=80, end=0.6, seed=3)
    rates = np.column_stack([study.estimates(name) for name in RATES])
    for run, row in enumerate(rates):
        data = study.data(run)
        expected = list(fit(data).rates.values()) if data.failures else [np.nan] * 4
        assert row == pytest.approx(expected, nan_ok=True, abs=1e-8)
    assert (rates == 0).any()
    assert np.isnan(study.estimates()).any()
    assert study.no_estimate == np.isnan(rates).any(axis=1).sum()
    assert study.summary()["no estimate"].tolist() == np.isnan(rates).sum(axis=0).tolist()


def test_a_fixed_order_estimates_only_the_sum_of_the_rest():
    study = simulate(SEARCH, "fixed", RATES, n=300, runs=50, seed=4)
    assert np.isnan(study.estimates("C")).all()
    assert np.isnan(study.statistics()["mean relative rmse"])
    assert study.estimates({"C", "D"}).mean() == pytest.approx(0.5, abs=0.02)
    assert "nan" not in repr(study)


def test_a_seed_fixes_the_systems_for_every_strategy():
    def totals(strategy, seed):
        return simulate(SEARCH, strategy, RATES, n=30, runs=5, seed=seed).estimates()

    assert totals("random", 5) == pytest.approx(totals(AdaptiveGreedy(), 5))
    assert totals("random", 5) != pytest.approx(totals("random", 6))


def test_adaptive_greedy_is_a_refit_before_every_search(monkeypatch):
    warmup = [list(np.roll(list("ABCD"), k)) for k in range(4)] * 10

    def in_turn(shape, rng):
        return np.array([[np.roll(range(4), k) for k in range(shape[1])]] * shape[0])

    def refit(time, history, rng):
        if len(history) < len(warmup):
            return warmup[len(history)]
        return SEARCH.greedy_order(fit(MaskedData(*zip(*history, strict=True))).rates)

    monkeypatch.setattr(_policies, "_at_random", in_turn)
    ours, theirs = (
        simulate(SEARCH, strategy, RATES, n=90, runs=4, seed=7)
        for strategy in (AdaptiveGreedy(warmup=40), refit)
    )
    assert all(ours.data(run) == theirs.data(run) for run in range(4))


def test_a_rule_sees_the_failures_so_far():
    seen = []

    def rule(time, history, rng):
        seen.append(history)
        return rng.permutation(list(RATES))

    data = simulate(SEARCH, rule, RATES, n=20, runs=1, end=1, seed=8).data(0)
    assert len(seen) == data.failures < 20
    assert seen[-1] == tuple(zip(data.times, data.causes, strict=True))[: data.failures - 1]


@pytest.mark.parametrize("size", [4, 9])
def test_adaptive_balanced_keeps_to_its_budget(size):
    rng = np.random.default_rng(size)
    search = Search(dict(enumerate(rng.uniform(0.2, 1, size))), limit=size / 3.5)
    rates = dict(enumerate(rng.uniform(0.2, 1, size)))
    budget = 0.92 * search.evaluate("random", rates).mean_time
    study = simulate(search, AdaptiveBalanced(mean_time=budget), rates, n=300, runs=6, seed=9)
    assert study.no_estimate == 0
    assert study.statistics()["mean time"] == pytest.approx(budget, rel=0.02)


def test_ageing_components_and_a_limit_that_shrinks():
    lives = {
        "A": rb.Weibull(scale=3, shape=0.7),
        "B": rb.Weibull(scale=1.5, shape=3),
        "C": rb.Exponential(scale=3),
    }
    search = Search(dict.fromkeys(lives, 1), limit=lambda t: 2 if t < 0.3 else 1)
    study = simulate(search, "greedy", lives, n=3000, runs=1, seed=10)
    data = study.data(0)
    assert all(len(c) == 1 for t, c in zip(data.times, data.causes, strict=True) if t < 0.3)
    assert data.causes[-1] in ({"B"}, {"A", "C"})
    shapes = [life.shape for life in fit(data, rb.Weibull).components.values()]
    assert shapes == pytest.approx([0.7, 3, 1], rel=0.15)
    assert "mean relative rmse" not in study.statistics()
    with pytest.raises(ValueError, match="hazard varies"):
        study.summary()


def test_a_component_that_never_fails():
    study = simulate(SEARCH, "random", RATES | {"B": 0}, n=200, runs=10, seed=11)
    assert np.median(study.estimates("B")) < 0.01


@pytest.mark.parametrize(
    ("strategy", "options", "message"),
    [
        ("best", {}, "strategy must be one of"),
        (list("ABC"), {}, "omits D"),
        (lambda time, history, rng: list("AABC"), {}, "strategy's order.*repeats A"),
        (AdaptiveBalanced(mean_time=0.01), {}, "mean_time must be more than"),
        ("random", {"runs": 0}, "runs"),
        ("random", {"end": 0}, "end"),
    ],
)
def test_bad_values(strategy, options, message):
    with pytest.raises(ValueError, match=message):
        simulate(SEARCH, strategy, RATES, n=5, **options)
