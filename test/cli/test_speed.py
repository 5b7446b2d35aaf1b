import json

import pytest

from kinaware.recordings.bags.bag import Topic
from kinaware.recordings.bags.bag_samples import IMU
from kinaware.recordings.bags.bag_writer import BagWriter
from kinaware.recordings.playback import open_playlist
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.sim.bodies.legs import thighs

WALK = [("stand", 2, 0), ("walk", 8, 1.2), ("stand", 2, 0)]


@pytest.fixture
def pair(tmp_path):
    for leg in thighs(WALK):
        write_csv(tmp_path / f"walk_{leg.side}.csv", [leg])
    (tmp_path / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")
    return tmp_path


def speeds(result):
    assert result[0] == 0, result[2]
    return [json.loads(line)["speed"] for line in result[1].splitlines()]


def test_json_table_and_plot(kinaware, pair):
    first = json.loads(kinaware("analyze", "speed", pair, "--json")[1].splitlines()[0])
    assert first.items() >= {"recording": "walk_left.csv", "type": "speed", "speed": 0}.items()
    assert first["emitted"] >= first["t"]
    out = kinaware("analyze", "speed", pair, "--plot", pair / "plot.svg")[1]
    (row,) = [line.split() for line in out.splitlines() if line.strip()][3:]
    assert [float(row[n]) for n in (0, 1, 4)] == pytest.approx([2, 10.3, 9.6], rel=0.15)
    assert "speed (m/s)" in (pair / "plot.svg").read_text()


def test_a_bag_of_both_legs_gives_what_their_files_do(kinaware, pair):
    playlist, writer = (
        open_playlist(pair / "walk_left.csv", "imu/data_raw", sensor="legs"),
        BagWriter(pair / "bag"),
    )
    for topic in playlist.topics:
        writer.add_topic(Topic(f"/vr/{topic.name}", IMU))
    for item in playlist.items():
        writer.write(f"/vr/{item.topic}", item.t_ns, item.content)
    writer.close()
    from_bag, from_files = (
        speeds(kinaware("analyze", "speed", each, "--json")) for each in (pair / "bag", pair)
    )
    assert from_bag == pytest.approx(from_files, abs=0.002)


def test_calibrate(kinaware, pair):
    status, out, _ = kinaware(
        "calibrate", "speed", pair / "walk_left.csv", "--distance", 11, "--out", pair / "me"
    )
    assert (status, "scales speeds by 1." in out) == (0, True)
    found = speeds(kinaware("analyze", "speed", pair, "--json", "--model", pair / "me"))
    assert sum(found) / 50 == pytest.approx(11, abs=0.02)


def test_a_model_of_single_legs_learns_the_users_speeds_and_runs_on_pairs(kinaware, pair):
    (folder := pair / "treadmill").mkdir()
    rows = ["file,subject,speed"]
    for number, true_m_s in enumerate([1.0, 1.4, 1.0, 1.4]):
        write_csv(folder / f"{number}.csv", [thighs([("walk", 20, true_m_s)], seed=number)[0]])
        rows.append(f"{number}.csv,s{number // 2},{1.3 * true_m_s}")
    (folder / "index.csv").write_text("\n".join(rows))
    assert kinaware("train", "speed", folder, "--out", pair / "own")[0] == 0
    found = speeds(kinaware("analyze", "speed", pair, "--json", "--model", pair / "own"))
    assert sum(found[300:450]) / 150 == pytest.approx(1.3 * 1.2, rel=0.1)
    last = json.loads(
        kinaware("evaluate", "speed", folder, "--method", "paper", "--json")[1].splitlines()[-1]
    )
    assert (last["speed_m_s"], last["stretches"], last["error_pct"] < 15) == ("moving", 4, True)


def test_training_takes_signed_speeds_in_spans_of_a_second(kinaware, tmp_path):
    script = [("stand", 1, 0), ("walk", 8, 1.0), ("stand", 2, 0), ("walk", 8, -0.7)]
    for leg in thighs(script):
        write_csv(tmp_path / f"walk_{leg.side}.csv", [leg])
    spans = [f"{t},{t + 1},walk,{1.2 if t < 9 else -0.5}" for t in [*range(2, 9), *range(12, 19)]]
    (tmp_path / "walk.labels.csv").write_text("\n".join(["start,end,label,value", *spans]))
    (tmp_path / "index.csv").write_text("left,right\nwalk_left.csv,walk_right.csv\n")
    assert kinaware("train", "speed", tmp_path, "--out", tmp_path / "own")[0] == 0
    found = speeds(kinaware("analyze", "speed", tmp_path, "--json", "--model", tmp_path / "own"))
    assert sum(found[250:400]) / 150 == pytest.approx(1.2, rel=0.1)
    assert sum(found[-150:]) / 150 == pytest.approx(-0.5, rel=0.15)


@pytest.mark.parametrize(
    ("index", "cause"),
    [
        ("file\nwalk_left.csv", "no speed is given"),
        ("file,speed\nwalk_left.csv,14", "must be in m/s"),
        ("file,speed\nwalk_left.csv,0", "of movement"),
    ],
)
def test_training_without_usable_speeds_is_refused(kinaware, pair, index, cause):
    (pair / "index.csv").write_text(index)
    status, _, err = kinaware("train", "speed", pair, "--out", pair / "model")
    assert (status, cause in err, len(err.splitlines())) == (1, True, 1)
