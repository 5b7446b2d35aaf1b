"""The fast path for starting and stopping, and the smoothing of what lies between.

The network needs a stride to know the speed, and two to forget it. So whether the person walks at
all is decided here, from a fraction of a second.
"""

import math
from collections.abc import Sequence

from kinaware.speed.features import FRAME_RATE_HZ
from kinaware.speed.leg import LegFrame
from kinaware.speed.settings import SpeedSettings

__all__ = ["Gate", "SpeedSettings"]

_STEP_S = 1 / FRAME_RATE_HZ
#: What is assumed in the first step, until the network has seen enough.
_FIRST_STEP_M_S = 0.85
_TRUST_AFTER_S = (0.35, 0.85)
#: The legs are at rest when their unrest is under this share of what it has lately been.
_REST_SHARE = {1: 0.36, 2: 0.47}  # by the number of legs
_REST_LIMITS_M_S2 = (0.6, 1.9)
#: Small steps on the spot are restless too, so walking also needs a good swing this often.
_SWING_PERIOD_S = 1.3
#: A stop as short as this was a hitch in the stride, and the speed before it still holds.
_HITCH_S = 0.3
_YOUNG_S = 0.8
_LEAST_LAG_S = 0.15
_CHANGE_OF_PACE = 0.2
_RISE_S, _FALL_S = 0.06, 0.02


class Gate:
    def __init__(self, settings: SpeedSettings) -> None:
        self._settings = settings
        self._walking = False
        self._walked_s = self._speed_m_s = self._in_place = self._output_m_s = 0.0
        self._usual_unrest = self._unswung_s = 0.0
        self._rested_s = math.inf

    def step(self, legs: Sequence[LegFrame]) -> tuple[float, bool]:
        """The speed at one frame, exactly zero at rest, and whether it is from walking in place."""
        self._decide(legs)
        target_m_s = self._estimate(legs) if self._walking else 0.0
        lag_s = _RISE_S if target_m_s else _FALL_S
        self._output_m_s += (target_m_s - self._output_m_s) * _STEP_S / (lag_s + _STEP_S)
        if not target_m_s and self._output_m_s < 0.1:
            self._output_m_s = 0.0
        return self._output_m_s, self._walking and self._in_place > 0.5

    def _decide(self, legs: Sequence[LegFrame]) -> None:
        swing = max(leg.swing for leg in legs)
        # One leg alone is quiet for much of its stance, so it has to be watched for longer.
        unrest = max(leg.brief_unrest for leg in legs) if len(legs) > 1 else legs[0].long_unrest
        self._usual_unrest += (unrest - self._usual_unrest) * _STEP_S
        low, high = _REST_LIMITS_M_S2
        at_rest = unrest < min(max(_REST_SHARE[len(legs)] * self._usual_unrest, low), high)
        start_m_s2 = self._settings.start_m_s2
        self._unswung_s = 0.0 if swing > 0.7 * start_m_s2 else self._unswung_s + _STEP_S
        if self._walking:
            self._walking = not at_rest and self._unswung_s < _SWING_PERIOD_S
        elif not at_rest and (
            swing > start_m_s2 or max(self._rested_s, self._unswung_s) < _HITCH_S
        ):
            self._walking = True
            if self._rested_s > 2 * _HITCH_S:
                self._walked_s = self._in_place = 0.0
        self._rested_s = 0.0 if self._walking else self._rested_s + _STEP_S

    def _estimate(self, legs: Sequence[LegFrame]) -> float:
        self._walked_s += _STEP_S
        # A young walk changes quickly, and has no past worth remembering.
        lag_s = min(self._settings.smoothing_s, (self._walked_s - _YOUNG_S) / 3)
        change_m_s = sum(leg.speed_m_s for leg in legs) / len(legs) - self._speed_m_s
        # Small differences are noise, to be averaged; a large one is a change of pace, to follow.
        lag_s /= 1 + (change_m_s / (_CHANGE_OF_PACE * self._speed_m_s + 0.01)) ** 4
        rate = _STEP_S / max(lag_s, _LEAST_LAG_S)
        self._speed_m_s += change_m_s * rate
        self._in_place += (sum(leg.in_place for leg in legs) / len(legs) - self._in_place) * rate
        first_s, last_s = _TRUST_AFTER_S
        trust = min(max((self._walked_s - first_s) / (last_s - first_s), 0), 1)
        in_place = min(max((self._in_place - 0.35) / 0.3, 0), 1)
        gain = 1 + in_place * (self._settings.in_place_gain - 1)
        return gain * (trust * self._speed_m_s + (1 - trust) * _FIRST_STEP_M_S)
