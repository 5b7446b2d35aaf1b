"""One axis of a sensor fails."""

from dataclasses import replace

import numpy as np
import pytest

from kinaware.signal.samples import ACCELERATION, ROTATION
from kinaware.sim.bodies.shoes import Walk, shoes
from support.feet import events_of, one_after_another, strides, turned, with_value

#: None freezes the axis.
FAULTS = [
    *((name, value) for name in ACCELERATION for value in (156.9, -19.6, 0.0, None)),
    *((name, value) for name in ROTATION for value in (34.9, -4.36, 0.0, None)),
]


@pytest.fixture(scope="module")
def foot():
    """It stands for 12 s, and then makes 16 strides."""
    walk = shoes([Walk(16, stand_after_s=1)])[0]
    return turned(one_after_another(*[[each[:200] for each in walk]] * 5, walk)[0])


@pytest.mark.parametrize(("name", "value"), FAULTS)
def test_in_stillness_it_sets_nothing_off(foot, name, value):
    faulty = foot
    for start_t, end_t in ((2, 3), (4, 4.5), (5.5, 7.5), (9, 10)):
        faulty = with_value(faulty, name, value, start_t, end_t)
    found, sound = (strides(events_of([each])) for each in (faulty, foot))
    assert [each.end for each in found] == pytest.approx([each.end for each in sound], abs=0.01)


@pytest.mark.parametrize(("name", "value"), FAULTS)
def test_in_a_walk_it_makes_no_wrong_stride_and_recognition_resumes(foot, name, value):
    sound = np.array([(each.start, each.end) for each in strides(events_of([foot]))])
    for start_t in (18.0, 18.3, 18.6, 18.9):
        found = strides(events_of([with_value(foot, name, value, start_t, start_t + 1)]))
        for each in found:
            assert np.abs(sound - (each.start, each.end)).max(axis=1).min() < 0.25
            assert each.length_m is None or each.length_m == pytest.approx(1.3, rel=0.15)
        assert sum(each.start > 21 and each.length_m is not None for each in found) >= 7


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_block_size_does_not_matter_around_a_fault(foot, method):
    feet = [with_value(with_value(foot, "ax", 156.9, 18, 19), "az", 0.0, 24, 25)]
    assert events_of(feet, (7, 31), method) == events_of(feet, method=method)


def test_a_coarse_sensor_that_reads_zero_at_rest_is_not_dead():
    (foot, _), step_m_s2 = shoes([Walk(16)])[0], 0.38
    coarse = {name: np.round(foot.channels[name] / step_m_s2) * step_m_s2 for name in ACCELERATION}
    assert len(strides(events_of([replace(foot, channels=coarse)]))) == 16
