"""What people do on a Balance Board, and what the board does to their samples."""

import numpy as np
import pytest

from kinaware.signal.samples import Samples
from kinaware.sim.bodies.body import Body
from support.floor import events_of, labels, moves


def stands(samples):
    latest = {e.id: e for e in events_of(samples) if getattr(e, "label", "") == "static"}
    return [round(each.end - each.start) for each in latest.values()]


@pytest.mark.parametrize("share", [0.12, 0.3, 0.6])
@pytest.mark.parametrize("seconds", [0.5, 1.0, 2.0])
def test_a_foot_that_touches_down_beside_the_board_is_no_crouch(share, seconds):
    body = Body(60, 1).stand(3).touch_down(seconds, share).stand(3).crouch().stand(2)
    assert labels(body.samples(60, sway=0.01)) == ["crouch"]


@pytest.mark.parametrize("seed", range(5))
def test_a_first_foot_that_waits_on_the_board_is_not_seated(seed):
    samples = Body(60, seed).away(5).step_on().stand(3).step_off().away(5).samples(60)
    t, force_n = samples.t, samples.channels["fz"]
    foot_n = np.interp(t, [1, 1.5, 12, 12.5], [0, 1, 1, 0]) * (100 + 25 * np.sin(2.3 * t))
    assert labels(Samples(t, {"fz": np.maximum(force_n, foot_n)})) == []


def test_a_slow_rise_from_still_feet_is_one():
    assert labels(Body(60, 2).seated(4).rise(2.2).stand(3).samples(60)) == ["rise"]


def test_a_stand_goes_on_across_stalls_but_not_across_a_long_gap():
    samples = Body().stand(30).samples(60)
    assert stands(samples[samples.t % 5 < 4.2]) == [29]
    assert stands(samples[np.abs(samples.t - 15) > 2]) == [13, 13]


@pytest.mark.parametrize("rate_hz", [10, 20])
def test_slow_uneven_samples_give_the_movements_but_no_heights(rate_hz):
    samples = Body(70, 3).stand(3).crouch().stand(1).straighten().stand(2).jump().stand(2).samples()
    steps = np.random.default_rng(0).uniform(600, 1400, len(samples)) / rate_hz
    rows = np.cumsum(steps).astype(int)
    found = moves(samples[rows[rows < len(samples)]])
    assert [each.label for each in found] == ["crouch", "rise", "crouch", "jump", "drop_land"]
    assert found[3].as_dict()["height_impulse_m"] is None
