import math
from fractions import Fraction

import numpy as np
import pytest

import reliabook as rb
from reliabook.acceptance import AcceptancePlan, Risks, frontier, smallest_plan
from reliabook.acceptance._large_sample import first_size, stopping_count


def meets(risks, life, n, r, end=math.inf):
    if r < 2:
        return False
    plan = AcceptancePlan(risks, life, limit=40, n=n, r=r, k=risks.constant(life), end=end)
    producer, consumer = plan.large_sample_risks()
    return producer <= risks.producer and consumer <= risks.consumer


def test_stopping_count_is_the_exact_floor():
    for percent in range(100):
        share = 1 - Fraction(percent, 100)
        for n in [*range(1, 201), 99_900, 100_000]:
            assert stopping_count(n, percent / 100) == math.floor(n * share)
        for r in range(2, 30):
            assert first_size(r, percent / 100) == math.ceil(r / share)


@pytest.mark.parametrize(("censoring", "end"), [(0, None), (0.3, None), (0.5, 70), (0.95, None)])
def test_smallest_plan_agrees_with_trying_every_n(risks, any_life, censoring, end):
    plan = smallest_plan(risks, any_life, limit=40, censoring=censoring, end=end)
    passing = [
        n
        for n in range(2, plan.n + 1)
        if meets(risks, any_life, n, stopping_count(n, censoring), plan.end)
    ]
    assert passing == [plan.n]


def test_a_larger_sample_can_fail_where_the_smallest_passes(life):
    risks = Risks(0.1, 0.4)
    plan = smallest_plan(risks, life, limit=40, censoring=0.95)
    passing = [n for n in range(2, plan.n + 20) if meets(risks, life, n, stopping_count(n, 0.95))]
    assert passing[0] == plan.n
    assert len(passing) < 20


@pytest.mark.parametrize("unit", [1e-9, 3600, 1e12])
def test_the_unit_of_time_does_not_matter(risks, life, unit):
    scaled = rb.Weibull(scale=180 * unit, shape=2.3)
    plan = smallest_plan(risks, life, limit=40, censoring=0.5, end=60)
    other = smallest_plan(risks, scaled, limit=40 * unit, censoring=0.5, end=60 * unit)
    assert (other.n, other.r, other.k) == (plan.n, plan.r, plan.k)
    assert other.simulated_risks(runs=2000) == plan.simulated_risks(runs=2000)


def test_frontier_gives_the_shortest_time_limit(risks, any_life):
    table = frontier(risks, any_life, limit=40, censoring=0.5, sizes=[3, 30, 90, 400])
    assert table.end.isna().tolist() == [True, True, False, False]
    for n in (90, 400):
        assert meets(risks, any_life, n, n // 2, table.end[n])
        assert not meets(risks, any_life, n, n // 2, table.end[n] * (1 - 1e-6))
        assert smallest_plan(risks, any_life, limit=40, censoring=0.5, end=table.end[n]).n == n


def test_default_frontier_starts_at_the_smallest_plan_and_falls(risks, life):
    table = frontier(risks, life, limit=40, censoring=0.5)
    assert table.index[0] == 69
    assert np.all(np.diff(table.end) < 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"end": 1}, "end=1 is too short"),
        ({"end": 1e-200}, "too short"),
        ({"end": -5}, "end must be positive"),
        ({"max_n": 50}, "up to 50 units .* however long"),
        ({"censoring": 1}, "censoring"),
        ({"censoring": -0.1}, "censoring"),
        ({"limit": 0}, "limit must be positive"),
    ],
)
def test_impossible_requests_name_the_cause(risks, life, options, message):
    with pytest.raises(ValueError, match=message):
        smallest_plan(risks, life, **{"limit": 40, "censoring": 0.5, **options})
