"""Take-offs that are in doubt: nobody weighed, low jumps, hops and running."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.events import recognise
from kinaware.floor import FloorRecogniser
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body
from support import chunks
from support.floor import JUMP, events_of, labels, moves


def after(samples, t):
    return samples[samples.t > t]


@pytest.mark.parametrize("mass_kg", [40, 70, 110])
@pytest.mark.parametrize("contact_s", [0.2, 0.4])
def test_a_drop_jump_is_found_and_weighed_though_nobody_stood_first(mass_kg, contact_s):
    body = Body(mass_kg, 1).stand(1).hop(2, 0.45, contact_s).stand(2)
    found = moves(after(body.samples(), body.spans[1][1] + 0.05))
    assert [each.label for each in found] == ["drop_land", "jump", "drop_land"]
    assert found[1].measures["flight_s"] == pytest.approx(0.45, abs=0.015)
    assert found[2].weight_n == pytest.approx(body.weight_n, rel=0.02)


@pytest.mark.parametrize("height_m", [0.02, 0.05, 0.12])
def test_a_low_jump_is_found_when_the_recording_begins_in_its_crouch(height_m):
    samples = Body(85, 2).jump(height_m).stand(2).samples()
    found = moves(after(samples, 0.1))
    assert [each.label for each in found][-2:] == JUMP[1:]
    assert found[-2].measures["height_flight_m"] == pytest.approx(height_m, abs=0.01)


@pytest.mark.parametrize("rate_hz", [60, 1000])
@pytest.mark.parametrize(("flight_s", "contact_s"), [(0.12, 0.24), (0.2, 0.25), (0.45, 0.2)])
def test_each_hop_is_a_jump_in_one_chain(rate_hz, flight_s, contact_s):
    found = moves(Body(60, 3).stand(2).hop(8, flight_s, contact_s).stand(2).samples(rate_hz))
    assert [each.label for each in found] == ["crouch", *JUMP[1:] * 8]
    flights_s = [each.measures["flight_s"] for each in found if each.label == "jump"]
    assert flights_s == pytest.approx([flight_s] * 8, abs=0.025)
    assert len({each.chain for each in found}) == 1


def test_hops_give_the_weight_of_someone_who_never_stands_still():
    body = Body(90, 4).stand(1).hop(8, 0.22, 0.26)
    jumps = [m for m in moves(after(body.samples(), body.spans[1][1] + 0.05)) if m.label == "jump"]
    assert [each.weight_n for each in jumps] == pytest.approx([body.weight_n] * 7, rel=0.02)
    assert {each.measures["height_impulse_m"] for each in jumps} == {None}


@pytest.mark.parametrize("mass_kg", [45, 95])
@pytest.mark.parametrize(
    ("flight_s", "contact_s"), [(0.03, 0.34), (0.08, 0.36), (0.12, 0.24), (0.14, 0.11)]
)
def test_running_gives_steps_at_any_pace(mass_kg, flight_s, contact_s):
    body = Body(mass_kg, 5).away(1).run(20, flight_s, contact_s).away(2)
    found = moves(body.samples(500))
    assert [each.label for each in found] == ["step"] * 20
    for step, (start, end, _) in zip(found, body.spans, strict=True):
        assert (step.start, step.end) == pytest.approx((start, end), abs=0.025)


@pytest.mark.parametrize("weighed", [False, True])
@pytest.mark.parametrize(("contact_s", "gap_s"), [(0.25, 0.47), (0.55, 0.37), (0.7, 0.45)])
def test_the_other_foots_step_on_another_plate_is_no_flight(weighed, contact_s, gap_s):
    body = Body(75, 6).away(1)
    for _ in range(8):
        body.step(contact_s).away(gap_s)
    assert labels(body.away(1).samples(200), weight_n=body.weight_n * weighed) == ["step"] * 8


@settings(max_examples=5)
@given(st.lists(st.integers(1, 300), min_size=1, max_size=4))
def test_any_block_size_gives_the_same_runs_hops_and_faults(sizes):
    whole = Body(70, 7).away(4).run(6).away(3).step_on().stand(4).hop(3).stand(1).samples(200)
    railed = (np.abs(whole.t - 2) < 0.3) | (np.abs(whole.t - 12) < 0.4)
    samples = replace(whole, channels={"fz": whole.channels["fz"] + 2500 * railed})
    found = list(recognise(FloorRecogniser(), chunks(samples, sizes)))
    assert found == events_of(samples)
    assert labels(samples) == ["step"] * 6 + ["crouch", *JUMP[1:] * 3]


def test_a_flush_decides_what_a_gap_would_and_keeps_the_weight():
    samples = Body(70, 8).stand(3).jump().stand(5).jump().stand(2).samples(200)
    first, second = samples[samples.t < 5], after(samples, 8.5)
    recogniser = FloorRecogniser()
    live = recogniser.push(first) + recogniser.flush() + list(recognise(recogniser, [second]))
    replayed = events_of(Samples.join([first, second]))
    assert [replace(e, emitted=0) for e in live] == [replace(e, emitted=0) for e in replayed]
