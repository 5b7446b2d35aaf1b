"""`analyze --out`."""

import csv
import json

import pytest

from kinaware.cli.study import spool
from kinaware.floor.recogniser import FloorRecogniser
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies import hand, shoes, trips, waist
from support.study import PEOPLE, notes, tables_in, write_study

parquet = pytest.importorskip("pyarrow.parquet")


def rows_of(path):
    if path.suffix == ".parquet":
        return parquet.read_table(path).to_pylist()
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def test_a_movement_is_one_row_with_its_last_word_and_the_index(kinaware, tmp_path):
    study, out = write_study(tmp_path / "study"), tmp_path / "out.parquet"
    _, printed, _ = kinaware("analyze", "floor", study, "--json", "--out", out)
    assert printed == kinaware("analyze", "floor", study, "--json")[1]
    events = [json.loads(line) for line in printed.splitlines()]
    last = {(e["recording"], e["id"]): e for e in events if e.pop("type") == "movement"}
    rows = rows_of(out / "movement.parquet")
    assert len(rows) == len(last) < sum("id" in event for event in events)
    assert all(row | event == row for row, event in zip(rows, last.values(), strict=True))
    jumps = [row for row in rows if row["label"] == "jump"]
    assert [(row["subject"], row["index_label"], row["age_group"]) for row in jumps] == [
        (PEOPLE[n], "visit", f"{n}0") for n in (1, 2, 3)
    ]
    assert [row["height_flight_m"] for row in jumps] == pytest.approx([0.3] * 3, abs=0.02)
    assert rows_of(out / "occupancy.parquet")[0]["index_label"] == "visit"


def test_the_columns_do_not_depend_on_what_happened(kinaware, tmp_path):
    schemas = []
    for count in (1, 4):
        study = write_study(tmp_path / f"study{count}", count)
        kinaware("analyze", "floor", study, "--out", out := study / "out", "--format", "parquet")
        schemas.append(parquet.read_schema(out / "movement.parquet"))
    assert schemas[0] == schemas[1]
    kinds = [schemas[0].field(n).type for n in ("x_m", "foot", "repetition", "clipped", "subject")]
    assert list(map(str, kinds)) == ["double", "string", "int64", "bool", "string"]


def test_csv_keeps_text_as_text_and_lists_every_recording(kinaware, tmp_path):
    study, out = write_study(tmp_path / "study", damaged=True), tmp_path / "out"
    status, printed, _ = kinaware("analyze", "floor", study, "--out", out)
    assert (status, "movement.csv" in printed) == (1, True)
    listed = rows_of(out / "recordings.csv")
    subjects = ["007", "b", "g", "'=1+1", "Zoë, the 2nd", "-2.5"]
    assert [row["subject"] for row in listed] == subjects
    assert [row["recording"] for row in listed if row["refusal"]] == ["bad.csv", "gone.csv"]
    assert [row["events"] == "0" for row in listed] == [bool(row["refusal"]) for row in listed]
    assert "without load" in listed[3]["warnings"]
    assert {row["subject"] for row in rows_of(out / "movement.csv")} == set(subjects) - {"b", "g"}


def test_a_weight_in_kilograms_does_not_pass_for_newtons(kinaware, tmp_path):
    study = write_study(tmp_path / "study", 1)
    (study / "index.csv").write_text("file,weight (kg)\nr0.csv,60\n")
    kinaware("analyze", "floor", study, "--out", tmp_path / "out")
    (row,) = rows_of(tmp_path / "out/recordings.csv")
    assert float(row["index_weight_n"]) == pytest.approx(588.4, abs=0.1)


def test_nested_values_and_types_that_never_occur(kinaware, tmp_path):
    def tables(task, samples, *words):
        write_csv(path := tmp_path / f"{task}.csv", [samples])
        assert kinaware("analyze", task, path, "--out", tmp_path / task, *words)[0] == 0
        return {each.stem: rows_of(each) for each in (tmp_path / task).glob("*.csv")}

    last = tables("mode", trips.trip([("walking", 20)], 25))["mode"][-1]
    assert float(last["probabilities_walking"]) > 0.5
    performed = hand.perform([("come", 1.5), ("sit", 1.5)], seed=20).samples
    sequence = tables("gesture", performed, "--set", "corrected=true")["gesture_sequence"]
    assert json.loads(sequence[0]["labels"]) == ["come", "sit"]
    assert tables("fall", waist.waist(5, 100))["fall"] == []
    assert (tmp_path / "fall/fall.csv").read_text().startswith("recording,emitted,t,confidence")
    gait = tables("gait", shoes.shoes([shoes.Walk(10)])[0][0])
    assert int(gait["gait_summary"][-1]["left_strides"]) <= len(gait["stride"]) == 10


def test_a_column_that_first_shows_late_is_in_the_table(kinaware, tmp_path, monkeypatch):
    study, out = write_study(tmp_path / "study"), tmp_path / "out.parquet"
    monkeypatch.setattr("kinaware.cli.study.tables.declared_kinds", lambda task: {})
    kinaware("analyze", "floor", study, "--out", out)
    rows = rows_of(out / "movement.parquet")
    assert [row["jump_kind"] for row in rows if row["label"] == "jump"] == ["vertical"] * 3
    assert len({(row["recording"], row["id"]) for row in rows}) == len(rows)


def test_several_cores_give_what_one_does(kinaware, tmp_path):
    study = write_study(tmp_path / "study", damaged=True)
    results = []
    for jobs in (1, 2):
        words = ["--json", "--jobs", jobs, "--out", out := tmp_path / f"out{jobs}"]
        status, printed, err = kinaware("analyze", "floor", study, *words)
        results.append((status, printed, notes(err), tables_in(out)))
    status, printed, err = kinaware("analyze", "floor", study, "--json")
    assert results[0] == results[1] == (status, printed, notes(err), tables_in(out))
    assert len(notes(err)) == 5


def test_a_fault_of_ours_costs_one_recording_and_not_its_earlier_events(
    kinaware, tmp_path, monkeypatch
):
    study, finished = write_study(tmp_path / "study"), []
    sound = kinaware("analyze", "floor", study, "--json")[1]

    def finish(self):
        finished.append(self)
        return [] if len(finished) != 2 else 1 / 0

    monkeypatch.setattr(FloorRecogniser, "finish", finish)
    monkeypatch.setattr(spool, "_LONGEST_WAIT_S", 1000)
    for words in ([], ["--out", tmp_path / "out"]):
        finished.clear()
        status, printed, err = kinaware("analyze", "floor", study, "--json", *words)
        assert (status, printed) == (1, sound)
        assert "r1.csv: kinaware failed on it (ZeroDivisionError" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--out {study}", "holds other files"),
        ("--out {study}/r0.csv", "is a file"),
        ("--format parquet", "give --out too"),
        ("--scheduler=", "needs an address"),
        ("--scheduler x --jobs 2", "--jobs is for this machine"),
    ],
)
def test_a_refusal_is_one_line_and_loses_nothing(kinaware, tmp_path, words, cause):
    before = tables_in(study := write_study(tmp_path / "study", 1))
    status, out, err = kinaware("analyze", "floor", study, *words.format(study=study).split())
    assert (status > 0, out, len(err.splitlines()), cause in err) == (True, "", 1, True)
    assert tables_in(study) == before
