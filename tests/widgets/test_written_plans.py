"""The one-page plan: its numbers, its code, and what becomes of a user's text."""

import re
from base64 import b64decode
from html import unescape
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.widgets.planner import write_plan

COSTS = {"budget": 9000, "unit_cost": 40, "setup_cost": 150.5, "inspection_cost": 12}
ANSWERS = {
    "sample size": {"end": 90, "factor": 1.4, "confidence": 0.9, "fraction": 0.05},
    "demonstration": {"time": 40, "end": 75.5, "reliability": 0.92, "failures": 2},
    "inspection": {"end": 200, "step": 12.5, **COSTS},
    "acceptance": {"limit": 40, "good": 0.02, "bad": 0.2, "producer": 0.1, "stop": 0.6, "end": 120},
}
LIFE = rb.Weibull(scale=180, shape=2.3)


def code_in(page, kind):
    return unescape(re.search(rf'<pre class="{kind}">(.*?)</pre>', page, re.DOTALL)[1])


def table_columns(page):
    table = re.search(r'<table class="numbers">.*?<tbody>(.*?)</tbody>', page)[1]
    rows = [re.findall("<td>(.*?)</td>", row) for row in table.split("</tr>")[:-1]]
    return [" ".join(column) for column in zip(*rows, strict=True)]


@pytest.mark.parametrize("family", [rb.Weibull, rb.Lognormal, rb.Loglogistic])
@pytest.mark.parametrize("kind", ANSWERS)
def test_the_code_on_the_page_prints_the_numbers_on_the_page(kind, family, capsys):
    fit = rb.fit(rb.datasets.locomotive(), family)
    plan = write_plan(kind, fit, runs=2000, seed=7, **ANSWERS[kind])
    made = {}
    exec(code_in(plan.html, "plan-code"), made)
    printed = capsys.readouterr().out

    assert printed.splitlines()[1:] == table_columns(plan.html)
    figures = re.findall("<span><b>(.*?)</b>", plan.html)
    assert len(figures) >= 3
    assert set(figures) <= set(re.findall(r"[\d,.]*\d%?", printed))
    if kind == "inspection":
        assert all(f"{time:g}" in plan.headline for time in made["plan"].times)
    if kind == "acceptance":
        assert f"failure {made['plan'].r} " in plan.headline
        assert f" {made['plan'].k} σ" in plan.html

    exec(code_in(plan.html, "fit-code"), {})
    refitted = capsys.readouterr().out
    assert refitted.strip() == f"{made['life']!r} {fit.interval(rb.Quantile(0.1))!r}"


def test_a_large_data_set_is_named_and_not_listed(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.savetxt("it's big.csv", LIFE.sample(3000, seed=1), header="hours", comments="")
    fit = rb.fit(rb.read_life_data("it's big.csv"))
    plan = write_plan("demonstration", fit, time=40, end=60)
    assert "60 hours" in plan.headline
    assert len(plan.html) < 200_000
    exec(code_in(plan.html, "fit-code"), {})
    assert repr(fit.life) in capsys.readouterr().out


def test_a_demonstration_agrees_with_the_binomial():
    plan = write_plan("demonstration", LIFE, time=40, end=80, failures=1)
    failing = 1 - 0.9 ** (2**2.3)
    n = next(n for n in range(2, 99) if stats.binom.cdf(1, n, failing) <= 0.1)
    assert plan.headline == f"Test {n} units for 80 time units. Pass if no more than 1 fails."
    assert f"chance of {stats.binom.cdf(1, n, LIFE.cdf(80)):.1%}" in plan.html


def test_the_seed_fixes_the_page():
    one, again, other = (
        write_plan("sample size", LIFE, end=90, runs=1000, seed=s) for s in (1, 1, 2)
    )
    assert one.html == again.html
    assert table_columns(one.html) != table_columns(other.html)


def test_text_stays_text():
    text = '<b>R&D</b> "$x^{$" \\$ 時間'
    data = rb.read_life_data("time\t<i>rig</i>\n5\ta\n9\tb\n12+\tc")
    words = {"title": text, "author": text, "notes": text, "unit": text + "\x07"}
    plan = write_plan("demonstration", rb.fit(data), time=1, end=2, **words)
    assert "<b>R" not in plan.html and "<i>" not in plan.html
    assert unescape(re.search("<h1>(.*)</h1>", plan.html)[1]) == text
    assert "R&D" not in plan.code
    picture = b64decode(re.search(r'base64,([^"]*)"', plan.html)[1])
    assert f"Time ({text})" in ElementTree.fromstring(picture).itertext()


@pytest.mark.parametrize(
    ("kind", "life", "answers", "caution"),
    [
        ("demonstration", LIFE, {"time": 100, "end": 100}, "misses the requirement"),
        ("demonstration", LIFE, {"time": 55, "end": 100}, "fails this test"),
        (
            "demonstration",
            rb.fit(rb.datasets.fans()),
            {"time": 500, "end": 3000},
            "leans on the shape",
        ),
        ("sample size", LIFE, {"end": 60, "fraction": 0.5, "factor": 2}, "extrapolation"),
        ("sample size", LIFE, {"end": 70, "factor": 4}, "no estimate"),
        ("acceptance", LIFE, {"limit": 60, "bad": 0.3}, "worse than a good lot"),
        (
            "demonstration",
            rb.fit(rb.read_life_data("5 9 12+")),
            {"time": 1, "end": 2},
            "only 2 failures",
        ),
    ],
)
def test_cautions(kind, life, answers, caution):
    plan = write_plan(kind, life, runs=1000, **answers)
    assert caution in " ".join(plan.cautions)
    assert caution in plan.html


def test_a_sound_plan_has_no_caution():
    assert write_plan("sample size", LIFE, end=120, factor=1.2, runs=2000).cautions == ()


@pytest.mark.parametrize(
    ("kind", "answers", "error", "message"),
    [
        ("burn-in", {}, ValueError, "kind must be"),
        ("sample size", {}, TypeError, "needs end="),
        ("sample size", {"end": 90, "ned": 1}, TypeError, "takes no 'ned'"),
        ("sample size", {"end": "90"}, TypeError, "end must be a number"),
        ("sample size", {"end": 90, "factor": 1}, ValueError, "factor: .*above 1"),
        ("sample size", {"end": 90, "factor": 1.0001}, ValueError, "runs: .*too many to simulate"),
        ("sample size", {"end": 0.001}, ValueError, "end: .*Test for longer"),
        ("inspection", {"end": 90, "step": 5}, TypeError, "needs budget="),
        ("inspection", {"end": 90, "step": 50, **COSTS}, ValueError, "step: "),
        ("inspection", {"end": 9, "step": 1, **COSTS}, ValueError, "budget: No plan"),
        ("acceptance", {"limit": 40, "bad": 0.01}, ValueError, "bad: .*larger share"),
        ("acceptance", {"limit": 40, "bad": 0.022}, ValueError, "bad: .*further apart"),
    ],
)
def test_bad_answers(kind, answers, error, message):
    with pytest.raises(error, match=message):
        write_plan(kind, LIFE, **answers)
