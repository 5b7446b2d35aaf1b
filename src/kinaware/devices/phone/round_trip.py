"""Map a phone's clock onto ours, from the messages that go to and fro."""

import math
from collections import deque

#: Two quartz clocks drift apart by less than a millisecond in this time.
_WINDOW_S = 10.0
#: So many round trips are awaited, since the first of a new link are slow.
_FEWEST_TRIPS = 3
#: Bounds that contradict each other by more than this mean that a clock has jumped.
_CONTRADICTION_S = 0.005
#: Looser bounds than this come from messages that were held up, and would make them look new.
_MOST_UNCERTAINTY_S = 0.2
#: A smaller correction is spread over time, so that the samples stay evenly spaced.
_STEP_S = 0.05
_MOST_SLEW_S_PER_S = 0.05


class RoundTripClock:
    """No message arrives before it was sent, so each direction bounds the clocks' offset.

    The estimate lies midway between the tightest recent bounds, as in NTP. It is wrong by half the
    difference between the quickest trip out and the quickest trip back.
    """

    def __init__(self) -> None:
        #: What to add to the phone's time. None while it is not known.
        self.offset_s: float | None = None
        #: The offset's error is no larger than this, once it has settled.
        self.uncertainty_s = math.inf
        self._trips, self._last_phone_t = 0, -math.inf
        self._outward, self._homeward = _Quickest(), _Quickest()

    def add(self, out_t: float, out_phone_t: float, back_phone_t: float, back_t: float) -> None:
        """A message left us and reached the phone; then another left the phone and reached us."""
        since_s, self._last_phone_t = max(back_phone_t - self._last_phone_t, 0.0), back_phone_t
        self._trips += 1
        least_s = -self._outward.add(back_t, out_phone_t - out_t)
        most_s = self._homeward.add(back_t, back_t - back_phone_t)
        if least_s > most_s + _CONTRADICTION_S:  # a phone's clock stands still while it sleeps
            self._trips, self._outward, self._homeward = 0, _Quickest(), _Quickest()
        best_s, self.uncertainty_s = (least_s + most_s) / 2, max(most_s - least_s, 0.0) / 2
        if self._trips < _FEWEST_TRIPS or self.uncertainty_s > _MOST_UNCERTAINTY_S:
            self.offset_s, self.uncertainty_s = None, math.inf
        elif self.offset_s is None or abs(best_s - self.offset_s) > _STEP_S:
            self.offset_s = best_s
        else:
            limit_s = _MOST_SLEW_S_PER_S * since_s
            self.offset_s += min(max(best_s - self.offset_s, -limit_s), limit_s)


class _Quickest:
    """The least of the recent trips in one direction, each timed by the two different clocks."""

    def __init__(self) -> None:
        #: When a trip ended, and how long it seemed. Only those that may yet be the least.
        self._trips: deque[tuple[float, float]] = deque()

    def add(self, now: float, seeming_s: float) -> float:
        while self._trips and self._trips[-1][1] >= seeming_s:
            self._trips.pop()
        self._trips.append((now, seeming_s))
        while self._trips[0][0] < now - _WINDOW_S:
            self._trips.popleft()
        return self._trips[0][1]
