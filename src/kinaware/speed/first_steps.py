"""Correct the speed of a walk's first steps, which are gentler than the speed that they carry."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from kinaware.signal.samples import Floats

#: Youth goes by how much of this last while the person has not been stepping.
_LOOK_BACK_S = 4.0
#: A rest shorter than the first is a hitch in the stride. From the second on, the walk is new.
_HITCH_S, _REST_S = 0.6, 2.1
#: A stream may begin in mid-stride, and the gate needs this long to notice. That is no rest.
_JOINING_S = 1.5
#: The speed of a new walk is drawn this share of the way to the wearer's usual pace.
_PULL = 0.5
#: That pace is at first an adult's usual one, which counts for as much as this much walking.
_USUAL_M_S, _USUAL_WORTH_S = 1.25, 3.0
#: Steps slower than the first are clearly slow, and are left alone. From the second on, the pull
#: has its full strength. Speeds over the third are those of a run, and are left alone too.
_CLEARLY_SLOW_M_S, _MAYBE_USUAL_M_S, _RUNNING_M_S = 0.42, 0.57, 1.9


class FirstSteps:
    """Follows decisions that come every `hop_s`, for a model of that `scale`."""

    def __init__(self, hop_s: float, scale: float) -> None:
        self._hop_s, self._scale = hop_s, scale
        self._rested = np.zeros(round(_LOOK_BACK_S / hop_s) - 1, bool)
        self._joining_hops = round(_JOINING_S / hop_s)
        #: The number of decisions in grown walks so far, and the sum of their speeds.
        self._totals = np.array([1, _USUAL_M_S]) * _USUAL_WORTH_S / hop_s

    def youth(self, stepping: NDArray[np.bool_]) -> Floats:
        """Take every decision. It is 1 as a walk begins from rest, and falls to 0 as it goes on."""
        resting = ~stepping
        resting[: self._joining_hops] = False
        self._joining_hops = max(self._joining_hops - len(stepping), 0)
        rested = np.concatenate([self._rested, resting])
        self._rested = rested[len(stepping) :]
        rested_s = sliding_window_view(rested, len(self._rested) + 1).sum(axis=1) * self._hop_s
        return np.interp(rested_s, [_HITCH_S, _REST_S], [0, 1])

    def corrected(self, speed_m_s: Floats, youth: Floats) -> Floats:
        """Take the forward speeds of the decisions that are for stepping."""
        plain_m_s = speed_m_s / self._scale
        walking = plain_m_s < _RUNNING_M_S
        grown = walking & (youth == 0)
        totals = self._totals + np.cumsum(np.column_stack([grown, grown * plain_m_s]), axis=0)
        self._totals = totals[-1]
        usual_m_s = totals[:, 1] / totals[:, 0]
        doubt = np.interp(plain_m_s, [_CLEARLY_SLOW_M_S, _MAYBE_USUAL_M_S], [0, 1])
        return speed_m_s * (usual_m_s / plain_m_s) ** (_PULL * youth * doubt * walking)
