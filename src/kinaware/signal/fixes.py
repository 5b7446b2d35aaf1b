"""GPS fixes, and distances between places."""

import bisect
import math
from dataclasses import dataclass

import numpy as np

from kinaware.signal.samples import POSITION, Samples

STALE_S = 4.0  # receivers give a fix each second, so three have gone missing
FASTEST_M_S = 120.0  # faster than any train
_GOOD_M = 10.0  # under the open sky; also assumed where no accuracy is stated
_WORST_ACCURACY_M = 25.0  # a worse fix may lie in the next street
_MISSING = -1.0  # stands for NaN, which would never equal the row before
_EARTH_RADIUS_M = 6_371_000.0
_KEPT = 10_000  # hours of fixes, in case they arrive well ahead of the motion

#: Latitude and longitude in degrees.
Place = tuple[float, float]


def offset_m(origin: Place, place: Place) -> tuple[float, float]:
    """East and north; good for some kilometres."""
    east_rad = math.remainder(math.radians(place[1] - origin[1]), math.tau)
    north_m = _EARTH_RADIUS_M * math.radians(place[0] - origin[0])
    return _EARTH_RADIUS_M * east_rad * math.cos(math.radians(origin[0])), north_m


def moved(origin: Place, east_m: float, north_m: float) -> Place:
    """The place that lies so far east and north of `origin`."""
    across_m = _EARTH_RADIUS_M * max(math.cos(math.radians(origin[0])), 1e-6)
    longitude = math.remainder(origin[1] + math.degrees(east_m / across_m), 360)
    return min(max(origin[0] + math.degrees(north_m / _EARTH_RADIUS_M), -90), 90), longitude


@dataclass(frozen=True)
class Fix:
    """One fix. What the receiver did not give is None."""

    t: float
    place: Place | None
    speed_m_s: float | None
    accuracy_m: float = _GOOD_M


class Fixes:
    """The recent fixes of one receiver, which can be asked about any moment among them.

    `speed_m_s` and `place` use only fixes that are fresh and good. `since` gives all, for a caller
    that weighs them by their accuracy.
    """

    def __init__(self) -> None:
        self._fixes: list[Fix] = []
        self._last_row = np.full(len(POSITION), _MISSING)

    def push(self, samples: Samples) -> None:
        """A row that merely repeats the one before it is no new fix."""
        if not len(samples) or not set(POSITION) & samples.channels.keys():
            return
        missing = np.full(len(samples), np.nan)
        rows = np.column_stack([samples.channels.get(name, missing) for name in POSITION])
        marked = np.vstack([self._last_row, np.nan_to_num(rows, nan=_MISSING)])
        fresh = (marked[1:] != marked[:-1]).any(axis=1) & np.isfinite(rows[:, :3]).any(axis=1)
        self._last_row = marked[-1]
        del self._fixes[:-_KEPT]
        for t, row in zip(samples.t[fresh].tolist(), rows[fresh].tolist(), strict=True):
            latitude, longitude, speed_m_s, accuracy_m = row
            if accuracy_m < 0 or math.isinf(accuracy_m) or not math.isfinite(t):
                continue
            placed = abs(latitude) <= 90 and abs(longitude) <= 180 and (latitude or longitude)
            # Some phones say 0 when they do not know, so 0 counts only from a very good fix.
            known = 0 < speed_m_s < FASTEST_M_S or (speed_m_s == 0 and 0 < accuracy_m <= _GOOD_M)
            while self._fixes and self._fixes[-1].t > t:  # time has stepped back
                self._fixes.pop()
            place = (latitude, longitude) if placed else None
            stated_m = accuracy_m if accuracy_m > 0 else _GOOD_M
            self._fixes.append(Fix(t, place, speed_m_s if known else None, stated_m))

    def since(self, first_t: float, last_t: float) -> list[Fix]:
        """The fixes after `first_t` and up to `last_t`, however poor, oldest first."""
        first, end = (bisect.bisect(self._fixes, t, key=lambda f: f.t) for t in (first_t, last_t))
        return self._fixes[first:end]

    def speed_m_s(self, t: float) -> float | None:
        """That of the newest good fix at `t`, if it has one."""
        fixes = self._before(t)
        return fixes[-1].speed_m_s if fixes else None

    def place(self, t: float, known_t: float) -> Place | None:
        """At `t`, along the line through the last two fixes that had come by `known_t`."""
        fixes = [(each.t, each.place) for each in self._before(known_t) if each.place]
        if not fixes:
            return None
        last_t, last = fixes[-1]
        before = [each for each in fixes if each[0] < last_t - 0.5]
        if not before:
            return last
        share = (t - last_t) / (before[-1][0] - last_t)
        east_m, north_m = offset_m(last, before[-1][1])
        return moved(last, share * east_m, share * north_m)

    def _before(self, t: float) -> list[Fix]:
        return [each for each in self.since(t - STALE_S, t) if each.accuracy_m <= _WORST_ACCURACY_M]
