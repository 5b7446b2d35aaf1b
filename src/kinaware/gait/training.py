"""Fit the symbols to users' own walks."""

from collections.abc import Sequence

import numpy as np

from kinaware.events import recognise
from kinaware.gait.events import Stride
from kinaware.gait.model import GaitModel
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.signal.labelled import Labelled


def strides_of(model: GaitModel, recording: Labelled) -> list[Stride]:
    events = recognise(GaitRecogniser(model), recording.sensors)
    return [event for event in events if isinstance(event, Stride)]


def train(recordings: Sequence[Labelled], method: str = "default") -> GaitModel:
    """It needs no labels: the symbols are clusters of the segments found while walking."""
    finder, walks = GaitModel("default", np.eye(3, 4)), []
    for recording in recordings:
        strides = strides_of(finder, recording)
        for side in sorted({each.side for each in strides}):
            walks.append(
                np.vstack([s.frames for s in strides if s.side == side and s.frames is not None])
            )
    return GaitModel.fitted(walks, method)
