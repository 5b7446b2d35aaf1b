import json

import numpy as np
import pytest

from kinaware.floor import training
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body
from support import shared


def latest(output):
    records = [json.loads(line) for line in output.splitlines()]
    found = {(r["recording"], r["id"]): r for r in records if r["type"] == "movement"}
    return [each for each in found.values() if each["label"] != "static"]


def stamping(seed):
    """Three stamps of a foot, and then a jump."""
    samples = Body(60 + seed, seed).stand(12).jump().stand(2).samples(200)
    starts, force_n = np.array([2.0, 5.0, 8.0]) + 0.1 * seed, samples.channels["fz"]
    for start in starts:
        s = np.clip((samples.t - start) / (0.45 + 0.02 * seed), 0, 1)
        force_n = force_n * (1 + 0.7 * np.sin(4 * np.pi * s) * np.sin(np.pi * s))
    return Samples(samples.t, {"fz": force_n}), starts


@pytest.mark.parametrize("method", ["default", "paper"])
def test_a_new_kind_can_be_taught_and_the_old_ones_stay(kinaware, tmp_path, monkeypatch, method):
    monkeypatch.setattr(training, "_VISITS", 60)
    for seed in range(3):
        samples, starts = stamping(seed)
        write_csv(tmp_path / f"{seed}.csv", [samples[samples.t < (11 if seed != 1 else 99)]])
        spans = "".join(f"{start},{start + 0.47},stamp\n" for start in starts)
        (tmp_path / f"{seed}.labels.csv").write_text(f"start,end,label\n{spans}")
    (tmp_path / "index.csv").write_text("file\n0.csv\n2.csv\n")
    assert kinaware("train", "floor", tmp_path, "--out", tmp_path / "m", "--method", method)[0] == 0
    output = kinaware("analyze", "floor", tmp_path / "1.csv", "--json", "--model", tmp_path / "m")[
        1
    ]
    labels = [each["label"] for each in latest(output)]
    assert labels[:3] == ["stamp"] * 3
    assert "jump" in labels


def test_the_table_the_plot_and_the_refusals(kinaware, tmp_path):
    write_csv(path := tmp_path / "j.csv", [Body().stand(2).jump(0.3).stand(2).samples()])
    status, table, _ = kinaware("analyze", "floor", path, "--plot", tmp_path / "j.png")
    assert (status, "height_impulse_m 0.3" in table, (tmp_path / "j.png").exists()) == (
        0,
        True,
        True,
    )
    assert "no labels" in kinaware("train", "floor", path, "--out", tmp_path / "m")[2]
    path.write_text("t,ax\n0,1\n0.01,1\n")
    assert "j.csv: the floor needs a column fz" in kinaware("analyze", "floor", path)[2]


def test_real_jumps_of_people_outside_the_training_set(kinaware):
    folder = shared("data/floor/cmj")
    found = latest(kinaware("analyze", "floor", folder, "--json")[1])
    for entry in list_entries(folder):
        own = [each for each in found if each["recording"] == entry.name]
        (flight,) = (span for span in entry.spans() if span.label == "flight")
        assert [each["label"] for each in own] == ["crouch", "jump", "drop_land"], entry.name
        assert own[1]["height_flight_m"] == pytest.approx(flight.value, abs=0.01)


def test_real_chair_rises_without_being_told_the_weight(kinaware):
    path = shared("data/floor/bench/b1_5sts.csv.gz")
    found = latest(kinaware("analyze", "floor", path, "--json")[1])
    assert [each["label"] for each in found] == ["rise", "sit"] * 5
    assert found[8]["five_times_s"] == pytest.approx(10.9, abs=0.4)


def test_real_jumps_and_a_run_without_being_told_the_weight(kinaware):
    folder = shared("data/floor/sport")
    found = latest(kinaware("analyze", "floor", folder, "--json")[1])
    assert not {"sit", "rise"} & {each["label"] for each in found}
    for entry in list_entries(folder):
        label = "step" if entry.label == "run" else "jump"
        own = [each for each in found if (each["recording"], each["label"]) == (entry.name, label)]
        assert len(own) == pytest.approx(len(entry.spans()), rel=0.01), entry.name


def test_real_balance_boards_set_next_to_nothing_off(kinaware):
    found = latest(kinaware("analyze", "floor", shared("data/floor/wii"), "--json")[1])
    assert len([each for each in found if each["label"] != "step"]) <= 2


def test_a_low_rate_is_taken_or_named_as_the_cause(kinaware, tmp_path):
    def analyzed(rate_hz, time_unit_s=1.0):
        samples = Body().stand(20).samples(rate_hz)
        write_csv(tmp_path / "a.csv", [Samples(samples.t / time_unit_s, samples.channels)])
        return kinaware("analyze", "floor", tmp_path / "a.csv")

    assert "static" in analyzed(11)[1]
    assert "the sample rate is too low: 5 Hz, and this needs 8 Hz" in analyzed(5)[2]
    assert "t is not in seconds" in analyzed(100, 0.01)[2]
