"""Whether the samples that a recogniser gets are enough for its job.

All is judged by the stamps, and not by when samples arrive. So a replay at any speed, or a link
that delivers in bursts, is as fit as the recording or the sensor behind it.
"""

import numpy as np

from kinaware.signal.rails import RailWatch
from kinaware.signal.resample import rising_runs
from kinaware.signal.samples import GRAVITY_M_S2, Floats

#: A fault must show in both windows: the long one forgives a dropout, the short one ends it soon.
_LONG_S, _SHORT_S = 10.0, 3.0
#: A longer step of the stamps, forward or back, is a break in the stream and counts as this long.
_BREAK_S = 2.0
#: So many gaps in the long window are bad luck, and not a fault.
_FORGIVEN_GAPS = 2
#: A sensor that is set to the least rate runs a little off it, and loses a sample now and then.
_RATE_SLACK = 0.85
#: A step of more than so many periods of the least rate is a hole in the signal.
_HOLE_PERIODS = 1.5
#: No worn sensor is this fast, so stamps that say so are in the wrong unit.
_FASTEST_HZ = 10_000.0
#: A driver that stamps on arrival may give this many samples nearly the same stamp.
_LONGEST_BUNCH = 1000
#: Enough for a verdict, and few enough to judge quickly: the long window at 500 Hz.
_MOST_ROWS = 5000
#: Fewer samples, or changes of value, than this say nothing yet.
_FEWEST_ROWS = 20
#: Nothing that is worn reads this much for most of the time.
_MOST_M_S2 = 20 * GRAVITY_M_S2
#: Nor this much in its calmest moments, which are this percentage of the time.
_MOST_CALM_M_S2, _CALM_PCT = 3 * GRAVITY_M_S2, 5
#: A recogniser's own limit for a number that is corruption.
LARGEST_VALUE = 1e6


class ImuFitness:
    """Keeps the last rows of `decode_imu`. Adding is cheap; `judge` does the work."""

    def __init__(self) -> None:
        #: Usable samples a second of their own time. None until there are enough to tell.
        self.rate_hz: float | None = None
        self._blocks: list[Floats] = []
        self._count = 0

    def add(self, rows: Floats) -> None:
        self._blocks.append(rows)
        self._count += len(rows)
        if self._count > 2 * _MOST_ROWS:
            self._rows()

    def judge(self, least_rate_hz: float) -> str:
        """The cause and the cure, or "" if the samples will do or are too few to tell."""
        rows = self._rows()
        t, accel = rows[:, 0], rows[:, 8:11]
        steps_s = _steps_s(t, accel)
        long_s, short_s = _last(steps_s, _LONG_S), _last(steps_s, _SHORT_S)
        self.rate_hz = _rate_hz(long_s)
        # The rows of the short window, with the unusable ones among them.
        count = max(len(_last(np.minimum(np.abs(np.diff(t)), _BREAK_S), _SHORT_S)), _FEWEST_ROWS)
        recent_t, recent = t[-count:], accel[-count:]
        if len(recent) >= _FEWEST_ROWS and (fault := _wrong_values(recent_t, recent)):
            return fault
        if len(short_s) > _LONGEST_BUNCH and len(short_s) > _FASTEST_HZ * short_s.sum():
            return "its stamps hardly advance; have its driver stamp each sample, in seconds"
        # A fast sensor fills the window before such stamps have moved often enough to give a rate.
        if len(t) == _MOST_ROWS and np.count_nonzero(np.diff(t)) < _FEWEST_ROWS:
            return "its stamps stand still; have its driver stamp each sample with its own time"
        if self.rate_hz is None:
            return ""
        wanted_hz = _RATE_SLACK * least_rate_hz
        if max(self.rate_hz, len(short_s) / short_s.sum()) < wanted_hz:
            return _too_few(recent_t, recent, self.rate_hz, least_rate_hz)
        hole_s = _HOLE_PERIODS / least_rate_hz
        is_holed = all(each[each > hole_s].sum() > each.sum() / 2 for each in (long_s, short_s))
        if is_holed and np.count_nonzero(long_s > hole_s) > _FORGIVEN_GAPS:
            return (
                "its stamps come in bunches, with gaps for most of the time; have its driver stamp"
                " each sample when it is measured, and check the link for losses"
            )
        if (fresh_hz := _fresh_rate_hz(recent, self.rate_hz)) < wanted_hz:
            return (
                f"its values change only {fresh_hz:.0f} times a second, and are repeated in"
                " between; set the sensor itself to 50 Hz or more"
            )
        return ""

    def _rows(self) -> Floats:
        rows = np.concatenate(self._blocks)[-_MOST_ROWS:] if self._blocks else np.empty((0, 11))
        self._blocks, self._count = [rows], len(rows)
        return rows


def _steps_s(t: Floats, accel: Floats) -> Floats:
    """The steps between the samples that a recogniser keeps: valid ones with a new stamp."""
    runs = [run_t for run_t, _, _ in rising_runs(t, accel, None, _BREAK_S)]
    return np.minimum(np.abs(np.diff(np.concatenate(runs))), _BREAK_S) if runs else np.empty(0)


def _last(steps_s: Floats, span_s: float) -> Floats:
    """The newest steps that cover `span_s`, or all of them."""
    count = int(np.searchsorted(np.cumsum(steps_s[::-1]), span_s)) + 1
    return steps_s[-count:]


def _rate_hz(steps_s: Floats) -> float | None:
    usual_s = np.sort(steps_s)[:-_FORGIVEN_GAPS]
    return len(usual_s) / float(usual_s.sum()) if usual_s.sum() >= _SHORT_S / 2 else None


def _wrong_values(t: Floats, accel: Floats) -> str:
    valid = (np.abs(accel) < LARGEST_VALUE).all(axis=1)
    t, accel = t[valid], accel[valid]
    if len(t) < _FEWEST_ROWS or np.ptp(t) < _SHORT_S / 2:
        return ""
    if np.mean(~accel.any(axis=1)) > 0.5:
        return "its accelerometer reads zero; check its wiring, or restart it"
    calm_m_s2, usual_m_s2 = np.percentile(np.linalg.norm(accel, axis=1), [_CALM_PCT, 50])
    if usual_m_s2 <= _MOST_M_S2 and RailWatch().stuck(t, accel).mean() > 0.75:
        return "an axis of its accelerometer is stuck at its limit; restart or replace the sensor"
    if usual_m_s2 > _MOST_M_S2 or calm_m_s2 > _MOST_CALM_M_S2:
        return f"its acceleration is about {usual_m_s2:.0f}; have its driver send m/s^2"
    return ""


def _too_few(t: Floats, accel: Floats, rate_hz: float, least_rate_hz: float) -> str:
    shortfall = f"only {rate_hz:.2g} usable samples a second, and {least_rate_hz:g} are needed"
    if np.mean(~(np.abs(accel) < LARGEST_VALUE).all(axis=1)) > 0.25:
        return f"most values are invalid, which leaves {shortfall}; check its cable and its driver"
    if np.mean(np.diff(t) <= 0) > 0.25:
        return (
            f"its stamps stand still or go back, which leaves {shortfall}; have one driver stamp"
            " each sample with its own time"
        )
    return (
        f"it gives {shortfall}; set the sensor to 50 Hz or more (a WitMotion unit comes set to"
        " 10 Hz, and kinaware's driver changes that if the wire to the unit's RX is there), and"
        " check its baud rate and that its stamps are in seconds"
    )


def _fresh_rate_hz(accel: Floats, rate_hz: float) -> float:
    """Lower than `rate_hz` if a driver repeats each reading of a slower sensor.

    A coarse sensor at rest repeats its values too, but for any number of samples, often just one.
    """
    held = np.diff(np.flatnonzero((accel[1:] != accel[:-1]).any(axis=1)))
    if len(held) < _FEWEST_ROWS / 2:
        return rate_hz
    shortest, longest = np.percentile(held, [10, 90])
    is_regular = shortest >= 2 and longest <= 1.5 * shortest
    return rate_hz / float(held.mean()) if is_regular else rate_hz
