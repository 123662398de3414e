import numpy as np
import pytest
from matplotlib.figure import Figure

import reliabook as rb
from reliabook.acceptance import AcceptancePlan, Costs, Risks
from reliabook.plots.acceptance import cost_plot, oc_plot, stopping_plot

PLAN = AcceptancePlan(
    Risks(0.02, 0.08), rb.Weibull(scale=180, shape=2.3), limit=40, n=60, r=15, k=3.1, end=90
)


@pytest.fixture
def ax():
    return Figure().subplots()


def test_oc_plot_draws_both_curves_and_the_agreed_points(ax):
    curve, simulated, agreed = oc_plot(PLAN, ax=ax, runs=500).lines
    assert curve.get_ydata() == pytest.approx(PLAN.acceptance_probability(curve.get_xdata()))
    assert list(simulated.get_ydata()) == PLAN.oc_curve(runs=500).simulated.tolist()
    assert agreed.get_xydata().ravel().tolist() == [0.02, 0.95, 0.08, 0.1]


def test_every_path_ends_on_the_stopping_rule(ax):
    stopping_plot(PLAN, {"Good": 0.02, "Bad": 0.08}, ax=ax, runs=5, seed=1, unit="h")
    ends = np.array([line.get_xydata()[-1] for line in ax.lines[:10]])
    by_time, by_failures = ends[:, 0] == 90, ends[:, 1] == 15
    assert np.all(by_time ^ by_failures)
    assert 0 < by_time.sum() < 10
    assert ax.get_xlabel() == "Time (h)"


def test_cost_bars_stack_up_to_the_total(ax):
    cost = PLAN.cost(Costs(lot_size=500, warranty=1, rejection=2, time=1, unit=3))
    last = cost_plot({"Plan": cost}, ax=ax).patches[-1]
    assert last.get_x() + last.get_width() == pytest.approx(cost.total)
    with pytest.raises(ValueError, match="at least one"):
        cost_plot({}, ax=ax)
