"""From samples at any rate, evenly spaced or not, to frames at a fixed rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from kinaware.signal.samples import Floats

#: No sensor here reads more, in SI units. A larger number is corruption and would swamp sums.
LARGEST_VALUE = 1e6


@dataclass(frozen=True)
class Frames:
    """Evenly spaced frames. `ready` is the time of the sample that completed each one."""

    t: Floats
    ready: Floats
    values: Floats

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: slice) -> "Frames":
        return Frames(self.t[rows], self.ready[rows], self.values[rows])

    def followed_by(self, later: "Frames") -> "Frames":
        return Frames(
            np.concatenate([self.t, later.t]),
            np.concatenate([self.ready, later.ready]),
            np.concatenate([self.values, later.values]),
        )


@dataclass(frozen=True)
class Break:
    """The stream stopped at `last_t`: a gap follows, or time jumped back."""

    last_t: float


def rising_runs(
    t: Floats, values: Floats, last_t: float | None, max_gap_s: float, needed: int | None = None
) -> Iterator[tuple[Floats, Floats, bool]]:
    """The usable samples after `last_t`, in pieces, each with whether a break comes before it.

    A row is usable if its time is new, and its first `needed` values (or all) are valid.
    """
    if last_t is not None and _is_clean(t, values[:, :needed], last_t, max_gap_s):
        yield t.copy(), values.copy(), False
        return
    valid = np.isfinite(t) & (np.abs(values[:, :needed]) < LARGEST_VALUE).all(axis=1)
    t, values, broken = t[valid], values.compress(valid, axis=0), False  # faster than a mask
    while len(t):
        # Looking a bounded way ahead keeps a stream that is full of breaks linear in time.
        ahead = t[:4096]
        before = np.concatenate([[t[0] if last_t is None else last_t], ahead[:-1]])
        steps = ahead - np.maximum.accumulate(before)
        jumps = np.flatnonzero(np.abs(steps) > max_gap_s)
        count = int(jumps[0]) if len(jumps) else len(ahead)
        fresh = steps[:count] > 0
        if last_t is None:
            fresh[0] = True
        if fresh.any():
            yield t[:count][fresh], values[:count].compress(fresh, axis=0), broken
            last_t, broken = float(t[:count][fresh][-1]), False
        if len(jumps):
            last_t, broken = None, True
        t, values = t[count:], values[count:]


def _is_clean(t: Floats, values: Floats, last_t: float, max_gap_s: float) -> bool:
    """Nearly every block is, and then needs no sorting out."""
    if not len(t) or not 0 < t[0] - last_t <= max_gap_s:
        return False
    steps_s = t[1:] - t[:-1]
    in_order = not len(steps_s) or (steps_s.min() > 0 and steps_s.max() <= max_gap_s)
    return bool(in_order and np.abs(values).max(initial=0) < LARGEST_VALUE)


class Resampler:
    """Each frame is the mean of the straight lines between samples over one frame period.

    That interpolates a slow sensor and low-passes a fast one, without having to know its rate.
    Invalid, repeated and slightly late samples are dropped. A step in time of more than
    `max_gap_s`, forward or back, is a `Break`, after which frames start afresh.
    """

    def __init__(self, rate_hz: float, max_gap_s: float) -> None:
        self._rate_hz = rate_hz
        self._max_gap_s = max_gap_s
        self._last_t: float | None = None

    def push(self, t: Floats, values: Floats) -> Iterator[Frames | Break]:
        for run_t, rows, broken in rising_runs(t, values, self._last_t, self._max_gap_s):
            if broken:
                yield from self.finish()
            if self._last_t is None:
                self._begin(float(run_t[0]), rows[0])
                run_t, rows = run_t[1:], rows[1:]
            if len(run_t) and len(frames := self._frames(run_t, rows)):
                yield frames

    def finish(self) -> Iterator[Break]:
        last_t, self._last_t = self._last_t, None
        if last_t is not None:
            yield Break(last_t)

    def _begin(self, t: float, value: Floats) -> None:
        self._origin_t = self._last_t = t
        self._last_value = value
        self._integral = self._edge_integral = np.zeros_like(value)
        self._frame_count = 0

    def _frames(self, new_t: Floats, new_values: Floats) -> Frames:
        t = np.concatenate([np.array([self._last_t]), new_t])
        values = np.concatenate([self._last_value[None], new_values])
        # In frame periods. Rounding hides the jitter of float seconds since 1970.
        clock = ((t - self._origin_t) * self._rate_hz).round(4)
        steps = (clock[1:] - clock[:-1])[:, None]
        areas = steps * (values[1:] + values[:-1]) * 0.5
        integral = np.concatenate([self._integral[None], areas]).cumsum(axis=0)

        edges = np.arange(self._frame_count + 1, int(clock[-1]) + 1)
        after = clock.searchsorted(edges)
        before = after - 1
        part = (edges - clock[before])[:, None]
        slope = (values[after] - values[before]) / steps[before]
        at_edges = integral[before] + part * (values[before] + slope * part / 2)
        at_edges = np.concatenate([self._edge_integral[None], at_edges])

        self._last_t, self._last_value = float(t[-1]), values[-1]
        self._integral, self._edge_integral = integral[-1], at_edges[-1]
        self._frame_count += len(edges)
        centres = self._origin_t + (edges - 0.5) / self._rate_hz
        return Frames(centres, t[after], at_edges[1:] - at_edges[:-1])


def unbroken_runs(t: Floats, values: Floats, rate_hz: float, max_gap_s: float) -> list[Frames]:
    """A whole recording as frames, one piece for each stretch without a break."""
    runs: list[Frames] = []
    broken = True
    for item in Resampler(rate_hz, max_gap_s).push(t, values):
        if isinstance(item, Frames):
            runs.append(item if broken else runs.pop().followed_by(item))
        broken = isinstance(item, Break)
    return runs


def read_at(values: Floats, positions: Floats) -> Floats:
    """Rows of `values` at fractional row numbers, on straight lines; the ends are held."""
    positions = np.minimum(np.maximum(positions, 0), len(values) - 1)
    below = positions.astype(int)
    above = np.minimum(below + 1, len(values) - 1)
    weight = (positions - below)[:, None]
    return values[below] * (1 - weight) + values[above] * weight


def bin_means(values: Floats, edges: Floats) -> Floats:
    """The mean of the rows between each two fractional row numbers."""
    integral = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=integral[1:])
    at_edges = read_at(integral, edges)
    return (at_edges[1:] - at_edges[:-1]) / (edges[1:] - edges[:-1])[:, None]
