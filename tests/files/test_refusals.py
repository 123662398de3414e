"""What is ambiguous or wrong is refused, by row, with the argument that settles it."""

import io
import pickle
import zipfile

import pandas as pd
import pytest

import reliabook as rb
from reliabook.files import _errors

DATES = "start,end\n01/02/2024,01/03/2024"


@pytest.mark.parametrize(
    ("text", "message", "options", "lower", "failures"),
    [
        ("time\n450\n1,234", "Row 3.*1234 or 1.234.*decimal=", {"decimal": "."}, [450, 1234], 2),
        ("time\n450\n1,234", "decimal=", {"decimal": ","}, [450, 1.234], 2),
        ("time;status\n1.234;F", "Row 2.*decimal=", {"decimal": ","}, [1234], 1),
        ("12,5\n13,7", "no header.*decimal=", {"decimal": ","}, [12.5, 13.7], 2),
        (
            "12,1\n13,0",
            "columns=",
            {"columns": {"time": "A", "status": "B"}, "failed": 1},
            [12, 13],
            1,
        ),
        (DATES, "Row 2.*day_first=", {"day_first": True}, [29], 1),
        (DATES, "day_first=", {"day_first": False}, [1], 1),
        ("start,end\n2024-01-01,", "Row 2.*as_of=", {"as_of": "2024-01-03"}, [2], 0),
        ("time,status\n5,1\n6,0\n7,0", "'status'.*failed=1", {"failed": 1}, [5, 6, 7], 1),
        ("time,censor\n5,1\n6,0\n7,0", "running=1", {"running": 1}, [5, 6, 7], 2),
        ("time,status\n5,yes\n6,no", "failed='yes'", {"failed": "yes"}, [5, 6], 1),
        ("time,status\n5,2\n6,1", "'2'.*failed=", {"failed": 2, "running": 1}, [5, 6], 1),
        ("time,status\n5,leak\n6,S", "Row 2.*failed='leak'", {"failed": "Leak"}, [5, 6], 1),
        ("time,status\n5,F\n6,", "Row 3.*running=''", {"running": ""}, [5, 6], 1),
        ("time,code\n5,F\n6,S", "'code'.*columns=", {"columns": {"status": "code"}}, [5, 6], 1),
        ("time,rig\n5,1\n6,0", "'rig'.*None", {"columns": {"status": None}}, [5, 6], 2),
        ("time,note\n5,\n6,still running", "'note'", {"columns": {"status": None}}, [5, 6], 2),
        (
            "time,why\n5,failure\n6,end of test",
            "'why'",
            {"columns": {"status": "why"}, "running": "end of test"},
            [5, 6],
            1,
        ),
        ("time,upper\n5,9", "'time' or in 'upper'", {"columns": {"time": "time"}}, [5], 1),
        (
            "time,failed,censored\n5,2,1\n6,1,0",
            "exact",
            {"columns": {"count": "failed"}},
            [5, 6, 5],
            3,
        ),
        ("time,cuont\n5,3", "'cuont'.*'count'", {"columns": {"count": "cuont"}}, [5], 3),
        ("hours,cycles\n5,60", "'hours', 'cycles'", {"columns": {"time": "Cycles"}}, [60], 1),
        ("id,Tlife\na,5", "'id', 'Tlife'.*columns=", {"columns": {"time": "Tlife"}}, [5], 1),
        ("start,end\n5,9", "meter", {"columns": {"lower": "start", "upper": "end"}}, [5], 1),
        ("time,failed\n5,2", "n=", {"n": 9}, [0, 5], 2),
        ("time,failed\n5,2", "exact", {"columns": {"count": "failed"}}, [5], 2),
        ("time,cause\n5,a\n6,", "Row 3.*blank_cause=", {"blank_cause": "running"}, [5, 6], 1),
        ("time\n5\nTotal", r"Row 3.*skip_rows=\[3\]", {"skip_rows": [3]}, [5], 1),
        ("4,F\ntime,status\n5,F", "Row 1 looks like data", {"skip_rows": 1}, [5], 1),
    ],
)
def test_the_named_argument_settles_it(text, message, options, lower, failures):
    with pytest.raises(ValueError, match=message):
        rb.read_life_data(text)
    data = rb.read_life_data(text, **options)
    assert (data.lower.tolist(), data.failures) == (lower, failures)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time\n1,234\n12.5", 1234),
        ("time\n1,234\n12,5", 1.234),
        ("time\n1,234\n1,234,567", 1234),
        ("time\n1.234\n0.021", 1.234),
        ("time\n1.234\n2.500,5", 1234),
        ("time,status\n1.234,F", 1.234),
        ("time\n1,23,456", 123456),
    ],
)
def test_another_cell_can_settle_the_decimal_mark(text, expected):
    assert rb.read_life_data(text).lower[0] == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Title\n\ntime\n5\n\n-6", "Row 6, column 'time': '-6' is negative"),
        ("time\n5\n1O0", "Row 3.*'1O0' is not a number"),
        ("1O0\n5\n6", "No column of times.*'1O0'"),
        ("time\n5\n#N/A", "Row 3.*not a number"),
        ("time\n5\n10\u00b2", "Row 3.*not a number"),
        ("time\n5\n12 5", "Row 3.*not a number"),
        ("time\n5\n1_000", "Row 3.*not a number"),
        ("time\n5\n135s", "Row 3.*not a number"),
        ("time\n5\n1e999", "Row 3.*not a finite"),
        ("time\n0", "Row 2.*after time zero"),
        ("time\n5 h\n6 days", "Row 3.*not in hours"),
        ("time\n1.5\n2,5", "Row 3.*different decimal mark.*row 2"),
        ("time,status\n5,F\n,S", "Row 3.*missing"),
        ("time,status\n,S\n5,F", "Row 2.*missing"),
        ("time,status\n5,F\n6,Fialed", "Row 3.*'Fialed' is not a known status"),
        ("time,status\n5+,F", "Row 2.*has a \\+"),
        ("time,status\n1,234,F", "Row 2 has more cells"),
        ('time,status,note\n5,F,"a\n6,F,b', "Row 2.*never closed"),
        ('time,note\n5,"a\nb"\n-1,c', r"Row 3 \(line 4\)"),
        ("time,count\n5,1.5", "Row 2.*whole number"),
        ("time,count\n5,", "Row 2.*missing"),
        ("time,count\n5,0", "every count is zero"),
        ("lower,upper\n5,9\n9,5", "Row 3.*above the upper"),
        ("lower,upper,count\n,,3", "Row 2.*missing"),
        ("lower (h),upper (days)\n5,9", "hours.*days"),
        ("lower,count\n5,9", "no 'upper' column"),
        ("time,failed,n\n5,2,3\n6,2,3", "Row 3.*than the 3 on test"),
        ("time,failed,at risk\n5,2,9\n6,2,5", "Row 3.*does not follow"),
        ("time,failed,n\n5,2,9\n5,2,9", "Row 3.*repeated"),
        ("start,end\n2024-02-01,2024-02-30", "Row 2.*not a date"),
        ("start,end\n2024-02-01,2024-01-30", "Row 2.*after the end"),
        ("start,end\n13/01/2024,01/14/2024", "month first.*day first"),
        ("start,end,status\n2024-02-01,2024-02-03T00:00Z,F", "time zone"),
        ("", "no data"),
        ("time,status\n", "no data"),
    ],
)
def test_wrong_data(text, message):
    with pytest.raises(ValueError, match=message) as caught:
        rb.read_life_data(text)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_dataframe_row_is_named_by_its_label():
    with pytest.raises(ValueError, match=r"Row 'b'.*skip_rows=\[1\]"):
        rb.read_life_data(pd.DataFrame({"time": [1, -2]}, index=["a", "b"]))


def test_row_numbers_hold_far_into_a_file():
    lines = ["time,status", *(f"{row},F" for row in range(2, 60_000))]
    lines[54_320] = "x,F"
    with pytest.raises(ValueError, match="Row 54321,"):
        rb.read_life_data("\n".join(lines))


@pytest.mark.parametrize(
    "options",
    [
        {"decimal": ";"},
        {"columns": {"tim": "a"}},
        {"columns": {"time": "absent"}},
        {"encoding": "klingon"},
        {"n": 0},
        {"n": 7},
        {"unit": "days"},
        {"failed": "F", "running": "f"},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rb.read_life_data("hours,status\n5,F", **options)


def test_a_huge_file_is_refused_unread(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(_errors.MAX_BYTES + 1)
    with pytest.raises(ValueError, match="limit is 200 MB"):
        rb.read_life_data(path)


def test_a_workbook_is_measured_unpacked(monkeypatch):
    monkeypatch.setattr(_errors, "MAX_UNPACKED_BYTES", 1_000_000)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(3_000_000))
    with pytest.raises(ValueError, match="unpacks to 3 MB"):
        rb.read_life_data(content.getvalue())


def test_too_many_rows_or_columns():
    with pytest.raises(ValueError, match="limit is 5,000,000"):
        rb.read_life_data("time\n" + "1\n" * 5_100_000)
    with pytest.raises(ValueError, match="too many columns"):
        rb.read_life_data("time," + ",".join(f"c{i}" for i in range(1001)) + "\n1")


def test_a_total_is_never_read_as_a_unit():
    text = "serial,time\nA1,5\nA2,6\nTotal:,11"
    for source in (text, pd.read_csv(io.StringIO(text))):
        with pytest.raises(ValueError, match="looks like a summary"):
            rb.read_life_data(source)


def test_row_numbering_is_not_taken_for_a_count():
    with pytest.raises(ValueError, match="'N' may or may not be the 'count'"):
        rb.read_life_data("N,time\n1,5\n2,6\n3,7\n4,8")
    data = rb.read_life_data("Number,unit,Country,Frequency (Hz),time\n1,7,DE,50,5\n2,9,FR,60,6")
    assert data.n == 2


@pytest.mark.parametrize(
    ("text", "message", "options", "n", "failures"),
    [
        (
            "time,status,Number of engines\n50,S,288\n230,F,1",
            "'count'",
            {"columns": {"count": "Number of engines"}},
            289,
            1,
        ),
        ("time,status,size\n50,S,288\n230,F,1", "'count'", {"columns": {"count": "size"}}, 289, 1),
        ("105 230 340 460", "one time or several", {"decimal": "."}, 1, 1),
        ("120 340\n610 780+", "Row 1.*one time or several", {"decimal": "."}, 2, 1),
        ("Hours,Failed,n\n1,1,50\n2,0,49\n3,1,49", "on test", {"columns": {"on_test": "n"}}, 50, 2),
        ("Hours,Failed,n\n1,1,5\n2,0,5\n3,1,5", "on test", {"columns": {"count": "n"}}, 15, 10),
        (
            "Hours,Notes\n1,seized\n2,still running at the end",
            "Notes",
            {"columns": {"status": None}},
            2,
            2,
        ),
        (
            "Hours,\n100,\n200,+",
            "which units failed",
            {"columns": {"status": "B"}, "failed": "", "running": "+"},
            2,
            1,
        ),
    ],
)
def test_a_column_that_would_change_the_fit_is_asked_about(text, message, options, n, failures):
    with pytest.raises(ValueError, match=message):
        rb.read_life_data(text)
    data = rb.read_life_data(text, **options)
    assert (data.n, data.failures) == (n, failures)


def test_a_column_of_units_may_not_mix_them():
    with pytest.raises(ValueError, match="Row 3.*'days' is not hours"):
        rb.read_life_data("Time,Unit,Status\n100,h,F\n3,days,F")
