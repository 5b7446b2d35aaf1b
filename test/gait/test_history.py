import json
from datetime import date

import pytest

from kinaware.gait.history.trend import trends
from kinaware.gait.settings import TrendSettings
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.shoes import Walk, shoes
from support.weeks import live_through

WELL = (0.0, 0.0)


def first_changes(days):
    """The day on which each figure would have been told of."""
    told = {}
    for today in days:
        for trend in trends(
            {day: each for day, each in days.items() if day <= today}, TrendSettings()
        ):
            if trend.changed:
                told.setdefault(trend.figure, today.day)
    return told


@pytest.mark.parametrize("seed", [0, 1])
def test_steady_weeks_with_days_off_and_two_bad_days_raise_nothing(seed):
    weeks = [*[WELL] * 12, None, (0.04, 0.2), (0.04, 0.2), *[WELL] * 13]
    assert first_changes(live_through(None, weeks, seed=seed)) == {}


def test_a_slow_decline_and_a_new_limp_are_each_told():
    declining = first_changes(live_through(None, [(max(n - 9, 0) * 0.002, 0) for n in range(28)]))
    assert (list(declining), 15 < declining["stride_cv_pct"] < 25) == (["stride_cv_pct"], True)
    days = live_through(None, [*[WELL] * 10, (0, -0.1), None, *[(0, -0.1)] * 9])
    assert first_changes(days) == {"swing_asymmetry_pct": 14, "step_asymmetry_pct": 14}
    assert not any(t.changed for t in trends(days, TrendSettings(baseline_from="2026-03-11")))


def test_the_same_walks_are_stored_once_and_people_are_kept_apart(tmp_path):
    once = live_through(tmp_path / "g.db", [WELL], "a")[date(2026, 3, 1)]
    live_through(tmp_path / "g.db", [(0, 0.3)], "b")
    again = live_through(tmp_path / "g.db", [WELL], "a")[date(2026, 3, 1)]
    assert (again.figures(), again.bouts) == (once.figures(), 3)


def test_the_report_of_a_history(kinaware, tmp_path):
    store, out = tmp_path / "g.db", tmp_path / "r.html"
    live_through(store, [WELL] * 7 + [(0, 0.15)] * 4, "<b>")
    assert kinaware("report", "gait", store, "--out", out, "--days", 3)[0] == 0
    page = out.read_text()
    for text in (
        "no diagnosis",
        "&lt;b&gt;",
        "has changed",
        "since 2026-03-08",
        "right foot was in the air",
    ):
        assert text in page
    assert ("<b>" in page, "http" in page, page.count("<img")) == (False, False, 2)
    assert "choose --person from '<b>'" in kinaware("report", "gait", store, "--person", "x")[2]
    assert "left alone" in kinaware("report", "gait", store, "--out", store)[2]
    assert "there is no gait history" in kinaware("report", "gait")[2]


def test_the_commands_on_recordings(kinaware, tmp_path):
    for name in "ab":
        feet, truth = shoes([Walk()], seed=ord(name))
        for foot in feet:
            write_csv(tmp_path / f"{name}_{foot.side}.csv", [foot])
        rows = "".join(f"{start},{end},{side}\n" for start, end, side in truth)
        (tmp_path / f"{name}.labels.csv").write_text(f"start,end,label\n{rows}")
    rows = "".join(f"{n}_left.csv,{n}_right.csv,{n}\n" for n in "ab")
    (tmp_path / "index.csv").write_text(f"left,right,subject\n{rows}")
    lone, model = tmp_path / "a_right.csv", tmp_path / "m"
    assert kinaware("train", "gait", tmp_path, "--out", model)[0] == 0
    lines = kinaware("analyze", "gait", lone, "--json", "--model", model)[1].splitlines()
    assert [json.loads(line).get("side") for line in lines] == ["right"] * 20 + [None] * 2
    assert "overall" in kinaware("analyze", "gait", tmp_path, "--plot", tmp_path / "p.png")[1]
    assert (
        json.loads(kinaware("evaluate", "gait", tmp_path, "--json")[1].splitlines()[2])["f1"] == 1
    )
    assert kinaware("report", "gait", lone, "--out", tmp_path / "r.html")[0] == 0
    assert "swing times were alike" in (tmp_path / "r.html").read_text()
    assert "lists 2 subjects" in kinaware("report", "gait", tmp_path)[2]
