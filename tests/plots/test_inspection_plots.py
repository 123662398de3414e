import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import reliabook as rb
from reliabook.inspection import Costs
from reliabook.plots import inspection

LIFE = rb.Weibull(scale=6000, shape=1.4)
COSTS = Costs(setup=1, inspection=1)
PLAN = rb.Inspected(333, [750, 1500, 2250, 3000])


@pytest.fixture
def ax():
    return Figure().subplots()


def test_schedule_marks_each_look_on_the_curve(ax):
    marks = inspection.schedule(PLAN.times, LIFE, ax=ax, unit="h").lines[-1]
    np.testing.assert_allclose(marks.get_ydata(), LIFE.to_scipy().cdf(PLAN.times))
    assert ax.get_xlabel() == "Time (h)"


def test_timetable_names_each_plan_with_its_size(ax):
    inspection.timetable({"old": PLAN, "new": rb.Inspected(1200, [900])}, ax=ax)
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels == ["old\n333 units", "new\n1,200 units"]
    assert tuple(ax.lines[1].get_xdata()) == PLAN.times


def test_the_hatched_area_is_the_chance_of_an_overrun(ax):
    bill = COSTS.distribution(PLAN, LIFE)
    whole, over = inspection.cost_distribution(bill, budget=1210, ax=ax).patches
    assert whole.get_data().values.sum() == pytest.approx(1, abs=3e-4)
    assert over.get_data().values.sum() == pytest.approx(bill.overrun_probability(1210), abs=2e-4)


def test_comparison_draws_a_line_for_each_plan_with_its_errors(ax):
    table = pd.DataFrame({"plan": list("aabb"), "ratio": [10, 1, 1, 10], "y": [4, 3, 2, 1]})
    inspection.comparison(table.assign(y_mcse=0.5), x="ratio", y="y", ax=ax)
    drawn = {line.get_label(): list(line.get_ydata()) for line in ax.lines}
    assert drawn == {"a": [3, 4], "b": [2, 1]}
    assert ax.collections[0].get_segments()[1].tolist() == [[1, 2], [1, 4]]
    with pytest.raises(ValueError, match="one row for each plan"):
        inspection.comparison(pd.concat([table, table]), x="ratio", y="y", ax=ax)


def test_the_lowest_contour_is_at_the_optimum(ax):
    limits = {"budget": 1200, "end": 3000}
    inspection.two_looks(LIFE, rb.Quantile(0.1), COSTS, **limits, ax=ax)
    best = rb.inspection.optimize(
        LIFE, rb.Quantile(0.1), COSTS, **limits, grid=60, inspect_at_end=False
    )
    error = rb.precision(best, LIFE, rb.Quantile(0.1)).relative_standard_error
    assert ax.collections[0].levels[0] == pytest.approx(error)
