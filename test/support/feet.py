"""Drive the gait recogniser, and bend the samples of a foot."""

from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinaware.events import recognise
from kinaware.gait import GaitModel, GaitRecogniser
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.hints import Hints
from kinaware.recordings.legs import in_step, read_legs
from kinaware.recordings.reader import Selection
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples
from support import chunks, shared


def events_of(feet, sizes=(10**7,), method="default"):
    recogniser = GaitRecogniser(GaitModel.choose(method=method), [foot.side for foot in feet])
    blocks = in_step([chunks(foot, sizes[n:] + sizes[:n]) for n, foot in enumerate(feet)])
    return list(recognise(recogniser, blocks))


def strides(events):
    return [event for event in events if event.type == "stride"]


def bouts(events):
    return [event.figures for event in events if getattr(event, "scope", "") == "bout"]


def turned(foot, rotation_vector=(1, -2, 0.5)):
    """As if the sensor were mounted at another angle."""
    turn = Rotation.from_rotvec(rotation_vector)
    values = np.hstack([turn.apply(foot.matrix(names)) for names in (ACCELERATION, ROTATION)])
    return replace(foot, channels=dict(zip(ACCELERATION + ROTATION, values.T, strict=True)))


def with_value(foot, name, value, start_t, end_t):
    """One axis reads `value` for a while. None freezes it."""
    values, rows = foot.channels[name].copy(), (foot.t >= start_t) & (foot.t < end_t)
    values[rows] = values[rows][0] if value is None else value
    return replace(foot, channels={**foot.channels, name: values})


def one_after_another(*pairs):
    """Several recordings of both feet, at 100 Hz, as one."""
    joined = [Samples.join(parts) for parts in zip(*pairs, strict=True)]
    return [replace(foot, t=np.arange(len(foot)) / 100) for foot in joined]


def real(folder, chosen=lambda entry: True):
    """Each chosen entry of a public set, with its feet."""
    for entry in filter(chosen, list_entries(shared(f"data/gait/{folder}"))):
        legs = read_legs(entry, Selection(hints=Hints(accel_unit="m/s2")))
        yield entry, [Samples.join(blocks) for blocks in legs.values()]
