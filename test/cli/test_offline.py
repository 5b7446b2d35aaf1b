import json
import os
import subprocess
import sys

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.recordings.reader import read_recording
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.hand import perform
from support.lessons import write_folder

SCRIPT = [(action, 1.5) for action in ("come", "sit", "stand")]


@pytest.fixture
def recording(tmp_path):
    write_csv(path := tmp_path / "hand [red]$a$.csv.gz", [perform(SCRIPT, seed=20).samples])
    return path


@pytest.fixture
def folder(tmp_path):
    return write_folder(tmp_path / "set", [perform(SCRIPT * 3, seed) for seed in (1, 2)])


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


def test_analyze_prints_the_fixed_json(kinaware, recording):
    status, out, err = kinaware(
        "analyze", "gesture", recording, "--json", "--set", "corrected=true"
    )
    *events, sequence = objects(out)
    assert (status, [event["label"] for event in events]) == (0, ["come", "sit", "stand"])
    assert set(events[0]) >= {"recording", "type", "emitted", "label", "start", "end", "confidence"}
    assert (events[0]["recording"], events[0]["type"]) == (str(recording), "gesture")
    assert sequence["labels"] == ["come", "sit", "stand"]
    assert "simulated hand" in err


def test_analyze_prints_a_table_and_draws(kinaware, recording, tmp_path):
    status, out, _ = kinaware("analyze", "gesture", recording, "--plot", tmp_path / "plot.svg")
    rows = [line.split() for line in out.splitlines() if line.strip()]
    assert (status, rows[1][:4]) == (0, ["label", "start", "end", "confidence"])
    assert [row[0] for row in rows[3:]] == ["come", "sit", "stand"]
    assert all(
        text in (tmp_path / "plot.svg").read_text() for text in ("stand", "rad/s", "[red]$a$")
    )


def test_train_then_analyze_a_folder_and_evaluate(kinaware, folder, tmp_path):
    model = tmp_path / "model"
    status, out, _ = kinaware("train", "gesture", folder, "--out", model, "--method", "paper")
    assert (status, out.splitlines()[0]) == (0, "Held-out accuracy: 100%")
    events = objects(kinaware("analyze", "gesture", folder, "--model", model, "--json")[1])
    assert [(e["recording"], e["label"]) for e in events] == [
        (name, action) for name in ("r0.csv", "r1.csv") for action, _ in SCRIPT * 3
    ]
    rows = objects(kinaware("evaluate", "gesture", folder, "--method", "paper", "--json")[1])
    assert (rows[3]["gesture"], rows[3]["made"], rows[3]["f1"], rows[4]["folds"]) == (
        "all",
        18,
        1,
        2,
    )


def test_teach_from_one_file_with_pauses(kinaware, recording, tmp_path):
    script = [
        (name, 5.0 if turn == 3 else 1.0) for name in ("sit", "walk", "come") for turn in range(4)
    ]
    write_csv(lesson := tmp_path / "lesson.csv", [perform(script).samples])
    words = ["[b]round", "none", "wave", "--from", lesson, "--out", tmp_path / "m"]
    status, out, err = kinaware("teach", *words)
    assert (status, out.splitlines()[0]) == (0, "Held-out accuracy: 100%")
    assert "[b]round" in out
    assert "wave: found 4 repetitions" in err
    events = objects(
        kinaware("analyze", "gesture", recording, "--model", tmp_path / "m", "--json")[1]
    )
    assert [event["label"] for event in events] == ["wave", "[b]round"]


def test_bad_files_cost_the_others_nothing_on_any_number_of_cores(kinaware, folder):
    (folder / "bad.csv").write_text("t,ax\n0,abc\n")
    (folder / "index.csv").write_text("file\nr0.csv\nbad.csv\ngone.csv\nr1.csv\n")
    alone, shared = (kinaware("analyze", "gesture", folder, "--json", "--jobs", n) for n in (1, 2))
    assert alone[:2] == shared[:2]
    for status, out, err in (alone, shared):
        assert (status, {e["recording"] for e in objects(out)}) == (1, {"r0.csv", "r1.csv"})
        assert all(text in err for text in ("bad.csv: line 2", "gone.csv: no such", "2 of 4"))


def test_a_folder_needs_no_index(kinaware, folder):
    (folder / "index.csv").unlink()
    events = objects(kinaware("analyze", "gesture", folder, "--json")[1])
    assert {event["recording"] for event in events} == {"r0.csv", "r1.csv"}


def test_convert_resamples(kinaware, recording, tmp_path):
    assert kinaware("convert", recording, tmp_path / "out.csv", "--rate", 25)[0] == 0
    assert np.diff(read_recording(tmp_path / "out.csv").t) == pytest.approx(0.04)


def test_other_units_are_inferred_and_said(kinaware, tmp_path):
    samples = perform(SCRIPT).samples
    channels = {
        name: v * (57.3 if name[0] == "g" else 0.102) for name, v in samples.channels.items()
    }
    write_csv(path := tmp_path / "units.csv", [Samples(samples.t, channels)])
    _, out, err = kinaware("analyze", "gesture", path, "--json")
    assert [event["label"] for event in objects(out)] == ["come", "sit", "stand"]
    assert "taken as g" in err
    assert "taken as deg/s" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("analyze gesture missing.csv", "missing.csv: no such file"),
        ("analyze dance {file}", "'dance' is not"),
        ("analyze gesture {file} --model {file}", "not a kinaware model"),
        ("analyze gesture {file} --set strictnes=2", "did you mean 'strictness'"),
        ("analyze gesture {file} --set strictness=nan", "strictness must be finite"),
        ("analyze gesture {file} --plot x.txt", "a plot must end in"),
        ("analyze gesture {folder}/empty", "holds no recording, and no index.csv"),
        ("train gesture {folder} --out {file}", "exists and is not a model"),
        ("train gesture {folder} --out /no/where/m", "/no/where does not exist"),
        ("train gesture {file} --out {folder}/m", "no label"),
        ("evaluate gesture {file}", "no subject"),
        ("convert {file} {file}", "would be lost"),
        ("convert {folder}/index.csv {file}", "no header names"),
        ("teach a b c d --from {file} --out {folder}/m", "too few for 4 gestures"),
        ("launch nothing", "unknown system 'nothing'"),
        ("launch companion model=x", "NAME:=VALUE"),
    ],
)
def test_a_refusal_is_one_line_and_loses_nothing(kinaware, recording, folder, words, cause):
    before = recording.read_bytes()
    (folder / "empty").mkdir()
    status, out, err = kinaware(*(w.format(file=recording, folder=folder) for w in words.split()))
    assert (status > 0, out, len(err.splitlines())) == (True, "", 1)
    assert cause in err
    assert recording.read_bytes() == before


def test_data_that_would_all_be_dropped_is_refused(kinaware, tmp_path):
    samples, path = perform(SCRIPT).samples, tmp_path / "odd.csv"
    write_csv(path, [Samples(samples.t.round(), samples.channels)])
    assert "share a stamp are spread" in kinaware("analyze", "gesture", path)[2]
    samples.channels["ax"][::2] = samples.channels["gx"][1::2] = np.nan
    write_csv(path, [samples])
    assert "put each sample on one row" in kinaware("analyze", "gesture", path)[2]
    write_csv(path, [Samples(-samples.t, samples.channels)])
    assert "runs backward" in kinaware("convert", path, tmp_path / "out.csv", "--rate", 50)[2]
    (tmp_path / "metadata.yaml").write_text("kept")
    assert "left alone" in kinaware("convert", path, tmp_path / "metadata.yaml")[2]
    assert sorted(each.name for each in tmp_path.iterdir()) == ["metadata.yaml", "odd.csv"]


def test_a_recording_without_rows_is_not_written(tmp_path):
    with pytest.raises(KinawareError, match="no rows to write"):
        write_csv(tmp_path / "out.csv", [])
    assert not (tmp_path / "out.csv").exists()


def test_help_loads_nothing_heavy():
    code = "import sys; from kinaware.cli.main import run; run(['--help']); print(*sys.modules)"
    out = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout
    assert "analyze" in out
    assert not {"numpy", "rclpy", "rich", "yaml"} & set(out.split())


def test_a_closed_pipe_is_no_traceback(recording):
    reading, writing = os.pipe()
    os.close(reading)
    words = [sys.executable, "-m", "kinaware", "analyze", "gesture", recording, "--json"]
    done = subprocess.run(words, stdout=writing, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writing)
    assert "Broken" not in done.stderr
    assert "Traceback" not in done.stderr
