import csv
import io
import shutil
import sqlite3
import struct
import subprocess
import sys
from collections import Counter
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

import pytest

from kinaware import erasing
from kinaware.care.store import AlertStore
from kinaware.gait.store import GaitHistory
from kinaware.home.history import FILE_NAMES, History
from kinaware.home.vitals import Reading, Thinner
from support import shared
from support.week import NOTICE, PERSON, at, live_a_week, walk


@pytest.fixture
def paths(tmp_path):
    return live_a_week(tmp_path)


def exported(paths):
    return list(csv.DictReader(io.StringIO(History(paths).as_csv())))


def test_days_and_weeks_add_up_and_speed_is_pooled_over_strides(paths):
    with closing(GaitHistory(paths["walks"])) as store:
        store.save("other", [walk(at(1, 9), 0.5, strides=30), walk(at(1, 10), 1.0, strides=10)])
    overview = History(paths).overview(date.today())
    assert [day["rises"] for day in overview["days"][:8]] == [0, 3, 4, 5, 6, 7, 8, 0]
    assert overview["days"][1]["walks"] == {
        PERSON: {"count": 3, "speed_m_s": pytest.approx(0.75)},
        "other": {"count": 2, "speed_m_s": pytest.approx(0.625)},
    }
    assert overview["days"][4]["temperature_c"]["high"] == 38.1
    for name, total in (("falls", 3), ("other_alerts", 1), ("rises", 42)):
        assert [sum(row[name] for row in overview[by]) for by in ("days", "weeks")] == [total] * 2
    assert [alert["ending"] for alert in overview["alerts"]] == [
        "Still open.",
        "A notice, which needed no answer.",
        "Ended by the person, who got up, after 12 s.",
        "Acknowledged by the carer, after 4 min.",
        "Ended by the person, with a gesture, after 5 s.",
    ]


def test_an_export_has_everything_and_no_formula(paths):
    rows = exported(paths)
    kinds = Counter(row["what"] for row in rows)
    assert [kinds[each] for each in ("fall", "walk", "chair_rise", "vital_signs")] == [
        3,
        21,
        42,
        21,
    ]
    assert {row["person"] for row in rows} == {"", f"'{PERSON}"}
    assert f"'{NOTICE}" in {row["text"] for row in rows}


def test_erasing_leaves_no_trace_in_files_that_a_node_holds_open(paths, tmp_path):
    def traces():
        held = b"".join(path.read_bytes() for path in tmp_path.iterdir())
        secrets = (PERSON.encode(), b"A fall was noticed", b"armchair", struct.pack(">d", 38.1))
        return [secret in held for secret in (*secrets, struct.pack("<f", 712.5) * 3)]

    with closing(AlertStore(paths["alerts"])) as held_open:
        held_open.save(held_open.between())  # now they are in the write-ahead log too
        assert all(traces())
        (history := History(paths)).erase()
        assert (history.problems, any(traces())) == ({}, False)
        assert [alert.state for alert in held_open.between()] == ["raised"]
    assert [row["what"] for row in exported(paths)] == ["sensor_silent"]


def test_erasing_what_is_old_keeps_the_day_that_is_named(paths):
    before = History(paths).overview(date.today())["days"]
    History(paths).erase(date.today() - timedelta(5))
    after = History(paths).overview(date.today())["days"]
    assert (after[:6], after[6]["rises"], after[6]["walks"]) == (before[:6], 0, {})
    assert exported(paths)[0]["time"].startswith(after[5]["first"])


def test_erasing_says_so_if_a_reader_keeps_traces_alive(paths, monkeypatch):
    monkeypatch.setattr(erasing, "_READER_PATIENCE_S", 0.0)
    with closing(sqlite3.connect(paths["vitals"], isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM readings").fetchone()
        (history := History(paths)).erase()
    assert list(history.problems) == ["vitals"]
    assert "erase again" in history.problems["vitals"]


def test_a_damaged_or_missing_store_costs_the_others_nothing(paths):
    paths["walks"].write_bytes(damaged := b"not a database" * 99)
    paths["vitals"].unlink()
    history = History(paths)
    assert history.overview(date.today())["days"][1]["rises"] == 3
    history.erase()
    assert list(history.problems) == ["walks"]
    assert (paths["walks"].read_bytes(), paths["vitals"].exists()) == (damaged, False)


@pytest.mark.parametrize("tally", ["{", "[]", '{"sums": 1}', '{"sums": {}, "new": 1}'])
def test_a_damaged_row_costs_only_its_store(paths, tally):
    with closing(sqlite3.connect(paths["walks"])) as sql, sql:
        sql.execute("UPDATE days SET tally = ?", [tally])
    history = History(paths)
    assert history.overview(date.today())["days"][1]["rises"] == 3
    assert history.problems == {"walks": f"{paths['walks']}: a row is damaged"}


def test_reading_beside_a_node_in_one_process_leaves_it_its_locks(paths):
    """Without them, the next program to close the store would delete the node's log."""
    other = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); print(*c.execute(sys.argv[2]))"

    def counted_by_another_program():
        words = [sys.executable, "-c", other, paths["alerts"], "SELECT count(*) FROM alerts"]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout

    with closing(AlertStore(paths["alerts"])) as node:
        History(paths).overview(date.today())
        assert counted_by_another_program() == "(5,)\n"
        node.save([replace(node.between()[0], id="later")])
        assert counted_by_another_program() == "(6,)\n"


def test_the_stores_of_release_0_1_are_shown_exported_and_erased(tmp_path):
    paths = {name: tmp_path / FILE_NAMES[name] for name in ("alerts", "walks", "movements")}
    for path in paths.values():
        shutil.copyfile(shared(f"released/0.1/{path.name}"), path)
    rows = exported(paths)
    kinds = Counter(row["what"] for row in rows)
    assert (kinds["sensor_silent"], kinds["chair_rise"], kinds["walk"] > 0) == (1, 1, True)
    history = History(paths)
    weeks = history.overview(date.fromisoformat(rows[-1]["time"][:10]))["weeks"]
    walks = sum(each["count"] for week in weeks for each in week["walks"].values())
    assert walks == kinds["walk"]
    assert [sum(week[name] for week in weeks) for name in ("other_alerts", "rises")] == [1, 1]
    history.erase()
    assert (history.problems, [row["what"] for row in exported(paths)]) == ({}, ["sensor_silent"])


def test_a_streaming_thermometer_is_thinned_but_a_change_is_kept():
    thinner = Thinner(every_s=300)
    stream = (Reading("temperature_c", t, 36.6 if t < 400 else 37.4) for t in range(800))
    assert [each.t for each in stream if thinner.keeps([each])] == [0, 300, 400, 700]
