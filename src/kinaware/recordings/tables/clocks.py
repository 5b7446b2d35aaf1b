"""From whatever a file uses for a clock, to seconds."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.columns.column_names import COUNTER, Column
from kinaware.recordings.columns.units import TIME_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes
from kinaware.recordings.questions import ANY_RATE, Question, reading
from kinaware.signal.samples import Floats

_DAY_S = 86_400
_MOMENT = re.compile(
    r"(?:(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)[-T _日]+|\d\d?[-/. ]\w{1,3}[-/. ]\d{2,4},? +)?"
    r"(?:(\d\d?)[-:])?(\d\d?)[-:](\d\d)(?:([.,:_])(\d+))?\s*([ap]m)?\s*(?:z|utc)?(?:([+-]\d\d):?(\d\d)?)?",
    re.IGNORECASE,
)
#: A date and time without separators, as in `20240506_235958.123`. Exactly fourteen digits are not
#: taken for one, since they could be a count since a boot.
_COMPACT = re.compile(
    r"(20\d\d)(\d\d)(\d\d)(?:[-T _]|(?=\d{9}$|\d{6}[.,]\d{3}$))(\d\d):?(\d\d):?(\d\d)[.,:_]?(\d*)Z?"
)
#: By the largest step that each would have: steps of 0.5 ms to 0.5 s tell the unit.
_UNITS_BY_STEP = {0.51: "s", 510: "ms", 5.1e5: "us", math.inf: "ns"}
#: Counters of 8, 16 and 32 bits; and seconds within a minute, an hour and a day.
_WRAPS = (2.0**8, 2.0**16, 2.0**32, 60.0, 3600.0, float(_DAY_S))
#: A clock that starts later than this is a date, or has run since a boot, and is set to 0.
_LATEST_START_S = 1e4
#: No sensor of movement is sampled faster; such a clock is in another unit.
_FASTEST_HZ = 50_000
#: From 2001 to 2096, in seconds since 1970; and from 1968 to 2105 in a spreadsheet's days.
_UNIX_S, _SPREADSHEET_DAYS = (1e9, 4e9), (25_000, 75_000)
_LONGEST_RUN = 100_000
#: Where fewer than this share of the rows have a new time, they are spread out.
_COARSE = 0.8


def moment_s(text: str) -> float | None:
    """A date and time, or a time of day.

    Where day and month could be either way, both are ignored.
    """
    if compact := _COMPACT.fullmatch(text.strip()):
        text = "{}-{}-{} {}:{}:{}.{}0".format(*compact.groups())
    if not (found := _MOMENT.fullmatch(text.strip())) or (":" not in text and not found[1]):
        return None
    year, month, day, hour, minute, second, mark, part, half, zone, zone_minutes = found.groups()
    try:
        days = date(int(year), int(month), int(day)).toordinal() - 719_163 if year else 0
    except ValueError:
        return None
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    east_s = int(zone or 0) * 3600 + math.copysign(int(zone_minutes or 0) * 60, int(zone or 0))
    # After a colon come milliseconds, whose leading zeros some apps leave out.
    fraction = int(part) / 1000 if mark in (":", "_") and len(part) < 4 else float(f".{part or 0}")
    return days * _DAY_S + hours * 3600 + int(minute) * 60 + int(second) - east_s + fraction


@dataclass
class Clock:
    #: None counts the rows.
    column: Column | None
    seconds_per_tick: float
    origin: float = 0.0
    #: Many rows share a stamp.
    coarse: bool = False
    may_wrap: bool = True
    #: Where `column` has whole seconds, and another has the rest.
    fraction: Column | None = None
    #: The ticks are a time of day without colons, as in 235958.123.
    run_together: bool = False
    _last: float | None = None
    _wrapped: float = 0.0
    _rows: int = 0

    def seconds(self, ticks: Floats) -> Floats:
        """Of the next rows."""
        if self.column is None:
            ticks, self._rows = (
                self._rows + np.arange(len(ticks), dtype=float),
                self._rows + len(ticks),
            )
        if self.run_together:
            ticks = _seconds_of_day(ticks)
        if self.may_wrap and len(ticks):
            before = np.append(ticks[0] if self._last is None else self._last, ticks[:-1])
            wraps = _wraps(before, ticks)
            self._last, ticks = float(ticks[-1]), ticks + self._wrapped + np.cumsum(wraps)
            self._wrapped += float(wraps.sum())
        if self.seconds_per_tick == 1 and not self.origin:
            return ticks
        return np.round((ticks - self.origin) * self.seconds_per_tick, 7)


def _wraps(before: Floats, ticks: Floats) -> Floats:
    wraps = np.zeros(len(ticks))
    for size in _WRAPS:
        wraps[(before > 0.98 * size) & (before < size) & (ticks < 0.02 * size)] = size
    return wraps


def _seconds_of_day(hhmmss: Floats) -> Floats:
    return hhmmss // 10_000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100


def _is_run_together(ticks: Floats) -> bool:
    """A time of day without colons leaps from 59.99 to 100 at the turn of each minute."""
    seconds, minutes = ticks % 100, ticks // 100 % 100
    if not ((ticks >= 0) & (ticks < 240_000) & (seconds < 60) & (minutes < 60)).all():
        return False
    turns = np.flatnonzero(np.diff(ticks // 100))
    return bool(len(turns) and (seconds[turns] > 59.5).all() and (seconds[turns + 1] < 0.5).all())


def _restarts(ticks: Floats) -> bool:
    """As the parts of a frame or of a second do."""
    falls = ticks[:-1] - ticks[1:] - _wraps(ticks[:-1], ticks[1:])
    return bool((falls > np.ptp(ticks) / 2).any())


def _starts_unset(ticks: Floats) -> bool:
    """A sensor's own stamp is 0 until its first reading."""
    return bool(len(ticks) > 20 and not ticks[0] and np.diff(ticks).max() > 0.9 * np.ptp(ticks))


def choose_clock(
    candidates: Sequence[tuple[Column, Floats, bool]],
    stated_hz: float,
    hints: Hints,
    plain: bool,
    notes: Notes,
) -> Clock:
    """Each candidate is a column, its first values, and whether those were dates."""
    rate_hz = hints.rate_hz or stated_hz
    for (whole, seconds, dated), (part, ticks, _) in itertools.pairwise(candidates):
        size_s = TIME_UNITS.get(part.unit, 1) if part.index == whole.index + 1 else 1
        if (
            size_s < 1
            and ticks.max() * size_s < 1
            and (whole.unit == "s" or dated)
            and not (seconds % 1).any()
        ):
            notes.say(f"time is {whole.name!r} + {part.name!r}")
            return Clock(whole, 1.0, float(seconds[0]), fraction=part)
    ranked = sorted(
        candidates,
        key=lambda each: (
            each[0].kind == COUNTER,
            _restarts(each[1]) or _starts_unset(each[1]),
            -_fineness(each[1]),
            each[2],
        ),
    )
    _refuse_newest_first(ranked)
    for column, ticks, dated in ranked:
        fineness, step = _fineness(ticks), _mean_step(ticks)
        if not plain and (fineness < 0 or (not fineness and len(ticks) > 1)):
            continue
        if column.kind == COUNTER:
            # One that counts other packets too has a rate of its own.
            if not rate_hz or fineness < 0.9 or _restarts(ticks) or np.median(np.diff(ticks)) > 1:
                continue
            notes.say(f"time is {column.name!r} at {rate_hz:g} Hz")
            return Clock(column, 1 / rate_hz, float(ticks[0]))
        if dated and rate_hz and fineness < 0.5:
            continue
        if not (dated or plain or hints.time_unit or column.unit) and _is_run_together(ticks):
            notes.say(f"{column.name!r} is taken for hours, minutes and seconds")
            origin_s = float(_seconds_of_day(ticks[:1])[0])
            return Clock(column, 1.0, origin_s, fineness < _COARSE, run_together=True)
        unit = "s" if dated else hints.time_unit or column.unit
        tick_s = TIME_UNITS.get(unit) or _tick_s(column, ticks, step, rate_hz, plain, notes)
        _refuse_absurd(column, ticks, tick_s)
        late = dated or abs(ticks[0]) * tick_s > _LATEST_START_S
        own = plain and tick_s == 1 and not dated
        coarse = 0 < fineness < _COARSE and len(ticks) > 20
        if not plain and _restarts(ticks):
            notes.say(f"{column.name!r} starts again part of the way through, and is left so")
        if coarse:
            notes.say("rows that share a stamp are spread evenly up to the next")
        return Clock(column, tick_s, float(ticks[0]) if late and not own else 0.0, coarse, not own)
    if not rate_hz:
        raise Question("it has no clock that rises", [ANY_RATE])
    notes.say(f"its rows are taken to come at {rate_hz:g} Hz")
    return Clock(None, 1 / rate_hz, may_wrap=False)


def _refuse_newest_first(candidates: Sequence[tuple[Column, Floats, bool]]) -> None:
    """Counting such rows at a given rate would play the movement backward."""
    steps = [(column, np.diff(ticks)) for column, ticks, _ in candidates if column.kind != COUNTER]
    if steps and all(len(own) > 20 and own.any() and (own <= 0).all() for _, own in steps):
        raise KinawareError(f"{steps[0][0].name!r} runs backward; sort the rows, oldest first")


def _refuse_absurd(column: Column, ticks: Floats, tick_s: float) -> None:
    step = float(np.ptp(ticks)) / len(ticks)
    if len(ticks) > 20 and 0 < step * tick_s < 1 / _FASTEST_HZ:
        units = [unit for unit, size in TIME_UNITS.items() if 2e-4 < step * size < 0.25]
        raise Question(
            f"{column.name!r} would make the rate {1 / (step * tick_s):.3g} Hz, which is absurd",
            [reading(time_unit=unit) for unit in units],
        )


def _fineness(ticks: Floats) -> float:
    """The share of rows with a new time; negative if it is no clock."""
    steps = np.diff(ticks)
    if not np.isfinite(ticks).all() or (len(steps) and (steps < 0).mean() > 0.05):
        return -1.0
    return round(float((steps > 0).mean()), 2) or float(steps.any()) / 100 if len(steps) else 0.0


def _mean_step(ticks: Floats) -> float:
    steps = np.diff(ticks)
    steps = steps[steps >= 0]
    return float(steps[steps <= 20 * np.median(steps[steps > 0])].mean()) if steps.any() else 0.0


def _tick_s(
    column: Column,
    ticks: Floats,
    step: float,
    rate_hz: float,
    plain: bool,
    notes: Notes,
) -> float:
    if not step or (plain and len(ticks) <= 20):
        return 1.0
    stated = [size for size in (1, 1e-3, 1e-4, 1e-6, 1e-9) if 0.7 < size * step * rate_hz < 1.4]
    tick_s = TIME_UNITS[next(unit for most, unit in _UNITS_BY_STEP.items() if step < most)]
    since_1970 = [
        size
        for size in (1, 1e-3, 1e-6, 1e-9)
        if _UNIX_S[0] < ticks[0] * size < _UNIX_S[1] and step * size < 2
    ]
    if _SPREADSHEET_DAYS[0] < ticks[0] < _SPREADSHEET_DAYS[1] and step < 1 / _FASTEST_HZ:
        tick_s = TIME_UNITS["days"]
    elif stated:
        tick_s = stated[0]
    elif "fine" in column.group and step < 2500:  # Xsens counts tenths of a millisecond
        tick_s = 1e-4
    elif since_1970:
        tick_s = since_1970[0]
    elif 0.51 <= step < 1.5 and ticks[0] < 1e11:
        if not plain and not rate_hz:
            raise Question(
                f"{column.name!r} rises by {step:.2g} a row, which could be seconds, milliseconds"
                " or a count",
                [ANY_RATE, reading(time_unit="ms"), reading(time_unit="s")],
            )
        tick_s = 1 / (rate_hz * step) if rate_hz else 1.0
    if tick_s != 1:
        rate = f"{1 / (tick_s * step):.4g} Hz"
        notes.say(f"{column.name!r} is taken to count {tick_s:g} s: {rate} (--read time_unit=)")
    return tick_s


def spread(blocks: Iterable[tuple[Floats, Floats]]) -> Iterator[tuple[Floats, Floats]]:
    """Rows that share a time are spread up to the next.

    A row that was written twice counts once.
    """
    held: tuple[Floats, Floats] | None = None
    step_s = 0.0
    for t, rows in blocks:
        if held is not None:
            t, rows = np.concatenate([held[0], t]), np.vstack([held[1], rows])
        starts = np.flatnonzero(np.diff(t, prepend=-np.inf))
        lengths = np.diff(starts, append=len(t))
        if lengths.max(initial=0) <= 3:
            fresh = (
                np.diff(np.nan_to_num(np.column_stack([t, rows])), axis=0, prepend=np.inf) != 0
            ).any(axis=1)
            t, rows = t[fresh], rows[fresh]
            starts = np.flatnonzero(np.diff(t, prepend=-np.inf))
            lengths = np.diff(starts, append=len(t))
        if len(starts) < 2:
            if len(t) > _LONGEST_RUN:
                raise KinawareError(f"its clock stands still for more than {_LONGEST_RUN:,} rows")
            held = (t, rows)
            continue
        spans_s, end = np.diff(t[starts]), int(starts[-1])
        usual_s = float(np.median(spans_s))
        step_s = usual_s / float(np.median(lengths[:-1]))
        # Before a gap, and in a first stamp that began late, the rows keep their usual step.
        steps_s = np.where(spans_s > 2.5 * usual_s, step_s, spans_s / lengths[:-1])
        within = np.arange(end) - np.repeat(starts[:-1], lengths[:-1])
        times = t[:end] + within * np.repeat(steps_s, lengths[:-1])
        if held is None and lengths[0] < 0.8 * np.median(lengths):
            times[: lengths[0]] = t[starts[1]] - step_s * np.arange(lengths[0], 0, -1)
        yield times.round(7), rows[:end]
        held = (t[end:], rows[end:])
    if held is not None and len(held[0]):
        yield (held[0] + step_s * np.arange(len(held[0]))).round(7), held[1]
