"""Fit the symbols of the motion language to users' own walks."""

from collections.abc import Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.events import recognise
from kinaware.gait.events import Stride
from kinaware.gait.model import FEATURES, SYMBOLS, GaitModel, segment_features
from kinaware.gait.recogniser import GaitRecogniser
from kinaware.signal.labelled import Labelled
from kinaware.signal.samples import SIDES


def train(recordings: Sequence[Labelled], method: str = "default") -> GaitModel:
    """It needs no labels: the symbols are clusters of the segments found while walking."""
    from sklearn.cluster import KMeans

    # The default method finds strides without symbols, so any will do for this.
    recogniser = GaitRecogniser(GaitModel("default", np.eye(SYMBOLS, FEATURES)))
    features = []
    for recording in recordings:
        strides = [e for e in recognise(recogniser, recording.sensors) if isinstance(e, Stride)]
        for side in SIDES:
            if own := [s.frames for s in strides if s.side == side and s.frames is not None]:
                features.append(segment_features(np.vstack(own))[0])
    if not features:
        raise KinawareError("no walking was found, so there is nothing to learn symbols from")
    centres = KMeans(SYMBOLS, n_init=5, random_state=0).fit(np.vstack(features)).cluster_centers_
    return GaitModel(method, centres[centres[:, 0].argsort()], fits_each_walk=method == "paper")
