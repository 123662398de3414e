import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import reliabook as rb

MIXED = rb.LifeData([5, 0, 7, 2], [5, 3, None, 4], [2, 1, 3, 1])


def test_counts_units_and_failures():
    assert (MIXED.n, MIXED.failures) == (7, 4)


def test_keeps_its_own_frozen_copy():
    times = np.array([1.0, 2.0])
    data = rb.LifeData(times, times)
    times[0] = 9
    assert data.lower.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        data.lower[0] = 3


def test_inspection_record_with_removals():
    data = rb.LifeData.from_inspections([10, 20], [1, 2], n=10, removed=[3, 0])
    assert data == rb.LifeData([0, 10, 10, 20], [10, 20, np.inf, np.inf], [1, 2, 3, 4])


def test_frames_and_scipy_round_trip():
    assert rb.LifeData.from_frame(MIXED.to_frame()) == MIXED
    blank = pd.DataFrame({"lower": [1, 2], "upper": [1, None]})
    assert rb.LifeData.from_frame(blank) == rb.LifeData([1, 2], [1, np.inf])
    assert MIXED.to_scipy().num_censored() == 5
    back = rb.LifeData.from_scipy(MIXED.to_scipy())
    assert back == rb.LifeData([5, 5, 0, 7, 7, 7, 2], [5, 5, 3, None, None, None, 4])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: rb.LifeData([1, -2], [1, 2]), "row 1.*lower"),
        (lambda: rb.LifeData([1, 3], [1, 2]), "row 1.*below lower"),
        (lambda: rb.LifeData([np.nan], [1]), "row 0.*lower"),
        (lambda: rb.LifeData([1], [np.nan]), "row 0.*upper"),
        (lambda: rb.LifeData([1], [1], [0.5]), "row 0.*count"),
        (lambda: rb.LifeData([1, 2], [1]), "upper has 1"),
        (lambda: rb.LifeData.from_times(pd.to_timedelta(["4 days"])), "durations in a unit"),
        (lambda: rb.LifeData([], []), "no units"),
        (lambda: rb.LifeData(["a"], [1]), "lower must hold numbers"),
        (lambda: rb.LifeData.from_times([1, 2], [1, 2]), "row 1.*failed"),
        (lambda: rb.LifeData.from_inspections([2, 1], [0, 0], n=3), "times must increase"),
        (lambda: rb.LifeData.from_inspections([1, 2], [2, 2], n=3), "n is 3"),
    ],
)
def test_bad_rows_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_shipped_data_have_their_published_sizes():
    shipped = [rb.datasets.locomotive(), rb.datasets.fans(), rb.datasets.cracks()]
    assert [(data.n, data.failures) for data in shipped] == [(96, 37), (70, 12), (167, 94)]


def test_computing_loads_no_heavy_library():
    code = (
        "import sys, reliabook as rb; rb.fit(rb.datasets.fans());"
        "rb.lifetest, rb.demonstration, rb.inspection, rb.acceptance, rb.masked;"
        "print({'pandas', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    )
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert result.stdout.strip() == "set()", result.stderr
