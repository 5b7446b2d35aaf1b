"""`sample`, and the commands that must take what it writes."""

import json
import shlex
from pathlib import Path

import pytest

import kinaware as package
from kinaware.recordings.playback import open_playlist
from kinaware.tasks import NAMES

EVENT_OF = {"floor": "movement", "gait": "stride", "road": "road_anomaly"}
#: The row that sums a task's scores up, the count that it rests on, and a rate with its range.
SUMMARY = {
    "gesture": ("all", "made", 30, "f1", 0.9, 1),
    "speed": ("moving", "stretches", 6, "error_pct", 0, 30),
    "floor": ("all", "made", 18, "f1", 0.8, 1),
    "gait": ("all", "made", 96, "f1", 0.9, 1),
    "mode": ("jogging", "decisions", 80, "jogging", 0.7, 1),
    "road": ("all", "made", 6, "f1", 0.9, 1),
    "fall": ("all", "made", 2, "f1", 1, 1),
}


def objects(text):
    return [json.loads(line) for line in text.splitlines()]


@pytest.mark.parametrize("task", NAMES)
def test_the_commands_take_a_sample_as_it_is(kinaware, tmp_path, task):
    status, out, _ = kinaware("sample", task, folder := tmp_path / "my sample")
    assert (status, "Simulated" in (folder / "README.txt").read_text()) == (0, True)
    analyze, evaluate = (shlex.split(line)[1:] for line in out.splitlines()[-2:])

    events = objects(kinaware(*analyze, "--json")[1])
    found_in = {event["recording"] for event in events if event["type"] == EVENT_OF.get(task, task)}
    assert [name[:11] for name in sorted(found_in)] == ["simulated_1", "simulated_2"]

    status, scores, _ = kinaware(*evaluate, "--json")
    name, counted, count, rate, least, most = SUMMARY[task]
    row = next(row for row in objects(scores) if name in row.values())
    assert (status, row[counted]) == (0, pytest.approx(count, abs=count // 40))
    assert least <= row[rate] <= most

    playlist = open_playlist(folder)
    assert next(playlist.items()).topic in {topic.name for topic in playlist.topics}


@pytest.mark.parametrize("task", ["gesture", "speed", "floor", "gait", "mode"])
def test_a_model_file_is_scored_and_not_the_built_in_one(kinaware, tmp_path, task):
    kinaware("sample", task, tmp_path)
    name = "demo_paper.model" if task == "gesture" else "paper.model"
    file = Path(package.__file__).parent / task / name
    of_file = kinaware("evaluate", task, tmp_path, "--model", file)[:2]
    same = kinaware("evaluate", task, tmp_path, "--model", "builtin", "--method", "paper")[:2]
    assert (of_file[0], of_file) == (0, same)
    status, _, err = kinaware("evaluate", task, tmp_path, "--model", tmp_path / "index.csv")
    assert (status, "not a kinaware model" in err) == (1, True)


def test_a_sample_has_people_enough_to_hold_one_out(kinaware, tmp_path):
    kinaware("sample", "gesture", tmp_path)
    scores = objects(kinaware("evaluate", "gesture", tmp_path, "--method", "paper", "--json")[1])
    assert scores[-1]["folds"] == 2


def test_one_sensor_may_go_to_one_file_that_says_it_is_simulated(kinaware, tmp_path):
    kinaware("sample", "fall", path := tmp_path / "fall.csv")
    assert path.read_text().startswith("# Simulated")
    status, scores, err = kinaware("evaluate", "fall", path, "--model", "builtin", "--json")
    assert (status, objects(scores)[-1]["hits"], err) == (0, 1, "")
    assert "has no model" in kinaware("evaluate", "fall", path, "--model", path)[2]


@pytest.mark.parametrize(
    ("task", "name", "cause"),
    [
        ("fall", "mine.csv", "left alone"),
        ("fall", ".", "left alone"),
        ("fall", "mine.csv/inside", "Not a directory"),
        ("gait", "feet.csv", "name a folder"),
    ],
)
def test_a_sample_replaces_nothing(kinaware, tmp_path, task, name, cause):
    (tmp_path / "mine.csv").write_text("mine")
    status, out, err = kinaware("sample", task, tmp_path / name)
    assert (status, out, len(err.splitlines()), cause in err) == (1, "", 1, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
