"""On a simulated body, whose movements are known exactly."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.events import recognise
from kinaware.floor.model import FloorModel
from kinaware.floor.paper import STATES, deltas
from kinaware.floor.paper_training import fit_loop
from kinaware.floor.recogniser import FloorRecogniser
from kinaware.floor.stages.measures import sway
from kinaware.floor.stages.tracker import Tracker
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body
from kinaware.sim.bodies.standing import demo_visit
from support import chunks
from support.floor import JUMP, events_of, labels, moves, with_force


def on(tile, body, shift_m=(0, 0)):
    samples = body.samples(500)
    x, y = (samples.channels[name] + d for name, d in zip(("copx", "copy"), shift_m, strict=True))
    return Samples(samples.t, {**samples.channels, "copx": x, "copy": y}, side=tile)


@pytest.mark.parametrize("rate_hz", [60, 100, 1000, 2000])
def test_a_visit_is_told_whole_at_any_rate(rate_hz):
    body = demo_visit()
    samples = body.samples(rate_hz)
    found = moves(samples)
    assert [each.label for each in found] == [span[2] for span in body.spans]
    for movement, (start, end, _) in zip(found, body.spans, strict=True):
        assert (movement.start, movement.end) == pytest.approx((start, end), abs=0.25)
    for height in ("height_impulse_m", "height_flight_m"):
        assert found[1].measures[height] == pytest.approx(0.3, abs=0.025)
    came, left = (e for e in events_of(samples) if e.type == "occupancy")
    assert (came.weight_n, left.occupied) == (pytest.approx(body.weight_n, rel=0.01), False)


@settings(max_examples=8)
@given(st.lists(st.integers(1, 700), min_size=1, max_size=5), st.sampled_from(["default", "paper"]))
def test_any_block_size_gives_the_same_events(sizes, method):
    model, whole = FloorModel.choose(method=method), demo_visit().samples(100)
    samples = whole[(whole.t < 14) | (whole.t > 15)]
    found = recognise(FloorRecogniser(model), chunks(samples, sizes))
    assert list(found) == events_of(samples, model=model)


@pytest.mark.parametrize("rows", [1, 7])
def test_small_blocks_of_a_still_floor_are_put_by_but_no_event_waits(rows, monkeypatch):
    body = Body(seed=2).away(4).step_on().stand(25).jump(0.2).stand(9).step_off().away(5)
    whole = body.samples(50)
    samples = whole[(whole.t < 33) | (whole.t > 35)]
    expected, worked, push = events_of(samples), [], Tracker.push
    monkeypatch.setattr(Tracker, "push", lambda self, block: worked.append(1) or push(self, block))
    recogniser = FloorRecogniser()
    found = [(event, block) for block in samples.blocks(rows) for event in recogniser.push(block)]
    assert [event for event, _ in found] == expected
    assert all(block.t[0] <= event.emitted <= block.t[-1] for event, block in found)
    assert len(worked) < len(samples) / rows / 2


@pytest.mark.parametrize("zero_n", [-700, -250, -60, 60, 300])
def test_a_badly_zeroed_plate_gives_the_same_jump(zero_n):
    samples = Body(75, 3).stand(2).jump(0.25).stand(2).samples()
    found = moves(with_force(samples, lambda force_n: force_n + zero_n))
    assert [each.label for each in found] == JUMP
    assert found[1].measures["height_impulse_m"] == pytest.approx(0.26, abs=0.01)
    assert found[1].weight_n == pytest.approx(75 * 9.81, rel=0.01)


def test_a_drifting_plate_keeps_its_steps_and_weights():
    body = Body(60, 4)
    for _ in range(8):
        body.away(10).step()
    samples = body.away(2).step_on().stand(3).samples(100)
    drifting = with_force(samples, lambda force_n: force_n + 1.5 * samples.t)
    assert labels(drifting) == ["step"] * 8
    assert events_of(drifting)[-1].weight_n == pytest.approx(body.weight_n, rel=0.02)


def test_clipping_is_told_and_the_flight_still_counts(caplog):
    samples = Body(80, 5).stand(2).jump(0.3).stand(2).samples()
    _, jump, landing = moves(with_force(samples, lambda force_n: np.minimum(force_n, 1300)))
    assert (jump.clipped, landing.clipped, jump.measures["height_impulse_m"]) == (True, True, None)
    assert jump.measures["height_flight_m"] == pytest.approx(0.3, abs=0.01)
    assert "clipped near 1300 N" in caplog.text


@pytest.mark.parametrize("seconds", [0.7, 1.0])
@pytest.mark.parametrize("feet", [0.0, 0.18])
def test_five_rises_are_timed_and_lifted_feet_are_no_flight(seconds, feet):
    body = Body(70, 900).seated(2)
    for _ in range(5):
        body.rise(seconds).stand(0.2).sit(seconds).seated(0.4, feet)
    found = moves(body.seated(1).samples(128))
    assert [each.label for each in found] == ["rise", "sit"] * 5
    assert [each.measures["repetition"] for each in found[::2]] == [1, 2, 3, 4, 5]
    wanted_s = body.spans[8][1] - body.spans[0][0]
    assert found[8].measures["five_times_s"] == pytest.approx(wanted_s, abs=0.4)


@pytest.mark.parametrize("seed", range(901, 907))
def test_stepping_on_marching_and_stepping_off_are_no_movements(seed):
    body = Body(65, seed).away(1).step_on().stand(2).march(3).stand(2).step_off().away(3)
    assert labels(body.samples(100)) == []


def test_the_jump_is_told_at_take_off_and_again_when_its_landing_completes_it():
    events = events_of(Body(seed=6).stand(2).jump(0.2, (0.0, 0.8)).stand(1).samples())
    early, late = (e for e in events if getattr(e, "label", "") == "jump")
    (landing,) = (e for e in events if getattr(e, "label", "") == "drop_land")
    assert (early.emitted - early.end < 0.1, early.as_dict()["height_flight_m"]) == (True, None)
    assert (late.id, late.revision, late.next, landing.previous) == (
        early.id,
        1,
        landing.id,
        late.id,
    )
    assert landing.chain == late.chain == late.previous
    wanted = {"distance_m": 0.8, "direction_rad": math.pi / 2, "flight_s": 0.404}
    assert {name: late.measures[name] for name in wanted} == pytest.approx(wanted, abs=0.03)
    assert late.measures["jump_kind"] == "leap"
    assert late.measures["thrust_s"] + late.measures["take_off_s"] == pytest.approx(
        late.end - late.start
    )


def test_two_people_on_two_tiles_keep_their_own_jumps():
    one = on("a", Body(70, 7).stand(2).jump(0.4).stand(2))
    other = on("b", Body(72, 8).stand(2.1).jump(0.15).stand(2), (0.6, 0))
    found = moves(one, other)
    for tile, height_m in (("a", 0.4), ("b", 0.15)):
        own = [each for each in found if each.tile == tile]
        assert ([each.label for each in own], len({each.chain for each in own})) == (JUMP, 1)
        assert own[1].measures["height_flight_m"] == pytest.approx(height_m, abs=0.01)


def test_a_leap_is_followed_to_the_next_tile():
    leaper = Body(70, 9).stand(2).jump(0.2, lands=False)
    lander = Body(70, 9).away(leaper.now_s).land(0.2).stand(2)
    _, jump, landing = moves(on("a", leaper.away(3)), on("b", lander, (1.1, 0)))
    assert (jump.next, jump.measures["distance_m"]) == (landing.id, pytest.approx(1.1, abs=0.03))


def test_steps_across_tiles_form_one_chain_with_their_feet():
    def tile(n, start_s):
        body = Body(70, 10).away(start_s).step(0.7, (0.7 * n, 0.08 * (-1) ** n)).away(2)
        return on(f"t{n}", body)

    found = moves(tile(0, 1), tile(1, 1.58), tile(2, 2.16), tile(9, 2.2), tile(3, 9))
    walk = [each for each in found if each.chain == found[0].chain]
    assert [(each.tile, each.measures["foot"]) for each in walk] == [
        ("t0", "left"),
        ("t1", "right"),
        ("t2", "left"),
    ]
    phases_s = [walk[1].measures[name] for name in ("heel_contact_s", "mid_stance_s", "push_off_s")]
    assert (sum(phases_s), min(phases_s) > 0.1) == (pytest.approx(0.7, abs=0.04), True)


def test_invalid_samples_and_gaps_lose_nothing_else():
    samples = Body(seed=11).stand(3).jump().stand(6).jump().stand(2).samples()
    force_n = samples.channels["fz"].copy()
    force_n[[500, 900]], force_n[7000:7600] = (np.inf, 1e30), np.nan
    assert labels(replace(samples, channels={"fz": force_n})) == JUMP * 2


@pytest.mark.parametrize("hold_s", [0.5, 0.8, 1.2, 1.5])
def test_one_foot_at_a_time_on_and_off_is_no_movement(hold_s):
    corners_s = np.cumsum([0, 2, 0.2, hold_s, 0.3, 3, 0.3, hold_s, 0.2, 3])
    t = np.arange(0, corners_s[-1], 0.01)
    force_n = 350 * np.interp(t, corners_s, [0, 0, 1, 1, 2, 2, 1, 1, 0, 0]) + np.sin(37 * t)
    assert labels(Samples(t, {"fz": force_n})) == []
    told = [e.weight_n for e in events_of(Samples(t, {"fz": force_n})) if e.type == "occupancy"]
    assert (max(told[:-1]), told[-1]) == (pytest.approx(700, abs=5), None)


def test_a_zero_like_resting_feet_is_warned_of_and_then_found(caplog):
    samples = Body(70, 12).away(12).step_on().stand(3).step_off().away(3).samples(100)
    events = events_of(with_force(samples, lambda force_n: force_n + 150))
    assert [e.weight_n for e in events if e.type == "occupancy"] == [
        pytest.approx(686, abs=5),
        None,
    ]
    assert "reads 150 N at the start" in caplog.text


def test_a_dropout_leaves_the_heights_out(caplog):
    body = Body(seed=13).stand(2).jump().stand(2)
    samples, (_, take_off_t, _) = body.samples(), body.spans[1]
    jump = moves(samples[np.abs(samples.t - take_off_t + 0.12) > 0.05])[1].as_dict()
    assert (jump["height_impulse_m"], jump["height_flight_m"]) == (None, None)
    assert "samples are missing" in caplog.text


def test_long_standing_is_cut_into_pieces():
    events = events_of(Body().stand(250).samples(60))
    latest = {e.id: e for e in events if e.type == "movement"}.values()
    assert [round(each.end - each.start) for each in latest] == [120, 120, 10]


def test_the_sway_of_a_circle():
    t = np.arange(0, 60, 0.01)
    circle = {"fz": 700 + 0 * t, "copx": 0.01 * np.cos(np.pi * t), "copy": 0.01 * np.sin(np.pi * t)}
    wanted = [math.pi * 5.991 * 0.01**2 / 2, 0.01 * math.pi, 0.01]
    assert list(sway(Samples(t, circle)).values()) == pytest.approx(wanted, rel=0.003)


def test_the_papers_model_has_its_state_counts_and_deltas():
    model = FloorModel.choose(method="paper")
    assert {k: (model.classifier.kinds == n).sum() for n, k in enumerate(model.labels)} == STATES
    assert deltas(np.arange(9.0)[:, None] ** 2)[4, 0] == 8


def test_embedded_re_estimation_moves_the_states_and_keeps_their_order():
    def jump_state_loads(rounds):
        loop = fit_loop(examples, ["crouch", "drop_land", "jump"], rounds)
        return loop.means[loop.kinds == 2, 0]

    examples = []
    for seed in range(12):
        body = Body(70, seed).stand(2).march(2).stand(2).jump(0.3).stand(2)
        spans = [Span(start + 0.06, end + 0.06, label) for start, end, label in body.spans]
        episodes = [tick.episode for tick in Tracker().push(body.samples(200)) if tick.episode]
        examples += [
            (each, [s for s in spans if s.start < each.end and s.end > each.start])
            for each in episodes
        ]
    alone, embedded = jump_state_loads(0), jump_state_loads(4)
    assert np.abs(alone - embedded).max() > 0.05
    assert embedded[0] > 1.5 > 0.5 > embedded[-1]
