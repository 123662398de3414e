"""A file as people save it gives the same data as a clean one."""

import codecs
import io
import random
from datetime import datetime, timedelta

import numpy as np
import pytest
from openpyxl import Workbook

import reliabook as rb


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("seed", range(150))
def test_any_mixture_of_habits(seed):
    choose = random.Random(seed).choice
    rng = np.random.default_rng(seed)
    times = np.round(10 ** rng.uniform(0, 7, 12), 2)
    failed, count = rng.random(12) < 0.6, rng.integers(1, 9, 12)

    decimal = choose(".,")
    group = choose(["", " ", "\xa0", "'", "," if decimal == "." else "."])
    delimiter, case, pad = choose(",;\t"), choose([str, str.upper, str.lower]), choose(["", " "])
    heading, yes, no = choose(
        [
            ("Status", "F", "S"),
            ("Event", "1", "0"),
            ("Censored", "No", "Yes"),
            ("Failed", "True", "False"),
        ]
    )
    table = [["Série", "Time (h)", heading, "Count"]]
    for row in range(12):
        time = f"{times[row]:,.2f}".translate({ord(","): group, ord("."): decimal})
        table.append([f"é{row}", time, yes if failed[row] else no, str(count[row])])
    order = rng.permutation(4)
    lines = [
        delimiter.join(
            pad + case(f'"{row[at]}"' if delimiter in row[at] else row[at]) + pad for at in order
        )
        for row in table
    ]
    lines.insert(choose(range(1, 13)), choose(["", "  ", delimiter * 3]))
    lines = choose([[], ["Endurance test, rig 2; März", ""], [f"Test time{delimiter}1000"]]) + lines
    text = choose(["\n", "\r\n", "\r"]).join(lines) + choose(["", "\n", "\n\n"])
    encoding = choose(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
    )
    assert rb.read_life_data(text.encode(encoding)) == rb.LifeData.from_times(times, failed, count)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Kühler", "Gehäuse"]),
        ("cp1251", ["насос высокого давления", "клапан"]),
        ("cp1250", ["łożysko główne", "wałek"]),
    ],
)
def test_code_pages_keep_names(encoding, names):
    text = f"time;causes\n10;{names[0]}\n20;{names[1]}"
    data = rb.read_masked_data(text.encode(encoding))
    assert set(data.components) == set(names)
    assert "detected" in data.source.format
    assert rb.read_masked_data(text.encode(encoding), encoding=encoding) == data


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\ntime;status\n1200;F\n1350;S",
        "time,status,\n1200,F,\n1350,S,",
        "time,status\nh,\n1200,F\n1350,S",
        "time,status\n1200,F\n\ufefftime,status\n1350,S",
        'time,status\n"=""1200""",F\n\'1350,S',
        "time,status\n1.2E+03,F\n\uff11\uff13\uff15\uff10,S",
        'time,note,status\n1200,"two\nlines",F\n1350,6" pipe,S',
    ],
)
def test_export_habits(text):
    data = rb.read_life_data(codecs.BOM_UTF8 + text.encode())
    assert data == rb.LifeData([1200, 1350], [1200, None])


def test_workbook_with_a_title_a_cover_sheet_and_mixed_cells():
    rows = [
        ["Rig 4"],
        [],
        [None, "Hours", "Failed"],
        [None, 1.234, True],
        [],
        [None, "20,5", False],
    ]
    data = rb.read_life_data(workbook(Cover=[["Read me"]], Results=rows))
    assert data == rb.LifeData([1.234, 20.5], [1.234, None])
    assert "'Results'" in data.source.format


def test_workbook_dates_and_durations():
    rows = [["start", "end"], [datetime(2024, 3, 4), datetime(2024, 4, 3, 12)]]
    assert rb.read_life_data(workbook(A=rows)).lower.tolist() == [30.5]
    rows = [["time"], [timedelta(hours=130, minutes=30)]]
    assert rb.read_life_data(workbook(A=rows)).lower.tolist() == [130.5]


def test_two_likely_sheets_need_a_choice():
    content = workbook(Old=[["time"], [1]], New=[["time"], [2]])
    with pytest.raises(ValueError, match=r"'Old', 'New'.*sheet="):
        rb.read_life_data(content)
    assert rb.read_life_data(content, sheet="new").lower.tolist() == [2]
    with pytest.raises(ValueError, match="no sheet 'Newer'"):
        rb.read_life_data(content, sheet="Newer")


def test_a_formula_without_a_result_is_not_a_survivor():
    with pytest.raises(ValueError, match="Row 4, column 'upper': 'a formula with no saved"):
        rb.read_life_data(workbook(A=[["lower", "upper"], [5, 5], [], [7, "=A4"]]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(100), "old-style"),
        (b"%PDF-1.7", "PDF"),
        (workbook(A=[["time"], [1]])[:500], "damaged"),
        (bytes(range(256)) * 4, "Save"),
    ],
    ids=["xls", "pdf", "cut short", "binary"],
)
def test_other_kinds_of_file(content, message):
    with pytest.raises(ValueError, match=message):
        rb.read_life_data(content)


def test_a_stray_byte_leaves_the_rest_as_utf8():
    content = "time,causes,note\n5,Kühlgehäuse,20 ".encode() + b"\xb0C"
    assert rb.read_masked_data(content).components == ("Kühlgehäuse",)
