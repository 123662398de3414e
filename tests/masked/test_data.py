import numpy as np
import pytest

from reliabook.masked import MaskedData


def test_counts_and_running_systems():
    data = MaskedData([2, 3, 5, 7], ["A", {"A", "B"}, ("B", "A"), None], count=[1, 2, 3, 4])
    assert (data.n, data.failures, data.masked, data.total_time) == (10, 6, 5, 51)
    assert data.tally == {frozenset("A"): 1, frozenset("AB"): 5}
    assert "A or B" in repr(data)


def test_a_bare_string_is_one_name():
    assert MaskedData([1], ["pump"]).components == ("pump",)


def test_components_are_in_natural_order_unless_given():
    assert MaskedData([1], [{"C10", "C2", 3}]).components == (3, "C2", "C10")
    assert MaskedData([1], ["A"], components=["Z", "A"]).components == ("Z", "A")


def test_data_do_not_change_with_their_input():
    times, cause = np.array([1.0]), {"A"}
    data = MaskedData(times, [cause])
    times[0] = 9
    cause.add("B")
    assert data == MaskedData([1], ["A"], source="a file")
    assert data != MaskedData([9], ["A"])
    with pytest.raises(ValueError, match="read-only"):
        data.times[0] = 2


@pytest.mark.parametrize(
    ("times", "causes", "options", "message"),
    [
        ([1, 2], ["A", set()], {}, r"causes\[1\] is empty; write None"),
        ([1, 2], ["A", ""], {}, r"causes\[1\] is empty"),
        ([1, 2], ["A", np.nan], {}, r"causes\[1\] is NaN"),
        ([1], ["A;B"], {}, "as a set"),
        ([1], [{"A", " "}], {}, "blank"),
        ([1, 2], ["A", {"A", "X"}], {"components": ["A"]}, r"causes\[1\].*unknown component, 'X'"),
        ([1, 0], ["A", "A"], {}, r"times\[1\] must be positive"),
        ([1, np.inf], ["A", None], {}, r"times\[1\] must be finite"),
        ([np.nan], ["A"], {}, r"times\[0\]"),
        ([], [], {}, "at least one"),
        ([1, 2], ["A"], {}, "causes has 1"),
        ([1], ["A"], {"count": [1.5]}, r"count\[0\]"),
        ([1], ["A"], {"count": [0]}, r"count\[0\]"),
        ([1], ["A"], {"count": [1, 1]}, "count has 2"),
        ([1], ["A"], {"components": ["A", "A"]}, "once"),
        ([1, 2], [1, "1"], {}, "both as a number and as a string"),
    ],
)
def test_bad_values(times, causes, options, message):
    with pytest.raises(ValueError, match=message):
        MaskedData(times, causes, **options)


@pytest.mark.parametrize("causes", ["AB", {"A", "B"}, None, [[True, False], "A"], [1.5, "A"]])
def test_bad_types(causes):
    with pytest.raises(TypeError, match="causes"):
        MaskedData([1, 2], causes)
