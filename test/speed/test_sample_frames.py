"""The live node makes its frames one sample at a time. They must be those of a recording."""

from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.signal.samples import ACCELERATION, SIDES, Samples
from kinaware.speed.frames import Pairing
from kinaware.speed.sample_frames import SamplePairing, SampleReader
from support import chunks

FAULTS = ["gap", "jump back", "repeat", "late", "nan", "inf", "huge", "dead", "rail", "all railed"]


def faulty_leg(side, rate_hz, faults, random):
    count = 4 * rate_hz
    t = 1.7e9 + (np.arange(count) + random.uniform(0, 0.8, count)) / rate_hz
    values = random.normal(0, 9, (count, 3))
    for fault in faults:
        first = random.integers(1, count)
        rows = slice(first, first + random.integers(1, rate_hz // 2))
        if fault in ("gap", "jump back"):
            t[first:] += 0.7 if fault == "gap" else -1.5
        elif fault in ("repeat", "late"):
            t[rows] = t[first - 1] - (0.05 if fault == "late" else 0)
        elif fault in ("dead", "all railed"):
            values[rows] = 0 if fault == "dead" else 39.2
        else:
            wrong = {"nan": np.nan, "inf": np.inf, "huge": 1e9, "rail": -39.2}[fault]
            values[rows, random.integers(3)] = wrong
    return replace(Samples.from_matrix(t, ACCELERATION, values), side=side)


def flattened(stretches, legs):
    """A row for each frame: its times, whether a stream begins with it, and its values."""
    rows = []
    for each in stretches:
        for number, times in enumerate(zip(each.t, each.ready, strict=True)):
            if each.values is None:
                rows.append([*times, *[np.nan] * (1 + 3 * legs)])
            else:
                rows.append([*times, each.fresh and not number, *each.values[number].ravel()])
    return np.array(rows)


@settings(max_examples=80)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([20, 50, 100, 333]), st.lists(st.sampled_from(FAULTS), max_size=4)
        ),
        min_size=1,
        max_size=2,
    ),
    st.lists(st.integers(1, 40), min_size=1, max_size=3),
    st.integers(0, 2**31),
)
def test_samples_one_by_one_give_the_frames_of_whole_recordings(sensors, sizes, seed):
    random, sides = np.random.default_rng(seed), SIDES[: len(sensors)]
    legs = [faulty_leg(side, *own, random) for side, own in zip(sides, sensors, strict=True)]
    whole = Pairing(sides)
    expected = [frames for leg in legs for frames in whole.push(leg)]

    live, readers, found = SamplePairing(sides), {side: SampleReader() for side in sides}, []
    queues = [list(chunks(leg, sizes)) for leg in legs]
    while queues := [queue for queue in queues if queue]:
        block = queues[random.integers(len(queues))].pop(0)
        found += live.push(block.side, readers[block.side].read(block))
    np.testing.assert_allclose(
        flattened(found, len(legs)), flattened(expected, len(legs)), rtol=0, atol=1e-6
    )
