"""Take out the samples of a sensor that has failed: a cell, or the whole plate, at its limit.

A body changes its force over tens of milliseconds. A cell that rails or drops out changes it
between two samples, with nothing like it on either side. Such a leap begins a fault, and the leap
back ends it. To the stages that follow, the fault is a gap.
"""

from dataclasses import dataclass

import numpy as np

from kinaware.signal.samples import Floats

#: About what one of four cells bears under a small adult.
_LEAST_LEAP_N = 120.0
#: Between slower samples, a real take-off or landing can be as abrupt.
_LONGEST_LEAP_S = 0.026
#: For this long on either side of a leap, the force moves by less than this share of it.
_BESIDE_S = 0.03
_BESIDE = 0.2
#: Plates whose cells are read in turn make small leaps in any fast movement. A leap under this
#: size therefore needs a longer calm.
_LARGE_LEAP_N = 700.0
_BESIDE_SMALL_S = 0.15
#: A landing on an unloaded plate can leap too, and then clip. It does not stay this flat this long.
_UNLOADED_N = 100.0
_FLAT_S = 0.3
_FLAT = 0.03
#: A leap that is not undone in this long was a tare, or something that was put down.
_LONGEST_FAULT_S = 2.0
#: A reading outside this range is no such thing, so that fault lasts as long as it does.
_PLAUSIBLE_N = (-1000.0, 2000.0)


@dataclass(frozen=True)
class _Fault:
    start_t: float
    leap_n: float


class FaultFilter:
    """Passes samples on at once, except that a leap waits until it is clear what it was."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget the stream so far, with whatever is waiting."""
        #: The last samples that were judged, to look back on, and then those that wait.
        self._t: Floats = np.empty(0)
        self._rows: Floats | None = None
        self._judged = 0
        self._fault: _Fault | None = None

    @property
    def idle(self) -> bool:
        return self._fault is None and self._judged == len(self._t)

    def push(self, t: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """The sound samples. `t` must rise, and the first column of `rows` is the force."""
        if self._rows is not None:
            t, rows = np.concatenate([self._t, t]), np.concatenate([self._rows, rows])
        force_n, first, end = rows[:, 0], self._judged, len(t)
        leaps = np.flatnonzero(np.abs(force_n[1:] - force_n[:-1]) > _LEAST_LEAP_N) + 1
        sound: list[slice] = []
        row = first
        while row < end:
            if self._fault is not None:
                row = self._skip_fault(t, force_n, row)
                continue
            start = row
            for leap in leaps[leaps.searchsorted(row) :].tolist():
                verdict = _is_fault(t, force_n, leap)
                if verdict is None:
                    end = leap
                elif verdict:
                    self._fault = _Fault(float(t[leap]), float(force_n[leap] - force_n[leap - 1]))
                if verdict is not False:
                    row = leap
                    break
            else:
                row = end
            sound.append(slice(start, row))
            row += self._fault is not None
        kept = max(int(t.searchsorted(t[max(end - 1, 0)] - _BESIDE_SMALL_S)) - 2, 0)
        self._t, self._rows, self._judged = t[kept:], rows[kept:], end - kept
        if len(sound) == 1:
            return t[sound[0]], rows[sound[0]]
        sound = sound or [slice(0)]
        return np.concatenate([t[s] for s in sound]), np.concatenate([rows[s] for s in sound])

    def _skip_fault(self, t: Floats, force_n: Floats, row: int) -> int:
        """The row after the one that ends the fault, or the number of rows if it goes on."""
        assert self._fault is not None
        later_n = force_n[row:]
        undone = (later_n - force_n[row - 1 : -1]) / self._fault.leap_n < -0.5
        overdue = t[row:] - self._fault.start_t > _LONGEST_FAULT_S
        over = (undone | overdue) & (later_n > _PLAUSIBLE_N[0])
        over &= undone | (later_n < _PLAUSIBLE_N[1])
        if not over.any():
            return len(t)
        self._fault = None
        return row + int(over.argmax()) + 1


def _is_fault(t: Floats, force_n: Floats, row: int) -> bool | None:
    """Whether the leap that reaches `row` is a fault's. None until enough samples have followed."""
    if t[row] - t[row - 1] > _LONGEST_LEAP_S:
        return False
    leap_n = float(force_n[row] - force_n[row - 1])
    beside_s = _BESIDE_S if abs(leap_n) > _LARGE_LEAP_N else _BESIDE_SMALL_S
    first = min(int(t.searchsorted(t[row - 1] - beside_s)), max(row - 2, 0))
    moved_n = np.ptp(force_n[first:row])
    if moved_n > _BESIDE * abs(leap_n):
        return False
    unloaded = force_n[row - 1] < _UNLOADED_N
    if not moved_n and not unloaded and _PLAUSIBLE_N[0] < force_n[row] < _PLAUSIBLE_N[1]:
        return False  # a slow sensor that is read too often, or a frozen one that has recovered
    after_s, share = (_FLAT_S, _FLAT) if unloaded and leap_n > 0 else (beside_s, _BESIDE)
    last = int(t.searchsorted(t[row] + after_s))
    after_n = force_n[row : last + 1]
    astray = np.flatnonzero(np.abs(after_n - after_n[0]) > share * abs(leap_n))
    if len(astray):  # unless it leaps straight back, as after a short fault
        back_n = after_n[astray[0]] - force_n[row - 1]
        return bool(astray[0] > 2 and abs(back_n) < share * abs(leap_n))
    return True if last < len(t) else None
