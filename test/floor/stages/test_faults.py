"""One cell, or the whole plate, railed, dead or frozen for a second."""

import numpy as np
import pytest

from kinaware.floor.stages import faults
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body
from support.floor import JUMP, events_of, labels

#: Each gives the reading during the fault from the true force. A cell bears a quarter of it.
FAULTS = {
    "a cell railed high": lambda force_n: 0.75 * force_n + 1500,
    "a cell railed low": lambda force_n: 0.75 * force_n - 1500,
    "a cell dead": lambda force_n: 0.75 * force_n,
    "a cell frozen": lambda force_n: 0.75 * force_n + 0.25 * force_n[0],
    "all railed high": lambda force_n: 6000,
    "all railed low": lambda force_n: -6000,
    "all dead": lambda force_n: 0,
    "all frozen": lambda force_n: force_n[0],
}
SCENES = {
    "empty": lambda body: body.away(9).step_on(),
    "standing": lambda body: body.stand(9),
    "marching": lambda body: body.stand(2).march(7),
}


def faulty(scene, fault, rate_hz, start_t=4.1, seconds=1.0):
    body = SCENES[scene](Body(70, 1)).stand(3).jump(0.3).stand(2)
    samples = body.samples(rate_hz)
    force_n, rows = samples.channels["fz"], (samples.t > start_t) & (samples.t < start_t + seconds)
    force_n[rows] = FAULTS[fault](force_n[rows])
    return Samples(samples.t, {"fz": force_n})


@pytest.mark.parametrize("rate_hz", [60, 1000])
@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("fault", FAULTS)
def test_it_sets_nothing_off_and_the_next_jump_is_measured(scene, fault, rate_hz):
    events = events_of(faulty(scene, fault, rate_hz))
    found = {e.id: e for e in events if e.type == "movement" and e.label != "static"}
    assert [each.label for each in found.values()] == JUMP
    assert list(found.values())[1].measures["height_impulse_m"] == pytest.approx(0.3, abs=0.03)
    weights_n = [e.weight_n for e in events if e.type == "occupancy"]
    assert weights_n == [pytest.approx(686, abs=15)]


@pytest.mark.parametrize("seconds", [0.1, 4.0])
def test_a_rail_may_be_brief_or_last(seconds):
    assert labels(faulty("empty", "all railed high", 200, seconds=seconds)) == JUMP


def test_without_the_filter_a_rail_is_taken_for_someone(monkeypatch):
    monkeypatch.setattr(faults, "_LEAST_LEAP_N", np.inf)
    events = events_of(faulty("empty", "a cell railed high", 1000, seconds=1.5))
    assert min(e.emitted for e in events) < 9


@pytest.mark.parametrize("start_t", np.arange(2.05, 3.6, 0.15))
@pytest.mark.parametrize("fault", ["a cell railed high", "all railed low", "all frozen"])
def test_a_fault_in_a_squat_makes_no_jump_and_no_landing(fault, start_t):
    samples = Body(70, 2).stand(2).crouch(0.4, 0.8).straighten(0.4, 0.7).stand(5).samples(200)
    force_n, rows = samples.channels["fz"], (samples.t > start_t) & (samples.t < start_t + 1)
    force_n[rows] = FAULTS[fault](force_n[rows])
    assert set(labels(Samples(samples.t, {"fz": force_n}))) <= {"crouch", "rise"}


def test_a_slow_sensor_that_is_read_too_often_is_no_fault():
    slow = Body(70, 3).stand(3).jump().stand(2).samples(20)
    repeated = np.repeat(slow.channels["fz"], 5)
    assert "jump" in labels(Samples(np.arange(len(repeated)) / 100, {"fz": repeated}))
