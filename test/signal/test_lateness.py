import numpy as np
import pytest

from kinaware.signal.lateness import Lateness


def late_stamps(arrivals):
    lateness = Lateness()
    return [t for now, t in arrivals if lateness.is_late(np.array([t + 5000.0]), now)[0]]


LIVE = [(n / 10, n / 10) for n in range(100)]


def test_the_backlog_of_a_cut_link_is_late_and_the_present_is_not():
    backlog = [(20 + n / 1000, 10 + n / 10) for n in range(100)]
    late = late_stamps([*LIVE, *backlog, *((now + 20.1, t + 20) for now, t in LIVE)])
    assert (late[0], late[-1], len(late)) == (10, pytest.approx(19.0), 91)


def test_a_fast_replay_and_a_loop_lose_nothing():
    assert late_stamps([(n / 100 + 2 * (n // 500), n / 10) for n in range(2000)]) == []
    assert late_stamps([*LIVE, *((now + 12, t) for now, t in LIVE)]) == []


def test_a_stream_that_was_only_paused_is_soon_believed():
    assert max(late_stamps([*LIVE, *((now + 20, t + 10) for now, t in LIVE)])) < 15.1
