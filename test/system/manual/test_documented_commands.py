"""Every `kinaware` command in the manual.

Those that work on files are run. The live ones name real ports and hosts, so they are taken only as
far as their nodes' settings; the other system tests run their like on emulators.
"""

import contextlib
import re
import shlex
import shutil
import zipfile
from pathlib import Path

import pytest

from kinaware.cli.main import kinaware as commands
from kinaware.cli.options import pairs
from kinaware.database import store_path
from kinaware.floor import store as movements
from kinaware.floor.movement import Movement
from kinaware.gait import history
from kinaware.gesture.model import GestureModel
from kinaware.launching.reader import launch_file, read_launch
from kinaware.nodes.runtime.host import node_type
from kinaware.recordings.bags.bag import Topic
from kinaware.recordings.bags.bag_samples import IMU
from kinaware.recordings.bags.bag_writer import BagWriter
from kinaware.recordings.playback import open_playlist
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.road import store as roads
from kinaware.road.recogniser import RoadAnomaly
from kinaware.sim.bodies import hand, legs, shoes, standing, trips, waist
from support import ROOT, calls, weeks
from support.lessons import write_folder


def lines_after(prefix, *patterns):
    return sorted(
        {
            shlex.join(shlex.split(line.partition(" > ")[0], comments=True))
            for pattern in patterns
            for path in ROOT.glob(pattern)
            for line in re.findall(rf"^{prefix}kinaware (.*)", path.read_text(), re.MULTILINE)
        }
    )


#: The example recogniser of the architecture page exists only in the test that builds it.
LINES = [line for line in lines_after("    ", "README.md", "docs/*.md") if " shake " not in line]
#: These need the tutorial's earlier steps, or public recordings, so they are only parsed here.
PARSED_LINES = lines_after(r"\$ ", "docs/tutorial.md") + lines_after(" *", "docs/accuracy/*.md")
TAUGHT = ("come", "away", "sit")


def is_live(line):
    needs_sensor = "teach" in line and not re.search(r"--from|\.wav", line)
    return needs_sensor or line.split()[0] in ("demo", "launch", "play", "record", "doctor")


def write_pair(folder, sensors):
    folder.mkdir(exist_ok=True)
    for each in sensors:
        write_csv(folder / f"walk_{each.side}.csv", [each])
    (folder / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")


def write_bag(path, recording, sensor):
    playlist = open_playlist(recording, "imu/data_raw", sensor=sensor)
    with contextlib.closing(BagWriter(path)) as writer:
        for topic in playlist.topics:
            writer.add_topic(Topic(f"/{topic.name}", IMU))
        for item in playlist.items():
            writer.write(f"/{item.topic}", item.t_ns, item.content)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """Simulated files under the names that the manual uses."""
    folder = tmp_path_factory.mktemp("examples")
    script = [(name, 1.5) for name in TAUGHT]
    lesson = [(name, rest_s) for name in TAUGHT for rest_s in (1, 1, 1, 1, 5)]
    for name, samples in {
        "hand": hand.perform(script).samples,
        "walk": hand.perform(script, seed=1).samples,
        "lesson": hand.perform(lesson).samples,
        "jump": standing.demo_visit().samples(200),
        "trip": trips.trip(trips.DEMO_TRIP),
        "waist": waist.waist(30, 10),
        "watch": waist.waist(30, 10),
        "drive": trips.trip([("driving", 60)]),
    }.items():
        write_csv(folder / f"{name}.csv", [samples])
    write_folder(folder / "my_set", [hand.perform(script * 3, seed) for seed in (1, 2)])
    write_pair(folder / "walk", shoes.shoes([shoes.Walk(30)])[0])
    write_pair(folder / "my_walks", legs.thighs([("stand", 2, 0), ("walk", 16, 1.2)]))
    (folder / "treadmill").mkdir()
    rows = ["file,subject,speed"]
    for n, speed_m_s in enumerate([1.0, 1.4, 1.0, 1.4]):
        write_csv(folder / f"treadmill/{n}.csv", legs.thighs([("walk", 12, speed_m_s)], seed=n)[:1])
        rows.append(f"{n}.csv,s{n // 2},{speed_m_s}")
    (folder / "treadmill/index.csv").write_text("\n".join(rows))
    write_bag(folder / "my_bag", folder / "hand.csv", "imu")
    write_bag(folder / "walk_bag", folder / "my_walks/walk_left.csv", "legs")
    with zipfile.ZipFile(folder / "export.zip", "w") as archive:
        archive.writestr("Accelerometer.csv", "Time (s),X (g),Y (g),Z (g)\n0,0,0,1\n0.01,0,0,1\n")
    (folder / "plate.txt").write_text("Fz\n" + "700\n" * 50)
    (folder / "log.txt").write_text("".join(f"7,{n / 100},0,0,4096\n" for n in range(50)))
    GestureModel.demo().save(folder / "my.model")
    calls.call_model(folder).rename(folder / "name.model")
    calls.lesson(folder / "test.wav", "hello robot")
    return folder


@pytest.fixture
def stores():
    with contextlib.closing(movements.MovementStore(store_path(None, movements.FILE_NAME))) as own:
        own.save([Movement(1.8e9, "one", "jump", 1.8e9, 1.8e9 + 1)])
    with contextlib.closing(roads.RoadStore(store_path(None, roads.FILE_NAME))) as own:
        own.save([("car", RoadAnomaly(1.0, 1.0, 5.0, 47.0, 8.0))])
    weeks.live_through(store_path(None, history.FILE_NAME), [(0, 0)])


@pytest.mark.parametrize("line", [line for line in LINES if not is_live(line)])
def test_a_command_on_files_gives_a_result(line, kinaware, examples, stores, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(examples, tmp_path / "work"))
    words, before = shlex.split(line), {path: path.stat().st_mtime_ns for path in Path().iterdir()}
    # Other tests fit the default models, which take up to a minute.
    quick = ["--method", "paper"] * (words[0] in ("train", "evaluate"))
    status, out, err = kinaware(*words, *quick)
    assert status == 0, err
    written = [
        path.name for path in Path().iterdir() if path.stat().st_mtime_ns != before.get(path)
    ]
    assert written or (out.strip() and "No events" not in out)
    assert set(written) <= set(words)


@pytest.mark.parametrize("line", [*filter(is_live, LINES), *PARSED_LINES])
def test_a_command_that_is_not_run_is_understood(line):
    command, words = commands, shlex.split(line)
    while hasattr(command, "commands"):
        command = command.commands[words.pop(0)]
    given = command.make_context(command.name, words).params
    if "system" in given:
        arguments = pairs(given.get("arguments", ()), ":=")
        nodes = read_launch(launch_file(given["system"]), arguments).nodes
        assert len(nodes) > 1
        for node in nodes:
            own = {name: v for name, v in node.parameters.items() if name != "use_sim_time"}
            node_type(node.executable).settings_type(**own)
