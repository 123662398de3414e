import pytest
from matplotlib.figure import Figure

from reliabook import masked
from reliabook.plots import masked as plots

RATES = {"A": 0.5, "B": 0.3, "C": 0.2}
SEARCH = masked.Search({"A": 0.4, "B": 0.3, "C": 0.5}, limit=0.5)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_a_confounded_rate_is_drawn_without_a_point(ax):
    fit = masked.fit(masked.MaskedData([1, 3], ["A", {"B", "C"}], count=[2, 1]))
    plots.rate_intervals(fit, per=10, ax=ax)
    assert [label.get_text() for label in ax.get_yticklabels()] == ["A", "B", "C", "B + C"]
    points = [tuple(line.get_xydata()[0]) for line in ax.lines if line.get_marker() == "o"]
    assert points == [pytest.approx((4, 0)), pytest.approx((2, 3))]


def test_a_schedule_fills_the_checks_that_fit(ax):
    plots.schedule(SEARCH, {"mine": ["B", "A", "C"]}, RATES, ax=ax)
    assert [bar.get_x() for bar in ax.patches] == pytest.approx([0, 0.3, 0.7])
    assert [bar.get_facecolor() == (1, 1, 1, 1) for bar in ax.patches] == [False, True, True]
    with pytest.raises(ValueError, match="no one schedule"):
        plots.schedule(SEARCH, {"any": "random"}, RATES, ax=ax)


def test_the_frontier_falls_and_passes_below_random_search(ax):
    plots.frontier(SEARCH, RATES, failures=100, ax=ax)
    lines = {line.get_label(): line for line in ax.lines}
    errors = lines["best mix"].get_ydata()
    assert list(errors) == sorted(errors, reverse=True)
    assert errors[-1] < lines["random"].get_ydata()[0]
    assert lines["fixed"].get_markerfacecolor() == "none"


def test_a_frontier_with_nothing_to_trade(ax):
    plots.frontier(masked.Search(SEARCH.checks), RATES, failures=100, strategies={}, ax=ax)
    assert ax.lines[0].get_ydata() == pytest.approx(
        [sum((100 * p) ** -0.5 for p in RATES.values()) / 3] * 2
    )
