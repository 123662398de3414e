import math

import pytest

import reliabook as rb
from reliabook.lifetest import UnreachableError, cheapest, duration, frontier, sample_size

LIFE = rb.Weibull.from_points((500, 0.12), (1000, 0.20))
B10 = rb.Quantile(0.1)


@pytest.fixture(scope="module")
def every_plan():
    fewest = sample_size(LIFE, B10, end=math.inf, factor=2)
    return [(n, duration(LIFE, B10, n=n, factor=2)) for n in range(fewest, 400)]


@pytest.mark.parametrize("time_cost", [0, 1e-4, 3e-4, 5e-4, 1e-3, 0.01, 0.1, 1])
@pytest.mark.parametrize("running_cost", [0, 1e-3])
def test_cheapest_against_every_plan(every_plan, time_cost, running_cost):
    cost, n = min((n + (time_cost + running_cost * n) * end, n) for n, end in every_plan)
    best = cheapest(
        LIFE, B10, factor=2, unit_cost=1, time_cost=time_cost, running_cost=running_cost
    )
    assert (best.n, best.cost) == (n, pytest.approx(cost))
    assert rb.precision(best.plan, LIFE, B10).factor == pytest.approx(2)


def test_limits(every_plan):
    prices = {"factor": 2, "unit_cost": 1, "time_cost": 0.01}
    quick = cheapest(LIFE, B10, **prices, max_end=300)
    assert quick.n == min(n for n, end in every_plan if end <= 300)
    assert cheapest(LIFE, B10, **prices, max_n=80).n == 80
    assert cheapest(LIFE, B10, factor=2, unit_cost=0, time_cost=1, max_n=333).n == 333
    with pytest.raises(UnreachableError, match="max_n = 80") as caught:
        cheapest(LIFE, B10, **prices, max_n=80, max_end=1000)
    assert caught.value.best == pytest.approx(2.087, abs=5e-4)


def test_frontier_of_an_exponential_life_holds_the_failures_constant():
    life, ends = rb.Exponential(scale=1000), [100, 500, math.inf]
    table = frontier(life, rb.Mean(), ends=ends, factor=1.5, unit_cost=2)
    assert table.n.tolist() == [math.ceil(23.3662 / life.cdf(end)) for end in ends]
    assert table.expected_failures.between(23.36, 24).all()
    assert table.cost.tolist() == (2 * table.n).tolist()
    assert "cost" not in frontier(life, rb.Mean(), ends=ends, factor=1.5)


def test_bad_input():
    with pytest.raises(ValueError, match="time_cost"):
        cheapest(LIFE, B10, factor=2, unit_cost=1, time_cost=-1)
    with pytest.raises(ValueError, match="give max_n"):
        cheapest(LIFE, B10, factor=2, unit_cost=0, time_cost=1)
    with pytest.raises(ValueError, match="ends"):
        frontier(LIFE, B10, ends=[100, -1], factor=2)
