from dataclasses import replace

from kinaware.events import recognise
from kinaware.gait import GaitRecogniser
from kinaware.nodes.recognisers.foot_order import FootOrder
from kinaware.sim.bodies.shoes import Walk, shoes
from support.feet import events_of


def arrivals(feet, speed, right_late_s):
    """Each block of a replay that is polled ten times a second, with when it comes."""
    timed = [
        ((number + 1) / 10 + right_late_s * (block.side == "right"), block)
        for foot in feet
        for number, block in enumerate(foot.blocks(10 * speed))
    ]
    return sorted(timed, key=lambda each: each[0])


def ordered(timed):
    order = FootOrder(1.0)
    for now, block in timed:
        order.add(block, now)
        yield from order.due(now)
    yield from order.finish()


def test_a_fast_replay_with_one_late_topic_gives_the_events_of_real_time():
    feet = shoes([Walk(30), Walk(30, limp=0.2)])[0]
    timed = arrivals(feet, 40, 0.35)
    assert list(recognise(GaitRecogniser(), ordered(timed))) == events_of(feet)
    assert list(recognise(GaitRecogniser(), [block for _, block in timed])) != events_of(feet)


def test_a_lone_foot_is_not_held_back_and_nor_is_one_on_another_clock_for_long():
    left, right = shoes([Walk(5)])[0]
    for feet, most_waiting in (([left], 0), ([left, replace(right, t=right.t + 900)], 110)):
        order, waiting = FootOrder(1.0), 0
        for now, block in arrivals(feet, 1, 0):
            order.add(block, now)
            waiting += len(block) - sum(map(len, order.due(now)))
            assert now < 1.2 or waiting <= most_waiting
        assert sum(map(len, order.finish())) == waiting
