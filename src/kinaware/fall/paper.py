"""The baseline. It is no published method, but the simple rule that many detectors start from."""

import math

from kinaware.fall.impact import Impact
from kinaware.fall.settings import FallSettings
from kinaware.fall.trace import Posture, angle_deg

#: The posture is looked at between these times after the impact, over this window.
FIRST_LOOK_S = 1.9
LAST_LOOK_S = 4.0
WINDOW_S = 0.9
#: Puts the margin on the scale of the default method's score, for the confidence.
_SCORE_PER_MARGIN = 6.0


def score(impact: Impact, landed: Posture, settings: FallSettings) -> float:
    """Positive if the impact was hard enough and the posture has changed enough."""
    tilt_deg = angle_deg(impact.before.up, landed.up)
    margin = min(impact.seen_g / settings.impact_g, tilt_deg / settings.tilt_deg)
    return _SCORE_PER_MARGIN * (margin - 1) if margin > 1 else -math.inf
