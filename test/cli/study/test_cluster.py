"""`analyze --scheduler`, on a real Dask scheduler and workers that listen on loopback alone."""

import contextlib
import json
import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

import kinaware as package
from support.study import gated, notes, reached, started, tables_in, wait_for, write_study

distributed = pytest.importorskip("distributed")

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
ANALYZE = ["-m", "kinaware", "analyze", "floor"]


@contextlib.contextmanager
def scheduler(folder, environment=None):
    words = [*LOOPBACK, "--port", 0, "--scheduler-file", file := folder / "scheduler.json"]
    keywords = QUIET | {"env": os.environ | (environment or {})}
    with started("-m", "distributed.cli.dask_scheduler", *words, **keywords) as process:
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        yield process, json.loads(file.read_text())["address"]


@contextlib.contextmanager
def workers(address, folder, count=1, environment=None):
    """Their working folder is not the command's. They have joined when this gives them."""
    words = [address, *LOOPBACK, "--nthreads", 1, "--no-nanny", "--local-directory", folder]
    keywords = QUIET | {"cwd": "/", "env": os.environ | (environment or {})}
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(distributed.Client(address, set_as_default=False))
        wait_for(lambda: not client.nthreads())
        processes = [
            stack.enter_context(started("-m", "distributed.cli.dask_worker", *words, **keywords))
            for _ in range(count)
        ]
        wait_for(lambda: len(client.nthreads()) == count)
        client.close()
        yield processes


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with scheduler(tmp_path_factory.mktemp("scheduler")) as (_, own):
        yield own


def test_a_killed_worker_changes_nothing_and_a_killed_command_resumes(
    kinaware, address, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "study", 12, damaged=True)
    status, printed, err = kinaware("analyze", "floor", "study", "--json", "--out", "alone")
    words = [*ANALYZE, "study", "--json", "--scheduler", address]
    with workers(address, tmp_path, 2, gated(tmp_path)) as both:
        with started(*words) as command:
            _, worker_pid = reached(tmp_path)
            # The first recording's events are out while a later one is still at work.
            first_line = command.stdout.readline()
            doomed = next(worker for worker in both if worker.pid == worker_pid)
            doomed.kill()
            doomed.wait()
            (tmp_path / "gate").unlink()
            out, cluster_err = first_line + command.stdout.read(), command.stderr.read()
            assert (command.wait(), out, notes(cluster_err)) == (status, printed, notes(err))

        (tmp_path / "reached").unlink()
        (tmp_path / "gate").touch()
        with started(*words, "--out", "out") as command:
            reached(tmp_path)
            command.stdout.readline()
            command.kill()
        (tmp_path / "gate").unlink()
        resumed = kinaware(*words[2:], "--out", "out")
    assert (resumed[:2], "resuming" in resumed[2]) == ((status, printed), True)
    assert tables_in(tmp_path / "out") == tables_in(tmp_path / "alone")


def test_a_worker_that_sees_other_files_ends_the_run(kinaware, address, tmp_path, monkeypatch):
    """`/proc/self/fd` is a folder that is not the same for two processes, as a local disk is."""
    study = write_study(tmp_path / "study")
    shutil.copy(Path(package.__file__).parent / "floor/paper.model", study)
    os.dup2(opened := os.open(study, os.O_RDONLY), 500)
    local, words = "/proc/self/fd/500", ["analyze", "floor", "--json", "--scheduler", address]
    with workers(address, tmp_path):
        assert kinaware(*words, study, "--model", study / "paper.model")[0] == 0
        results = {
            "r0.csv": kinaware(*words, local),
            "paper.model": kinaware(*words, study, "--model", f"{local}/paper.model"),
        }
        monkeypatch.setattr("kinaware.cli.study.cluster.__version__", "9.9")
        other_version = kinaware(*words, study)
        monkeypatch.undo()
        monkeypatch.setattr("kinaware.cli.study.fingerprints._PACKAGES", ())
        other_code = kinaware(*words, study)
    os.close(opened)
    os.close(500)
    for name, (status, out, err) in results.items():
        assert (status, out, len(notes(err))) == (1, "", 1)
        assert "the worker at tcp://127.0.0.1" in err
        assert f"cannot read {local}/{name}" in err
    assert (other_version[0], "and not 9.9" in other_version[2]) == (1, True)
    assert (other_code[0], "another version of kinaware" in other_code[2]) == (1, True)


@pytest.mark.parametrize("package_name", ["python", "distributed"])
def test_a_scheduler_of_another_version_is_refused(
    kinaware, address, tmp_path, monkeypatch, package_name
):
    own = distributed.versions.get_versions()
    own["packages"][package_name] = "2.7.0"
    monkeypatch.setattr(distributed.versions, "get_versions", lambda *_, **__: own)
    study = write_study(tmp_path / "study", 1)
    status, _, err = kinaware("analyze", "floor", study, "--scheduler", address)
    assert (status, len(notes(err)), "this command has 2.7" in err) == (1, 1, True)


def test_a_worker_without_kinaware_is_named(kinaware, address, tmp_path):
    (tmp_path / "kinaware.py").write_text("raise ModuleNotFoundError('No module named kinaware')")
    study = write_study(tmp_path / "study", 1)
    with workers(address, tmp_path, environment={"PYTHONPATH": str(tmp_path)}):
        status, _, err = kinaware("analyze", "floor", study, "--scheduler", address)
    assert (status, len(notes(err)), "needs kinaware" in err) == (1, 1, True)


def test_a_recording_that_dask_gives_up_on_is_refused_and_tried_again(kinaware, tmp_path):
    study, out = write_study(tmp_path / "study", 3), tmp_path / "out"
    with (
        scheduler(tmp_path, {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}) as (_, own),
        workers(own, tmp_path, environment=gated(tmp_path)) as (worker,),
        started(*ANALYZE, study, "--scheduler", own, "--out", out) as command,
    ):
        reached(tmp_path)
        wait_for(lambda: len(list(out.glob(".progress/[!.]*.events"))) == 2)
        worker.kill()
        (tmp_path / "gate").unlink()
        err = command.communicate(timeout=120)[1]
    assert (command.returncode, "r2.csv: each worker that analysed it died" in err) == (1, True)
    status, _, err = kinaware("analyze", "floor", study, "--out", out)
    assert (status, "2 of 3 recordings are done" in err) == (0, True)


def test_a_cluster_without_workers_or_a_scheduler_is_one_line(kinaware, tmp_path):
    study = write_study(tmp_path / "study")
    with scheduler(tmp_path) as (process, own):
        status, out, err = kinaware("analyze", "floor", study, "--scheduler", own, "--wait", 3)
        assert (status, out, len(notes(err)), "no worker came in 3 s" in err) == (1, "", 1, True)
        for ending, message in (("command", "interrupted"), ("scheduler", "scheduler was lost")):
            with started(*ANALYZE, study, "--scheduler", own, "--wait", 200) as command:
                assert "waiting for workers" in command.stderr.readline()
                command.send_signal(signal.SIGINT) if ending == "command" else process.kill()
                (line,) = notes(command.stderr.read())
                assert (command.wait() > 0, message in line) == (True, True)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nobody = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, err = kinaware("analyze", "floor", study, "--scheduler", nobody, "--wait", 1)
    assert (status, notes(err)) == (1, [f"kinaware: {nobody}: no Dask scheduler answers there"])
