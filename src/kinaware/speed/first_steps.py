"""Correct the speed of a walk's first steps, after a rest or a run. Both kinds look too slow."""

import math
from collections import deque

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
#: For this long after a run the networks still see it, and take a walk beside it for a halt. The
#: speed is then at least this share of the usual pace.
_AFTER_A_RUN_S, _LEAST_SHARE_AFTER_A_RUN = 2.0, 0.8


class FirstSteps:
    """Takes every decision, one each `hop_s`, for a model of that `scale`."""

    def __init__(self, hop_s: float, scale: float) -> None:
        self._hop_s, self._scale = hop_s, scale
        #: Which of the latest decisions were for resting, and how many.
        self._rested = deque([False] * round(_LOOK_BACK_S / hop_s))
        self._rested_hops, self._joining_hops = 0, round(_JOINING_S / hop_s)
        #: The wearer's mean speed in grown walks, and the seconds of walking behind it.
        self._usual_m_s, self._usual_worth_s = _USUAL_M_S, _USUAL_WORTH_S
        self._since_run_s = math.inf

    def rest(self) -> None:
        """Take a decision against stepping."""
        self._since_run_s = math.inf
        self._note(resting=self._joining_hops <= 0)

    def corrected(self, speed_m_s: float) -> float:
        """Take the forward speed of a decision for stepping."""
        self._note(resting=False)
        plain_m_s, rested_s = speed_m_s / self._scale, self._rested_hops * self._hop_s
        self._since_run_s = 0.0 if plain_m_s >= _RUNNING_M_S else self._since_run_s + self._hop_s
        if self._since_run_s < _AFTER_A_RUN_S:
            return max(speed_m_s, _LEAST_SHARE_AFTER_A_RUN * self._usual_m_s * self._scale)
        if rested_s <= _HITCH_S:
            self._usual_worth_s += self._hop_s
            self._usual_m_s += (plain_m_s - self._usual_m_s) * self._hop_s / self._usual_worth_s
            return speed_m_s
        youth = _share(rested_s, _HITCH_S, _REST_S)
        doubt = _share(plain_m_s, _CLEARLY_SLOW_M_S, _MAYBE_USUAL_M_S)
        return float(speed_m_s * (self._usual_m_s / plain_m_s) ** (_PULL * youth * doubt))

    def _note(self, resting: bool) -> None:
        self._joining_hops -= 1
        self._rested_hops += resting - self._rested.popleft()
        self._rested.append(resting)


def _share(value: float, none_at: float, all_at: float) -> float:
    return min(max((value - none_at) / (all_at - none_at), 0.0), 1.0)
