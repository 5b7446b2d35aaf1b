import pytest

from kinaware.fall import FallRecogniser, FallSettings
from kinaware.nodes.care.fall_watch import FallWatch
from kinaware.sim.bodies.waist import waist

SCENE = waist(50, fall_t=10, up_t=25)
EVENTS = FallRecogniser().push(SCENE)


def between(first_t, last_t):
    return SCENE[(first_t <= SCENE.t) & (SCENE.t < last_t)]


def types(events):
    return [event.type for event in events]


@pytest.mark.parametrize("t", [5, 9.9, 10.2, 11, 13, 20, 27])
def test_a_pause_at_any_moment_changes_nothing(t):
    watch = FallWatch(FallSettings())
    events = watch.push(between(0, t)) + watch.pause() + watch.push(between(t, 99))
    assert types(events) == types(EVENTS) == ["fall", "got_up"]


def test_a_sensor_that_breaks_in_the_fall_still_tells_of_it():
    watch = FallWatch(FallSettings())
    assert (watch.push(between(0, 11)), types(watch.pause())) == ([], ["fall"])


@pytest.mark.parametrize("killed_t", [5, 10.2, 15, 45])
@pytest.mark.parametrize("down_s", [1, 20])
def test_a_restart_at_any_moment_changes_nothing(killed_t, down_s):
    first, second, back_t = FallWatch(FallSettings()), FallWatch(FallSettings()), killed_t + down_s
    events = first.push(between(0, killed_t)) + second.push(between(back_t, back_t + 1))
    events += second.catch_up(between(0, back_t + 0.5), first.newest_t)
    assert types(events + second.push(between(back_t + 1, 99))) == ["fall", "got_up"]


def test_samples_that_a_stall_held_up_are_not_judged_twice():
    watch = FallWatch(FallSettings())
    events = watch.push(between(0, 5)) + watch.catch_up(between(0, 20), watch.newest_t)
    assert types(events + watch.push(between(5, 99))) == ["fall", "got_up"]


def test_each_round_of_a_replay_has_its_fall():
    watch = FallWatch(FallSettings())
    assert [types(watch.push(between(0, 15))) for _ in range(3)] == [["fall"]] * 3
