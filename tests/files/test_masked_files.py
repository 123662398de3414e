"""Files of times and causes."""

import pandas as pd
import pytest

import reliabook as rb

EXPECTED = rb.masked.MaskedData([10, 20, 30, 40], [{"A"}, {"A", "B"}, {"C"}, None])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,causes\n10,A\n20,A;B\n30,C\n40+,", {}),
        ('time,causes\n10,A\n20,"{a, B}"\n30, C \n40,none', {}),
        ("Hours;Suspects;Status\n10;A;F\n20;A or B;F\n30;C;F\n40;;S", {}),
        ("time,causes\n10,A\n20,A|B\n30,C\n40,", {"blank_cause": "running"}),
        ("time,causes\n10,A\n20,A/B\n30,C\n40+,", {"cause_separator": "/"}),
        (
            "start,end,cause\n2024-01-01,2024-01-11,A\n2024-01-01,2024-01-21,A;B\n"
            "2024-01-01,2024-01-31,C\n2024-01-01,,",
            {"as_of": "2024-02-10"},
        ),
    ],
)
def test_forms(text, options):
    assert rb.read_masked_data(text, **options) == EXPECTED


def test_a_dataframe_may_hold_sets():
    frame = pd.DataFrame({"time": [10, 20, 30, 40], "causes": [{"A"}, ["A", "B"], "C", None]})
    assert rb.read_masked_data(frame, blank_cause="running") == EXPECTED


def test_an_unknown_cause_suspects_every_component():
    text = "time,causes,count\n10,1,2\n20,unknown,3\n30,,1\n40,2,0"
    data = rb.read_masked_data(text, components=[3, 2, 1], blank_cause="unknown")
    assert data.components == (3, 2, 1)
    assert data.tally == {frozenset({1}): 2, frozenset({1, 2, 3}): 4}


def test_a_slash_inside_a_name_stays():
    data = rb.read_masked_data("time,causes\n10,I/O board\n20,fan;I/O board")
    assert set(data.components) == {"I/O board", "fan"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,causes\n10,A\n20,A/B", {}, "Row 3.*cause_separator='/'"),
        ("time,causes\n10,1\n15,2\n20,1.2", {}, "Row 4.*one component or several"),
        ("time,causes\n10,A\n20,", {}, "Row 3.*blank_cause="),
        ("time,causes,status\n10,A,F\n20,,F", {}, "Row 3.*has no cause"),
        ("time,causes,status\n10,A,S", {}, "Row 2.*still running, but has a cause"),
        ("time,causes\n10,pmup", {"components": ["pump"]}, "Row 2.*'pmup' is not one of"),
        ("time,causes\n10,;", {}, "Row 2.*names no component"),
        ("time,causes\n0,A", {}, "Row 2.*zero"),
        ("time,status\n10,F", {}, "No column of causes"),
        ("lower,upper,causes\n1,2,A", {}, "one time for each row"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        rb.read_masked_data(text, **options)
