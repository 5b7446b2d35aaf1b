"""A small study of simulated floor recordings, and commands in processes of their own."""

import contextlib
import csv
import os
import subprocess
import sys
import time

from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body

PEOPLE = ("007", "=1+1", "Zoë, the 2nd", "-2.5")


def write_study(folder, count=4, damaged=False):
    """The first person only stands, without a centre of pressure, so most columns start empty.

    Every other plate has a wrong zero, which gives a warning.
    """
    folder.mkdir()
    rows = [["file", "subject", "label", "Age Group"]]
    for number in range(count):
        body = Body(60 + number, seed=number).away(2).step_on().stand(2.5)
        samples = (body.jump(0.3).stand(2) if number else body).step_off().away(2).samples(100)
        channels = {"fz": samples.channels["fz"]} if number == 0 else dict(samples.channels)
        channels["fz"] = channels["fz"] - (100 + number) * (number % 2)
        write_csv(folder / f"r{number}.csv", [Samples(samples.t, channels)])
        rows.append([f"r{number}.csv", PEOPLE[number % len(PEOPLE)], "visit", f"{number}0"])
    if damaged:
        (folder / "bad.csv").write_text("t,fz\n0,abc\n")
        rows[2:2] = [["bad.csv", "b", "", ""], ["gone.csv", "g", "", ""]]
    with (folder / "index.csv").open("w", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return folder


def tables_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def notes(err):
    """Without the lines of progress, which depend on the clock."""
    return [line for line in err.splitlines() if line and line[3:5] != "% "]


def wait_for(condition, limit_s=120):
    end_t = time.monotonic() + limit_s
    while not (result := condition()):
        assert time.monotonic() < end_t, "it never happened"
        time.sleep(0.02)
    return result


@contextlib.contextmanager
def started(*words, **keywords):
    """Python with these arguments. It is killed afterwards if it has not ended."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, *map(str, words)], **pipes | keywords) as process:
        try:
            yield process
        finally:
            process.kill()


def gated(folder, name="r2.csv"):
    """The environment in which whoever reaches that recording stalls, until `gate` is deleted.

    Each that does writes its own process id and its parent's to `reached`. If `gate` says
    "crash", it dies there instead, as under the kernel's killer of hungry processes.
    """
    (hooks := folder / "hooks").mkdir()
    (folder / "gate").write_text("")
    (hooks / "sitecustomize.py").write_text(
        f"""
import os, pathlib, sys, time
gate, reached = (pathlib.Path({str(folder)!r}, name) for name in ("gate", "reached"))

def stall(event, arguments):
    if event != "open" or not str(arguments[0]).endswith({name!r}) or not gate.exists():
        return
    frame = sys._getframe()
    while frame and frame.f_code.co_name != "read_blocks":
        frame = frame.f_back
    if frame:
        with reached.open("a") as stream:
            print(os.getpid(), os.getppid(), file=stream)
        if gate.read_text() == "crash":
            os.kill(os.getpid(), 9)
        while gate.exists():
            time.sleep(0.02)

sys.addaudithook(stall)
"""
    )
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(hooks), os.environ.get("PYTHONPATH")]))}


def reached(folder):
    """The process that stands at the gate, and its parent."""
    path = folder / "reached"
    wait_for(lambda: path.exists() and path.read_text().endswith("\n"))
    return [int(word) for word in path.read_text().splitlines()[-1].split()]
