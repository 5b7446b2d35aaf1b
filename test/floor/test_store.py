import contextlib
import csv
import io
import json
import sqlite3
from dataclasses import replace

import numpy as np
import pytest

from kinaware.database import Database
from kinaware.errors import KinawareError
from kinaware.floor.events import Movement
from kinaware.floor.store import MovementStore, Query
from kinaware.signal.samples import Samples

T = 1_800_000_000.0
TRACE = Samples(T + np.array([0.0, 0.5]), {"fz": np.array([700.0, 1400.0])})
JUMP = Movement(
    T, "j", "jump", T, T + 1, "=a'; --", 1.0, 2.0, measures={"flight_s": 0.5}, trace=TRACE
)
STEP = Movement(T, "s", "step", T + 100, T + 101, x_m=-3.0, y_m=0.0, chain="c")


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(MovementStore(tmp_path / "m.db")) as store:
        store.save([STEP, JUMP])
        yield store


def test_a_movement_comes_back_whole_and_only_a_newer_revision_replaces_it(store):
    found = store.get("j")
    assert (found, found.trace.channels["fz"].tolist(), found.trace.t[1]) == (
        JUMP,
        [700, 1400],
        T + 0.5,
    )
    newer = replace(JUMP, revision=1, next="s")
    assert (store.save([newer, JUMP]), store.get("j"), store.get("x")) == ([newer], newer, None)


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        (Query(), "js"),
        (Query(since=T + 1), "s"),
        (Query(until=T + 1), "j"),
        (Query(label="step"), "s"),
        (Query(tile=JUMP.tile), "j"),
        (Query(chain="c"), "s"),
        (Query(near_m=(1.2, 2.0, 0.3)), "j"),
        (Query(limit=1), "j"),
        (Query(label="' OR 1 --"), ""),
    ],
)
def test_queries(store, query, ids):
    assert "".join(each.id for each in store.find(query)) == ids


def test_the_command_lists_fetches_and_exports(store, kinaware):
    def run(*words):
        return kinaware("movements", "--store", store.name, *words)

    assert "flight_s 0.5" in run()[1]
    assert json.loads(run("--json", "--since", "2027-01-15T08:00:30Z")[1])["id"] == "s"
    (row,) = csv.DictReader(io.StringIO(run("--csv", "--kind", "jump")[1]))
    assert (row["tile"], row["flight_s"]) == ("'=a'; --", "0.5")
    assert run("j", "--csv")[1].split()[2].startswith("1800000000.5,1400.0")
    for words, cause in (
        (["x"], "no movement has the id 'x'"),
        (["--since", "May"], "'May' is neither"),
    ):
        status, _, error = run(*words)
        assert (status > 0, cause in error, error.count("\n")) == (True, True, 1)
    assert "there is no movement store here" in kinaware("movements")[2]


def test_a_locked_or_full_store_says_so_and_keeps_what_it_has(store):
    with contextlib.closing(sqlite3.connect(store.name)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(KinawareError, match=r"m\.db: database is locked by another program"):
            store.save([replace(STEP, id="new")])
        assert store.get("s") == STEP
    with store._database.reading() as sql:
        sql.execute("PRAGMA max_page_count = 1")
    with pytest.raises(KinawareError, match="full"):
        store.save(replace(JUMP, id=str(number)) for number in range(500))
    assert [each.id for each in store.find(Query())] == ["j", "s"]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 9", "format 9 is newer"),
        ("PRAGMA application_id = 5", "is no movement store"),
    ],
)
def test_a_newer_or_foreign_file_is_left_as_it_is(store, tmp_path, statement, cause):
    store.close()
    with contextlib.closing(sqlite3.connect(store.name)) as other:
        other.execute(statement)
    before = (tmp_path / "m.db").read_bytes()
    with pytest.raises(KinawareError, match=cause):
        MovementStore(tmp_path / "m.db")
    assert (tmp_path / "m.db").read_bytes() == before


def test_a_migration_keeps_the_rows_and_a_failed_one_changes_nothing(tmp_path):
    first = [["CREATE TABLE a (x)", "INSERT INTO a VALUES (1)"]]
    Database(tmp_path / "d", "test", first).close()
    with pytest.raises(KinawareError, match="syntax"):
        Database(tmp_path / "d", "test", [*first, ["DELETE FROM a", "nonsense"]])
    with Database(tmp_path / "d", "test", [*first, ["ALTER TABLE a ADD y"]]).reading() as sql:
        assert sql.execute("SELECT * FROM a").fetchall() == [(1, None)]
