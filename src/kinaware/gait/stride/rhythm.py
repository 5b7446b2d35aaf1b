"""Which landings of a foot follow one another as strides."""

import math
from collections import deque
from statistics import median
from typing import NamedTuple

from kinaware.gait.settings import LONGEST_STRIDE_S

#: The walker's usual period and vigour are the medians of so many landings.
_REMEMBERED = 7
#: Less vigour than this is a shift of weight.
_LEAST_M_S = 0.3
#: Walking starts only with a swing of this vigour, so that shuffling on the spot is none.
_STARTING_M_S = 1.2
#: The standing foot stirs when the other one lands, or when it pivots. Such a stir has less than
#: this share of the usual vigour; or less than the second share, if it comes early.
_STIR_SHARE, _EARLY_STIR_SHARE = 0.06, 0.25
#: Early is before this share of the usual period; or before this time, until a period is known.
_EARLY_SHARE, _EARLY_S = 0.7, 0.6
#: So many usual periods from one heel strike to the next are a halt, and no stride.
_HALT_PERIODS = 1.7
#: The foot is taken to be on a pedal once two of its last four movements lacked the ground, and
#: until none of them does. A pause to coast looks like a stance, but not four times in a row.
_PEDALLING_FROM, _GROUND_REMEMBERED = 2, 4


class Landing(NamedTuple):
    """The end of one swing. Times are in seconds."""

    strike_t: float
    #: None in a run, where it cannot be told from the acceleration.
    toe_off_t: float | None
    #: The acceleration summed over the swing.
    vigour_m_s: float
    #: Whether the foot stood on the ground before or after it.
    grounded: bool
    running: bool
    #: The rows among which the foot rested before the swing, and after it.
    rest_before: range
    rest_after: range


class Rhythm:
    """Follows one foot's recent landings, and judges each new one by them."""

    def __init__(self) -> None:
        self.last: Landing | None = None
        self._periods_s: deque[float] = deque(maxlen=_REMEMBERED)
        self._vigours_m_s: deque[float] = deque(maxlen=_REMEMBERED)
        self._pedalling = False
        self._grounded: deque[bool] = deque(maxlen=_GROUND_REMEMBERED)

    def usual_period_s(self, fewest: int) -> float | None:
        """None until there are `fewest` periods to go by."""
        return median(self._periods_s) if len(self._periods_s) >= fewest else None

    def add(self, landing: Landing) -> Landing | None:
        """Take the next landing. If it ends a stride, give the landing that began that stride."""
        last = self.last
        seconds = landing.strike_t - last.strike_t if last else math.inf
        if seconds > LONGEST_STRIDE_S or (last and last.running and not landing.running):
            self._periods_s.clear()
            self._vigours_m_s.clear()
        usual_s = self.usual_period_s(2)
        early = seconds < (_EARLY_SHARE * usual_s if usual_s else _EARLY_S)
        stir_m_s = median(self._vigours_m_s or [0]) * (_EARLY_STIR_SHARE if early else _STIR_SHARE)
        if landing.vigour_m_s < max(_LEAST_M_S, stir_m_s):
            return None
        if not self._on_foot(landing):
            self.last = None
            return None
        self.last = landing
        self._vigours_m_s.append(landing.vigour_m_s)
        if seconds > LONGEST_STRIDE_S or max(self._vigours_m_s) < _STARTING_M_S:
            return None
        self._periods_s.append(seconds)
        return last if usual_s is None or seconds < _HALT_PERIODS * usual_s else None

    def _on_foot(self, landing: Landing) -> bool:
        """One swing without rest is forgiven in the midst of a walk, as in a quick turn."""
        self._grounded.append(landing.grounded)
        aloft = self._grounded.count(False)
        self._pedalling = aloft >= (1 if self._pedalling else _PEDALLING_FROM)
        return not self._pedalling and (landing.grounded or len(self._periods_s) > 1)
