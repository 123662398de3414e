import re

import numpy as np
import pytest

from reliabook.exercises import check, marking

KEYS = """
["4.1"]
answer = 264
hint = "Start from the variance."
mistakes = [{ answer = 263, hint = "Round up." }, { answer = 130, tolerance = 5, hint = "Square." }]

["4.2"]
answer = 0.3
tolerance = 0.01
hint = "Use the survivors."
mistakes = [{ answer = 0.7, hint = "That is the reliability." }]

["4.3"]
answer = 1
"""


@pytest.fixture
def small_keys(tmp_path, monkeypatch):
    (tmp_path / "04.toml").write_text(KEYS)
    monkeypatch.setattr(marking, "KEYS", tmp_path)


@pytest.mark.usefixtures("small_keys")
@pytest.mark.parametrize(
    ("exercise", "answer", "reply"),
    [
        ("4.1", 264, "Right"),
        ("4.1", np.int64(264), "Right"),
        ("4.1", np.array(264.0), "Right"),
        ("4.1", 264.01, "Not yet. Start from the variance."),
        ("4.1", 263, "Not yet. Round up."),
        ("4.1", 134, "Not yet. Square."),
        ("4.1", None, "Replace None with your answer, then run this cell again."),
        ("4.2", 0.29, "Right"),
        ("4.2", 0.31, "Right"),
        ("4.2", 0.3101, "Not yet. Use the survivors."),
        ("4.2", 0.705, "Not yet. That is the reliability."),
    ],
)
def test_replies(capsys, exercise, answer, reply):
    assert check(exercise, answer) is None
    assert capsys.readouterr().out == reply + "\n"


@pytest.mark.usefixtures("small_keys")
@pytest.mark.parametrize(
    ("exercise", "answer", "error", "message"),
    [
        (4.1, 264, TypeError, "exercise must be a str"),
        ("4.9", 1, ValueError, "chapter 4 has one for 4.1, 4.2"),
        ("4.3", 1, ValueError, "lacks 'hint'"),
        ("4.1", "264", TypeError, "answer must be a number"),
        ("4.1", [264], TypeError, "answer must be a number"),
        ("4.1", float("nan"), ValueError, "answer must be finite"),
    ],
)
def test_errors(exercise, answer, error, message):
    with pytest.raises(error, match=message):
        check(exercise, answer)


@pytest.mark.parametrize(("exercise", "entry"), marking.entries().items(), ids=marking.entries())
def test_a_key_tells_right_from_wrong_and_keeps_its_answer(exercise, entry):
    key = marking.key(exercise)
    assert key.reply(entry["answer"]) == "Right"
    for mistake in entry.get("mistakes", []):
        assert key.reply(mistake["answer"]) == f"Not yet. {mistake['hint']}"
    # A small whole number may well turn up in a hint for another reason.
    if entry["answer"] not in range(11):
        hints = " ".join([key.otherwise, *(text for _, _, text in key.ranges)])
        numbers = re.findall(r"\d+(?:\.\d+)?", hints.replace(",", ""))
        assert entry["answer"] not in map(float, numbers)
