"""A recogniser of the common shape needs no task of its own."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from kinaware.errors import KinawareError
from kinaware.progress import silent
from kinaware.recordings.dataset import Entry
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.speed import SpeedModel
from kinaware.tasks import load_task
from kinaware.tasks.generic import GenericTask
from kinaware.tasks.task import Options
from support import ROOT
from support.faults import active


def follow_the_manual(root):
    """Add the example recogniser of docs/architecture.md to a copy of the project."""
    page = (ROOT / "docs/architecture.md").read_text()
    for name, text in re.findall(r"`([\w/.]+)`:\n\n```\w*\n(.*?)```", page, re.DOTALL):
        (root / name).parent.mkdir(exist_ok=True)
        with (root / name).open("a") as stream:
            stream.write(text)


def test_the_manuals_example_is_analysed_and_scored(tmp_path):
    ignored = shutil.ignore_patterns("*.so", "*.model")
    shutil.copytree(ROOT / "src/kinaware", tmp_path / "src/kinaware", ignore=ignored)
    follow_the_manual(tmp_path)
    t = np.arange(500) / 50
    jolts = np.select([t == 2, t == 6], [30.0, 15.0])
    write_csv(tmp_path / "hand.csv", [Samples(t, {"ax": jolts, "ay": 0 * t, "az": 0 * t + 9.8})])
    (tmp_path / "hand.labels.csv").write_text("start,end,label\n2,2.5,shake\n6,6.5,shake\n")

    def printed(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "src")}
        command = [sys.executable, "-m", "kinaware", *words, "--json"]
        lines = subprocess.check_output(command, cwd=tmp_path, env=environment).splitlines()
        return [json.loads(line) for line in lines]

    events = printed("analyze", "shake", "hand.csv", "--set", "threshold_m_s2=15")
    assert [(event["type"], event["t"]) for event in events] == [("shake", 2), ("shake", 6)]
    score = printed("evaluate", "shake", "hand.csv")[0]
    assert (score["precision"], score["recall"]) == (1, 0.5)


def test_a_pair_and_a_model_reach_the_recogniser_as_in_its_own_task(tmp_path):
    paths = {leg.side: tmp_path / f"{leg.side}.csv" for leg in active("speed")}
    for leg in active("speed"):
        write_csv(paths[leg.side], [leg])
    SpeedModel.choose(None, "paper").save(model := tmp_path / "my.model")
    generic, own = (
        list(task.analyzer(Options(model))(Entry("walk", paths), silent))
        for task in (GenericTask("speed"), load_task("speed"))
    )
    assert any(event.speed for event in generic)
    assert generic == own


def test_what_is_missing_is_named(tmp_path):
    with pytest.raises(
        KinawareError, match=r"kinaware\.hand_tremor to export HandTremorRecogniser"
    ):
        load_task("hand_tremor")
    with pytest.raises(KinawareError, match="fall has no model"):
        GenericTask("fall").analyzer(Options(tmp_path / "my.model"))
