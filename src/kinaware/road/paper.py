"""A simple rule to compare with: a fixed threshold on the vertical acceleration.

It runs as `method="paper"`, like the other baselines, but it follows no publication: the paper on
travel modes leaves its road detector to a later one.
"""

import numpy as np

from kinaware.road.jolts import Shaking, vertical_part
from kinaware.signal.resample import Frames

_THRESHOLD_M_S2 = 3.0


def plain_shaking(frames: Frames, sensitivity: float) -> Shaking:
    """Every vertical acceleration above the threshold is an anomaly."""
    vertical, _ = vertical_part(frames.values)
    found = sensitivity * np.abs(vertical) > _THRESHOLD_M_S2
    return Shaking(vertical, np.abs(vertical), found, np.zeros(len(frames), bool))
