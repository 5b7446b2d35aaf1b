"""Daily life for an evaluation: a real walk under the gestures, and chores in their posture."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from kinaware.errors import KinawareError
from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.model import GestureModel
from kinaware.gesture.teaching.examples import frames_of
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION, Floats, Samples
from kinaware.signal.windows import moving_mean

WALKING = "walking"
#: The mean over two strides is the posture, and the rest is the swing.
_STRIDES_FRAMES = frames_in(2.0)
#: The walk begins this long before a recording, and goes on as long after it.
_LEAD_FRAMES = frames_in(2.0)


class Walks:
    """The swing of real wrists, from the recordings that are labelled `walking`."""

    def __init__(self, recordings: Sequence[Labelled], layout: Layout) -> None:
        self._layout, self._random = layout, np.random.default_rng(0)
        # Without its posture, acceleration is the same with gravity and without.
        worn = Layout(tuple(name.removeprefix("l") for name in layout.names))
        self._swings: list[Floats] = [
            run.values - moving_mean(run.values, _STRIDES_FRAMES, ahead=_STRIDES_FRAMES // 2)
            for each in recordings
            if each.label == WALKING and set(worn.names) <= set(each.samples.measured())
            for run in frames_of(each.samples, worn)
            if len(run) > 2 * _STRIDES_FRAMES
        ]
        if not self._swings:
            names = ",".join(worn.names)
            raise KinawareError(f"`daily` has no recording of {names} with the label {WALKING!r}")

    def under(self, samples: Samples) -> Samples:
        """The samples with a random part of a random walk added, on the same clock."""
        blocks = []
        for run in frames_of(samples, self._layout):
            values = np.pad(run.values, ((_LEAD_FRAMES, _LEAD_FRAMES), (0, 0)), "edge")
            values[:_LEAD_FRAMES, self._layout.gyro] = values[-_LEAD_FRAMES:, self._layout.gyro] = 0
            swing = self._swings[self._random.integers(len(self._swings))]
            steps = np.arange(len(values))
            values += swing.take(self._random.integers(len(swing)) + steps, axis=0, mode="wrap")
            t = run.t[0] + (steps - _LEAD_FRAMES) / FRAME_RATE_HZ
            blocks.append(Samples.from_matrix(t, self._layout.names, values))
        return Samples.join(blocks)


def in_taught_posture(samples: Samples, model: GestureModel) -> Samples:
    """Turned so that gravity lies as in the model's examples. Any other posture is easy to refuse.

    For a model that was taught without gravity, gravity is taken out instead. For one that keeps
    no examples, or with an axis missing, the samples stay as they are.
    """
    names, measured = model.classifiers[0].layout.names, set(samples.measured())
    if not set(ACCELERATION) <= measured:
        return samples
    accel, channels = samples.matrix(ACCELERATION), dict(samples.channels)
    if names[:3] == LINEAR_ACCELERATION:
        count = max(round(_STRIDES_FRAMES / FRAME_RATE_HZ * samples.rate_hz), 1)
        linear = accel - moving_mean(np.nan_to_num(accel), count, ahead=count // 2)
        channels |= zip(LINEAR_ACCELERATION, linear.T, strict=True)
    elif names[:3] == ACCELERATION and model.lessons is not None:
        taught = np.mean([each.gesture[:, :3].mean(axis=0) for each in model.lessons.examples], 0)
        turn = Rotation.align_vectors([taught], [np.nanmean(accel, axis=0)])[0].as_matrix()
        for sensor in (ACCELERATION, ROTATION):
            if set(sensor) <= measured:
                channels |= zip(sensor, turn @ samples.matrix(sensor).T, strict=True)
    return replace(samples, channels=channels)
