"""Tell a new fall from one that has already come by another way."""

from collections import deque
from dataclasses import dataclass

#: A fall node's report and its plain message come within this time of each other.
_TOGETHER_S = 5.0
#: A bag's recorded message may be this far ahead of a stalled fall node's report of that fall.
_AHEAD_S = 600.0
#: The release that recorded a bag may have put the impact a little elsewhere.
_SAME_STAMP_S = 1.0
_MOST_SIGHTINGS = 500


@dataclass
class _Sighting:
    got_up: bool
    stamp_t: float
    heard_s: float
    #: Empty until a report has told of it.
    report_id: str


class Sightings:
    """A fall comes as a report with an id, as a plain message on `fall`, or as both.

    The stamp alone cannot tell, since a bag that is replayed again has the same ones. So two
    reports with different ids are two falls. `now_s` is by any steady clock.
    """

    def __init__(self) -> None:
        self._seen: deque[_Sighting] = deque(maxlen=_MOST_SIGHTINGS)

    def is_new_report(self, report_id: str, got_up: bool, stamp_t: float, now_s: float) -> bool:
        if any(each.report_id == report_id for each in self._seen):
            return False
        for each in self._seen:
            is_alike = each.got_up == got_up and abs(each.stamp_t - stamp_t) < _SAME_STAMP_S
            if is_alike and not each.report_id and now_s - each.heard_s < _AHEAD_S:
                each.report_id = report_id
                return False
        self._seen.append(_Sighting(got_up, stamp_t, now_s, report_id))
        return True

    def is_new_message(self, got_up: bool, stamp_t: float, now_s: float) -> bool:
        """A message without a stamp always is."""
        if not stamp_t:
            return True
        for each in self._seen:
            is_alike = abs(each.stamp_t - stamp_t) <= (_SAME_STAMP_S if each.report_id else 0)
            if is_alike and each.got_up == got_up and now_s - each.heard_s < _TOGETHER_S:
                return False
        self._seen.append(_Sighting(got_up, stamp_t, now_s, ""))
        return True
