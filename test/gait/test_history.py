import contextlib
import json
import shutil
import sqlite3
from datetime import date

import numpy as np
import pytest

from kinaware.database import Database
from kinaware.gait.history.trend import trends
from kinaware.gait.settings import TrendSettings
from kinaware.gait.store import _MIGRATIONS, GaitHistory
from kinaware.gait.tally import Tally
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.shoes import Walk, shoes
from support import shared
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


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_steady_weeks_with_days_off_and_two_bad_days_raise_nothing(seed):
    weeks = [*[WELL] * 12, None, (0.04, 0.2), (0.04, 0.2), *[WELL] * 13]
    assert first_changes(live_through(None, weeks, seed=seed)) == {}


@pytest.mark.slow
def test_a_slow_decline_and_a_new_limp_are_each_told():
    declining = first_changes(live_through(None, [(max(n - 9, 0) * 0.002, 0) for n in range(28)]))
    assert (list(declining), 15 < declining["stride_cv_pct"] < 25) == (["stride_cv_pct"], True)
    days = live_through(None, [*[WELL] * 10, (0, -0.1), None, *[(0, -0.1)] * 9])
    assert first_changes(days) == {"swing_asymmetry_pct": 14, "step_asymmetry_pct": 14}
    assert not any(t.changed for t in trends(days, TrendSettings(baseline_from="2026-03-11")))


def days_at(speeds_m_s):
    """From 1 March, a day of 100 strides at each speed."""
    times = np.array([100, 100, 0.04, 99])
    return {
        date(2026, 3, day): Tally(
            sums={"left_stride": times, "left_length": np.array([100, 100 * speed, 100])}
        )
        for day, speed in enumerate(speeds_m_s, 1)
    }


@pytest.mark.parametrize(
    ("later_m_s", "told"),
    [([1.0] * 3, {"speed_m_s": 10}), ([1.03] * 9, {}), ([1.4] * 9, {}), ([0.8, 0.8, 1.1] * 3, {})],
)
def test_only_a_lasting_loss_of_a_tenth_of_a_metre_a_second_is_a_change(later_m_s, told):
    scattered = [1.1, 1.04, 1.16, 1.1, 1.05, 1.15, 1.1]
    assert first_changes(days_at(scattered + later_m_s)) == told


def test_a_loss_that_hovers_at_the_margin_stays_one_change_until_it_is_over():
    speeds_m_s = [1.1] * 7 + [0.99, 0.98, 0.99, 1.02, 0.99, 0.98, 0.99]
    assert trends(days_at(speeds_m_s), TrendSettings())[0].changed[0] == date(2026, 3, 8)
    assert not trends(days_at([*speeds_m_s, 1.09]), TrendSettings())[0].changed


@pytest.mark.slow
def test_speed_gets_its_own_baseline_when_gyroscopes_come_later(kinaware, tmp_path):
    store, out = tmp_path / "g.db", tmp_path / "r.html"
    days = live_through(store, [WELL] * 3 + [(0, 0, 0)] * 7 + [(0, 0, 0.15)] * 3)
    assert first_changes(days) == {"speed_m_s": 13}
    assert kinaware("report", "gait", store, "--out", out, "--days", 3)[0] == 0
    assert "Walking speed has fallen: 0.9" in out.read_text()
    assert "Walking speed was 0.9" in out.read_text()


def rows_of(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as sql:
        return sql.execute(statement).fetchall()


@pytest.fixture(params=["made here", "of release 0.1"])
def format_1(request, tmp_path):
    path = tmp_path / "old.db"
    if request.param == "of release 0.1":
        return shutil.copyfile(shared("released/0.1/gait.db"), path)
    live_through(tmp_path / "new.db", [WELL])
    Database(path, "gait history", _MIGRATIONS[:1]).close()
    with contextlib.closing(sqlite3.connect(path)) as sql, sql:
        for table, key in (("bouts", "start"), ("days", "day")):
            rows = rows_of(tmp_path / "new.db", f"SELECT person, {key}, tally FROM {table}")
            sql.executemany(f"INSERT INTO {table} VALUES (?, ?, ?)", rows)
    return path


def test_a_history_of_format_1_keeps_every_row_and_takes_speeds(format_1):
    assert rows_of(format_1, "PRAGMA user_version") == [(1,)]
    before = {table: rows_of(format_1, f"SELECT * FROM {table}") for table in ("bouts", "days")}
    with contextlib.closing(GaitHistory(format_1)) as history:
        (person,) = history.people()
        old = sum(history.days(person).values(), Tally()).figures()
    assert (old["speed_m_s"], old["left_stride_s"]) == (None, pytest.approx(1.2, abs=0.05))
    assert rows_of(format_1, "PRAGMA user_version") == [(2,)]
    for table, rows in before.items():
        assert rows_of(format_1, f"SELECT * FROM {table}") == [(*row, None, None) for row in rows]

    new = sum(live_through(format_1, [(0, 0, 0)], person, seed=1).values(), Tally()).figures()
    assert new["strides"] > old["strides"]
    assert new["stride_length_m"] == pytest.approx(1.3, abs=0.03)
    measured = rows_of(format_1, "SELECT speed_m_s FROM days WHERE speed_m_s IS NOT NULL")
    assert measured == [(pytest.approx(new["speed_m_s"]),)]


def test_a_history_that_cannot_be_migrated_can_still_be_reported(format_1, kinaware, tmp_path):
    with contextlib.closing(sqlite3.connect(format_1, isolation_level=None)) as writer:
        writer.execute("BEGIN IMMEDIATE")
        assert kinaware("report", "gait", format_1, "--out", tmp_path / "r.html")[0] == 0
    assert "Walking speed was not measured" in (tmp_path / "r.html").read_text()
    assert rows_of(format_1, "PRAGMA user_version") == [(1,)]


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
