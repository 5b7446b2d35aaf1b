"""A run with `--out` is interrupted, and taken up again."""

import os
import resource
import shutil
import signal
from pathlib import Path

import pytest

import kinaware as package
from support.study import gated, notes, reached, started, tables_in, wait_for, write_study

PAPER_MODEL = Path(package.__file__).parent / "floor/paper.model"


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "study")


@pytest.fixture
def analyze(kinaware, study, tmp_path):
    return lambda *words: kinaware("analyze", "floor", study, "--out", tmp_path / "out", *words)


@pytest.fixture
def whole(kinaware, study, tmp_path):
    """The JSON, the warnings and the tables of a run that nothing interrupts."""
    _, out, err = kinaware("analyze", "floor", study, "--json", "--out", tmp_path / "whole")
    return out, notes(err), tables_in(tmp_path / "whole")


def command(study, *words):
    return ["-m", "kinaware", "analyze", "floor", study, "--out", study.with_name("out"), *words]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("sent", "jobs"), [(signal.SIGKILL, 1), (signal.SIGKILL, 2), (signal.SIGINT, 2)]
)
def test_an_interrupted_run_ends_as_a_whole_one_does(study, analyze, whole, tmp_path, sent, jobs):
    out, environment = tmp_path / "out", os.environ | gated(tmp_path)
    with started(*command(study, "--jobs", jobs), env=environment) as first:
        stalled, _ = reached(tmp_path)
        wait_for(lambda: len(list(out.glob(".progress/[!.]*.events"))) == 2)
        assert "another run is writing" in analyze()[2]
        first.send_signal(sent)
        assert first.wait(60) == (130 if sent == signal.SIGINT else -sent)
        (tmp_path / "gate").unlink()
        assert "Traceback" not in first.communicate(timeout=60)[1]
    wait_for(lambda: not is_running(stalled))
    assert tables_in(out) == {}

    kept = {path: path.stat().st_ino for path in out.glob(".progress/[!.]*.events")}
    status, printed, err = analyze("--json")
    resuming, *warnings = notes(err)
    assert (status, resuming) == (0, "resuming: 2 of 4 recordings are done")
    assert (printed, warnings, tables_in(out)) == whole
    assert {path: path.stat().st_ino for path in kept} == kept
    assert not list(out.rglob("*.partial"))


def test_a_recording_that_kills_its_process_costs_no_other(study, analyze, whole, tmp_path):
    environment = os.environ | gated(tmp_path)
    (tmp_path / "gate").write_text("crash")
    with started(*command(study, "--jobs", 2, "--json"), env=environment) as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, "r2.csv: each process that analysed it died" in err) == (1, True)
    assert out.splitlines() == [line for line in whole[0].splitlines() if "r2.csv" not in line]
    assert (analyze()[0], tables_in(tmp_path / "out")) == (0, whole[2])


@pytest.mark.parametrize(("room_bytes", "form"), [(900, "csv"), (3000, "parquet")])
def test_a_disk_that_fills_loses_nothing(study, analyze, whole, tmp_path, room_bytes, form):
    """There is room for the first recording's events, or for all of them but not their table."""
    pytest.importorskip("pyarrow")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with started(*command(study, "--format", form), preexec_fn=limit, env=environment) as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, out, "Traceback" in err) == (1, "", False)
    assert notes(err)[-1].endswith((".events" if form == "csv" else form) + ": File too large")
    assert tables_in(tmp_path / "out") == {}
    assert ("resuming" in analyze()[2], tables_in(tmp_path / "out")) == (True, whole[2])


def test_a_full_standard_output_is_one_line(study):
    words = ["-m", "kinaware", "analyze", "floor", study / "r0.csv", "--json"]
    with Path("/dev/full").open("w") as full, started(*words, stdout=full) as process:
        err = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert notes(err) == ["kinaware: standard output: No space left on device"]


def rewrite(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("change", "words", "cause"),
    [
        (None, ["--model", PAPER_MODEL], "another model"),
        (None, ["--method", "paper"], "another --method"),
        (None, ["--set", "weight_n=600"], "another --set (none, and not weight_n=600)"),
        (None, ["--read", "force_unit=n"], "another --read"),
        (lambda study: rewrite(study / "r1.csv", "\n5.0,", "\n5.1,"), [], "r1.csv has changed"),
        (lambda study: (study / "r1.csv").unlink(), [], "r1.csv has changed"),
        (lambda study: rewrite(study / "index.csv", "Age Group", "weight_n"), [], "no longer"),
        (lambda study: rewrite(study / "index.csv", "r3", "r2"), [], "with r3.csv, which the"),
        (lambda study: rewrite(study / "../out/.progress/run.json", " (", "1 ("), [], "version"),
        (lambda study: (study / "../out/.progress/run.json").write_text("7"), [], "damaged"),
    ],
)
def test_what_would_mix_two_runs_is_refused(study, analyze, tmp_path, change, words, cause):
    analyze()
    before = tables_in(tmp_path / "out")
    if change:
        change(study)
    status, out, err = analyze(*words)
    assert (status, out, len(err.splitlines())) == (1, "", 1)
    assert cause in err
    assert tables_in(tmp_path / "out") == before


def test_a_model_counts_by_its_contents(analyze, tmp_path):
    analyze("--model", model := shutil.copy(PAPER_MODEL, tmp_path))
    assert analyze("--model", PAPER_MODEL)[0] == 0
    shutil.copy(PAPER_MODEL.with_name("default.model"), model)
    assert "another model" in analyze("--model", model)[2]


def test_a_copied_study_may_be_mended_and_grow(kinaware, study, whole, tmp_path):
    early, out = shutil.copytree(study, tmp_path / "early"), tmp_path / "out"
    rewrite(early / "index.csv", "r3.csv,-2.5,visit,30\n", "")
    rewrite(early / "index.csv", "007", "a slip")
    (early / "r1.csv").write_text("t,fz\n0,abc\n")
    os.utime(early / "r0.csv", (0, 0))
    assert kinaware("analyze", "floor", early, "--out", out)[0] == 1
    status, _, err = kinaware("analyze", "floor", study, "--out", out)
    assert (status, "2 of 4 recordings are done" in err, tables_in(out)) == (0, True, whole[2])


def test_the_tables_may_lie_in_a_study_without_an_index(kinaware, study):
    (study / "index.csv").unlink()
    first, again = (kinaware("analyze", "floor", study, "--out", study / "out") for _ in range(2))
    assert (again[:2], "4 of 4" in again[2]) == (first[:2], True)


def test_progress_that_was_cut_short_is_made_again(analyze, whole, tmp_path):
    analyze()
    os.truncate(next((tmp_path / "out/.progress").glob("*.events")), 200)
    assert ("3 of 4" in analyze()[2], tables_in(tmp_path / "out")) == (True, whole[2])
