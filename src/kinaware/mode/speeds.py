"""What GPS says of the mode. No fix is thrown away: each counts as far as it can be trusted."""

import math
from collections.abc import Sequence

import numpy as np

from kinaware.mode.priors import MODES
from kinaware.signal.fixes import FASTEST_M_S, STALE_S, Fix, Fixes, offset_m
from kinaware.signal.samples import Floats

#: For each mode, how plausible some speeds in m/s are. In between, the logarithm is interpolated.
#: GPS errs, so none is impossible: indoors, a phone on a table may claim a runner's speed.
_PLAUSIBLE = {
    "static": {0.4: 1.0, 1.0: 0.25, 2.0: 0.04, 4.0: 0.01, 8.0: 1e-4},
    "walking": {0.2: 0.4, 0.7: 1.0, 2.0: 1.0, 2.8: 0.1, 4.0: 0.005, 10.0: 1e-4},
    "jogging": {0.5: 0.2, 1.4: 0.4, 2.0: 1.0, 4.5: 1.0, 6.0: 0.2, 9.0: 0.005, 15.0: 1e-4},
    "bicycling": {0.5: 0.1, 1.5: 0.4, 2.5: 1.0, 7.0: 1.0, 9.0: 0.3, 12.0: 0.03, 16.0: 0.002},
    "driving": {0.5: 0.1, 2.0: 0.4, 6.0: 0.5, 8.0: 1.0},
}
_GRID_M_S = np.arange(0, 20, 0.1)  # nothing above changes beyond its end
_LOG_PLAUSIBLE = np.array(
    [
        np.interp(_GRID_M_S, list(_PLAUSIBLE[mode]), np.log(list(_PLAUSIBLE[mode].values())))
        for mode in MODES
    ]
)
#: The error of a receiver's speed, in m/s for each metre of its stated accuracy.
_SPEED_ERROR_PER_S = 0.04
_LEAST_ERROR_M_S = 0.1
#: Without satellites a phone is placed by masts, to a kilometre and a few times a minute.
_COARSE_STALE_S = 30.0
_COARSE_M = 100.0
_LEAST_STAY_S = 5.0  # in less, even a walker stays within a good fix's accuracy
_TRACK_S = 300.0  # a train needs this long to outrun such errors

_MOVING_M_S = 0.5  # above the noise of a GPS speed
_RIDING_M_S = 2.5  # faster than anyone walks for long
_TRAFFIC_M_S = 7.5  # 27 km/h: traffic that moves soon gets past it, and few cyclists do
#: A jam stops and starts. A ride spends less than this share of its time at a walk or slower.
_SLOW_SHARE = 0.25
#: A drive becomes e times less plausible with each such time that it keeps a cyclist's pace, and
#: so does a ride that keeps a walker's.
_CRAWL_S = 40.0
_PACE_S = 120.0  # how far back that is followed


def speed_at(fixes: Fixes, t: float) -> tuple[float, float]:
    """The speed at `t` and its error, in m/s. Both are NaN if GPS says nothing."""
    for fix in reversed(fixes.since(t - STALE_S, t)):
        if fix.speed_m_s is not None:
            return fix.speed_m_s, _SPEED_ERROR_PER_S * fix.accuracy_m
    track = [fix for fix in fixes.since(t - _TRACK_S, t) if fix.place]
    if track:
        stale_s = _COARSE_STALE_S if track[-1].accuracy_m > _COARSE_M else STALE_S
        if t - track[-1].t < stale_s:
            return _stays_put(track) or _speed_along(track)
    return math.nan, math.nan


def speed_likelihoods(fixes: Fixes, times: Sequence[float]) -> Floats:
    """A row for each time and a column for each mode. Without GPS, all are 1.

    Each mode is judged by the speed that suits it best, less a penalty for how many errors that
    lies from the measured one. So a poor fix rules out only what is far off.
    """
    logs = np.zeros((len(times), len(MODES)))
    for row, t in enumerate(times):
        speed_m_s, error_m_s = speed_at(fixes, t)
        if math.isnan(speed_m_s):
            continue
        errors = (_GRID_M_S - speed_m_s) / max(error_m_s, _LEAST_ERROR_M_S)
        if speed_m_s > _GRID_M_S[-1]:
            errors[-1] = 0  # the last point stands for all faster speeds
        logs[row] = (_LOG_PLAUSIBLE - errors**2 / 2).max(axis=1)
        recent = fixes.since(t - _PACE_S, t)
        logs[row, MODES.index("driving")] -= _seconds_at_cycling_pace(recent) / _CRAWL_S
        logs[row, MODES.index("bicycling")] -= _seconds_at_walking_pace(recent) / _CRAWL_S
    return np.exp(logs)


def _seconds_at_cycling_pace(recent: Sequence[Fix]) -> float:
    """For how long it has been mostly faster than a walk, and never as fast as traffic."""
    times, speeds_m_s = _since_faster_than(recent, _TRAFFIC_M_S)
    slow = sum(speed_m_s < _RIDING_M_S for speed_m_s in speeds_m_s)
    return times[0] - times[-1] if slow < _SLOW_SHARE * len(times) else 0.0


def _seconds_at_walking_pace(recent: Sequence[Fix]) -> float:
    """For how long it has been on the move, waits apart, and never faster than a walk."""
    times, speeds_m_s = _since_faster_than(recent, _RIDING_M_S)
    moving = sum(speed_m_s > _MOVING_M_S for speed_m_s in speeds_m_s)
    return (times[0] - times[-1]) * moving / len(times) if times else 0.0


def _since_faster_than(recent: Sequence[Fix], limit_m_s: float) -> tuple[list[float], list[float]]:
    """The times and the speeds since the last one above the limit, newest first."""
    times, speeds_m_s = [], []
    for fix in reversed(recent):
        if fix.speed_m_s is not None:
            if fix.speed_m_s > limit_m_s:
                break
            times.append(fix.t)
            speeds_m_s.append(fix.speed_m_s)
    return times, speeds_m_s


def _stays_put(track: Sequence[Fix]) -> tuple[float, float] | None:
    """A speed of 0 and its error, if the last places differ by far less than their accuracy."""
    last = first = track[-1]
    for fix in reversed(track):
        if _distance_m(fix, last) > min(fix.accuracy_m, last.accuracy_m) / 2:
            break
        first = fix
    seconds = last.t - first.t
    if seconds < _LEAST_STAY_S or last.accuracy_m > _COARSE_M:
        return None
    return 0.0, max(first.accuracy_m, last.accuracy_m) / 2 / seconds


def _speed_along(track: Sequence[Fix]) -> tuple[float, float]:
    """The speed from places alone, over the last two legs that are longer than their errors.

    One leg will not do: a phone at rest jumps when it changes masts, and later jumps back.
    """
    corners = [track[-1]]
    for fix in reversed(track):
        if _distance_m(fix, corners[-1]) > fix.accuracy_m + corners[-1].accuracy_m:
            corners.append(fix)
        if len(corners) == 3:
            break
    else:
        return math.nan, math.nan
    last, middle, first = corners
    legs = [(_distance_m(a, b), b.t - a.t) for a, b in ((first, middle), (middle, last))]
    distance_m, seconds = _distance_m(first, last), last.t - first.t
    onward = distance_m > max(metres for metres, _ in legs)
    if not onward or any(metres > FASTEST_M_S * leg_s for metres, leg_s in legs):
        return math.nan, math.nan
    return distance_m / seconds, math.hypot(first.accuracy_m, last.accuracy_m) / seconds


def _distance_m(one: Fix, other: Fix) -> float:
    assert one.place is not None
    assert other.place is not None
    return math.hypot(*offset_m(one.place, other.place))
