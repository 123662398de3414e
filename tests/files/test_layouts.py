"""Each layout, against intervals written out by hand."""

import io
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliabook as rb

INF = np.inf
THREE = [(120, 120, 1), (135, INF, 1), (150.5, 150.5, 1)]
LOOKS = [(0, 100, 2), (100, 200, 3), (100, INF, 1), (300, INF, 14)]


def rows(source, **options):
    data = rb.read_life_data(source, **options)
    return sorted(zip(data.lower.tolist(), data.upper.tolist(), data.count.tolist(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "lower,upper\n120,120\n135,\n150.5,150.5",
        "Left (h),Right (h),Qty\n120,120,1\n135,inf,1\n150.5,150.5,1",
        "lower,upper,status\n120,120,F\n135,135,S\n150.5,150.5,F",
        "time,status\n120,F\n135,S\n150.5,F",
        "Serial No,Hours Run,State\n#1,120,Failed\n#2,135,suspended\n#3,150.5,FAILED",
        "TimeToFailure_h,event\n120,1\n135,0\n150.5,1",
        "time,event\n120,1.0\n135,0.0\n150.5,1.0",
        "time,censored\n120,0\n135,1\n150.5,0",
        "time,Failed?\n120,yes\n135,no\n150.5,Y",
        "time,censored\n120,F\n135,T\n150.5,F",
        "time,censored\n120,F\n135,S\n150.5,F",
        "time,failed\n120,T\n135,F\n150.5,T",
        "time,result\n120,F\n135,P\n150.5,F",
        "time,status (1 = suspended)\n120,0\n135,1\n150.5,0",
        'time,"censored (0=censored, 1=failed)"\n120,1\n135,0\n150.5,1',
        "time,failed,censored\n120,1,0\n135,0,1\n150.5,1,0",
        "Zeit;Ausfall\n120;WAHR\n135;FALSCH\n150,5;WAHR",
        "time\n120\n135+\n150.5",
        "120\n135 +\n150.5\n",
        "120\n>135\n150,5\n",
        "120, 135+, 150.5",
        "# time\n120\n135+\n150.5",
        "# of units,time\n1,120\n1,135+\n1,150.5",
        "#,time\n1,120\n2,135+\n3,150.5",
        "120 135+ 150.5",
        "120\tF\n135\tS\n150.5\tF",
        "time (h)   status\n120   F\n135  S\n150.5 F",
        "| time | status |\n|---|---|\n| 120 | F |\n| 135 | S |\n| 150.5 | F |",
        "time,status\n120 h,F\n135h,S\n150.5 hours,F",
        "time,status\n120:00:00,F\n135:00:00,S\n150:30:00,F",
        "time,cause\n120,pump\n135,none\n150.5,seal",
        "failures,suspensions\n120,135\n150.5,",
        "Failure time,Suspension time\n120,\n,135\n150.5,",
        "Year,Age,Status\n2021,120,F\n2022,135,S\n2022,150.5,F",
    ],
)
def test_one_data_set_in_many_forms(text):
    assert rows(text) == THREE


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("time,failed,removed\n100,2,1\n200,3,0\n300,0,0", {"n": 20}),
        ("time,failed,removed\n300,0,14\n100,2,1\n200,3,", {}),
        ("time,failed,removed,on test\n100,2,1,20\n200,3,0,17\n300,0,0,14", {}),
        ("time,failed,removed,n\n100,2,1,20\n200,3,0,20\n300,0,0,20", {}),
        ("time,failed,removed,on test\n0,0,0,20\n100,2,1,\n200,3,0,\n300,0,0,", {}),
        ("time,No. failed,withdrawn,survivors\n100,2,1,17\n200,3,0,14\n300,0,0,14", {}),
        ("time,failed,removed,remaining\n100,2,1,18\n200,3,0,14\n300,0,0,14", {}),
        ("Units on test: 20\ntime,# failed,# removed\n100,2,1\n200,3,0\n300,0,0", {}),
        ("time,failures (cumulative),removed\n100,2,1\n200,5,0\n300,5,0", {"n": 20}),
    ],
)
def test_inspection_tables(text, options):
    assert rows(text, **options) == LOOKS


def test_noughts_and_ones_are_tallies_only_when_something_says_so():
    assert rows("time,failed\n10,1\n20,0") == [(10, 10, 1), (20, INF, 1)]
    assert rows("time,failed\n10,1\n20,0", n=5) == [(0, 10, 1), (20, INF, 4)]


def test_survivors_at_each_look_are_not_removals():
    assert rows("time,failed,survivors\n10,2,8\n20,3,5") == [(0, 10, 2), (10, 20, 3), (20, INF, 5)]


def test_counts_and_left_censoring():
    expected = [(0, 10, 2), (20, 20, 3), (30, INF, 1234)]
    assert rows('time,status,count\n10,left,2\n20,F,3\n25,F,0\n30,S,"1,234"') == expected
    assert rows("Start,End,Freq\n*,10,2\n20,20,3\n30,*,1234") == expected


@pytest.mark.parametrize(
    ("first", "second", "third"),
    [
        ("2024-01-15", "2024-03-01", "2024-02-01"),
        ("15/01/2024", "01/03/2024", "01/02/2024"),
        ("1/15/24", "3/1/24", "2/1/24"),
        ("15.01.2024", "01.03.2024", "01.02.2024"),
        ("15-Jan-24", "1 March 2024", '"Feb 1st, 2024"'),
        ("20240115", "20240301", "20240201"),
        ("45306", "45352", "45323"),
        ("2024/01/15 12:00 AM", "2024/03/01 00:00", "2024/2/1"),
        ("2024-01-15T01:00+01:00", "2024-03-01T00:00Z", "2024-02-01T00:00Z"),
    ],
)
def test_dates(first, second, third):
    text = f"Start date,Failure date\n{first},{second}\n{third},"
    assert rows(text, as_of=date(2024, 4, 11)) == [(46, 46, 1), (70, INF, 1)]


def test_dates_with_a_status_a_unit_and_a_last_sighting():
    text = "installed,end,status\n2024-01-01,2024-01-03,F\n2024-01-01,2024-01-04,S"
    assert rows(text, unit="h") == [(48, 48, 1), (72, INF, 1)]
    text = "installed,failed,last seen\n2024-01-01,2024-01-03,\n2024-01-01,,2024-01-04"
    assert rows(text) == [(2, 2, 1), (3, INF, 1)]


def test_dataframes_keep_their_types():
    frame = pd.DataFrame(
        {"id": list("abc"), "Hours": [1.234, 135, 2], "event": [True, False, True]}
    )
    assert rows(frame) == [(1.234, 1.234, 1), (2, 2, 1), (135, INF, 1)]
    assert rows(frame.set_index("Hours")) == rows(frame)
    assert rows(pd.Series(["120", "135+", 150.5])) == THREE
    spans = pd.DataFrame({"duration": pd.to_timedelta(["90min", "2D"])})
    assert rows(spans) == [(1.5, 1.5, 1), (48, 48, 1)]
    dates = pd.DataFrame(
        {"start": pd.to_datetime(["2024-01-01"] * 2), "end": pd.to_datetime(["2024-01-09", None])}
    )
    assert rows(dates, as_of="2024-01-11") == [(8, 8, 1), (10, INF, 1)]


@pytest.mark.parametrize("name", ["locomotive", "fans", "cracks"])
def test_shipped_data_survive_every_round_trip(name):
    data = getattr(rb.datasets, name)()
    assert rb.read_life_data(data.to_frame()) == data
    assert rb.read_life_data(data.to_frame().to_csv()) == data
    assert pickle.loads(pickle.dumps(rb.read_life_data(data.to_frame()))) == data


def test_a_file_gives_the_fit_that_scipy_gives():
    times = np.round(stats.weibull_min(1.7, scale=900).rvs(60, random_state=1), 1)
    text = "\n".join("1000+" if time > 1000 else str(time) for time in times)
    censored = stats.CensoredData.right_censored(np.minimum(times, 1000), times > 1000)
    shape, _, scale = stats.weibull_min.fit(censored, floc=0)
    life = rb.fit(rb.read_life_data(text), rb.Weibull).life
    assert (life.shape, life.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_paths_open_files_and_bytes(tmp_path):
    text = "time\n120\n135+\n150.5"
    path = tmp_path / "données 1.CSV"
    path.write_text(text)
    with path.open("rb") as file:
        for source in (path, str(path), file, io.StringIO(text), text.encode()):
            assert rows(source) == THREE
    assert rb.read_life_data(path).source.name == "données 1.CSV"
    with pytest.raises(FileNotFoundError):
        rb.read_life_data(str(tmp_path / "absent.csv"))
    with pytest.raises(TypeError, match="source must be"):
        rb.read_life_data(12)


def test_the_source_says_how_the_file_was_understood():
    text = "Rig 4\n<b>id</b>;Time [h];Censored\na;12,5;0\n# moved\nb;20;1\nTotal;32,5;"
    source = rb.read_life_data(text, skip_rows=6).source
    assert (source.layout, source.rows, source.unit) == ("time and status", 2, "hours")
    assert dict(source.columns) == {"time": "Time [h]", "status": "Censored"}
    for part in ("semicolons", "header is row 2", "row 4", "row 6", "comma", "'0' means failed"):
        assert part in repr(source)
    assert "&lt;b&gt;id" in source._repr_html_()


def test_large_numbers_are_not_taken_for_dates():
    assert rows("lower,upper\n21000.125,20240115") == [(21000.125, 20240115, 1)]


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_long_files_of_dates(form):
    rng = np.random.default_rng(2)
    start = pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 10**6, 25_000), "min")
    minutes = rng.integers(1, 10**6, 25_000)
    end = start + pd.to_timedelta(minutes, "min")
    lines = [f"{a},{b}" for a, b in zip(start.strftime(form), end.strftime(form), strict=True)]
    data = rb.read_life_data("\n".join(["start,end", *lines, "1 Jan 2020,2 Jan 2020"]), unit="min")
    assert data.lower.tolist() == [*minutes, 1440]


@pytest.mark.parametrize(
    "text",
    [
        ("Time,Units,Status\n100,h,F\n200,hours,S"),
        ("Hours,Failure mode\n100,wear\n200,did not fail"),
        ("Hours,Censored (0=yes 1=no)\n100,1\n200,0"),
        ("Hours,Failed (0=yes)\n100,0\n200,1"),
    ],
)
def test_less_usual_ways_to_mark_one_failure_and_one_survivor(text):
    assert rb.read_life_data(text) == rb.LifeData([100, 200], [100, None])


@pytest.mark.parametrize("columns", [None, {"count": "Failures"}])
def test_tallies_beside_failure_times_are_exact(columns):
    text = "Failure time,Failures,Suspensions\n100,1,0\n230,2,0\n500,0,10"
    expected = rb.LifeData([100, 230, 500], [100, 230, None], [1, 2, 10])
    assert rb.read_life_data(text, columns=columns) == expected
