"""Measure one bout from its strides."""

import math
import statistics
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kinaware.gait.events import GaitSummary, Stride
from kinaware.gait.model import BINS, SYMBOLS, GaitModel
from kinaware.gait.settings import LONGEST_STRIDE_S
from kinaware.gait.tally import HISTOGRAM_STEP_S, TIMES, Tally
from kinaware.signal import language
from kinaware.signal.samples import SIDES, Floats

__all__ = ["GaitSummary", "tally_bout"]  # release 0.1 kept GaitSummary here

#: A swing with less than this share of the bout's usual vigour is one of a turn, a start or a stop.
_STEADY_VIGOUR = 0.75
#: A stride whose time is further than this share from the bout's usual one holds a hesitation.
_STEADY_TIME = 0.35
#: A steady stride whose length is further than this share from the usual one was mismeasured.
_LIKELY_LENGTH = 0.5
_HISTOGRAM_BINS = round(LONGEST_STRIDE_S / HISTOGRAM_STEP_S)
_HISTOGRAM_EDGES_S = HISTOGRAM_STEP_S * np.arange(_HISTOGRAM_BINS + 1)

_Sums = dict[str, Floats]


class _Walk:
    """One foot's walking strides in a bout, as arrays. What was not measured is NaN."""

    def __init__(self, strides: Sequence[Stride]) -> None:
        self.strides = strides
        rows = [(s.start, s.end, s.toe_off, s.length_m, s.vigour_m_s) for s in strides]
        self.start, self.end, self.toe_off, self.length_m, vigour = np.array(rows, float).T
        self.seconds = self.end - self.start
        # Chiefly by vigour: leaving out strides for their times would hide the very unsteadiness.
        stray = np.abs(self.seconds / _median(self.seconds) - 1) > _STEADY_TIME
        self.turning = stray | (vigour < _STEADY_VIGOUR * _median(vigour))


def tally_bout(strides: Sequence[Stride], model: GaitModel) -> Tally:
    """The sums of one bout. Running strides have sums of their own, and enter no others."""
    runs = [each for each in strides if each.running]
    walks = {
        side: _Walk(own)
        for side in SIDES
        if (own := [each for each in strides if each.side == side and not each.running])
    }
    sums = _run_sums(runs) if runs else {}
    for side, other in (SIDES, SIDES[::-1]):
        if side in walks:
            steady = _steady(walks[side], walks.get(other), runs)
            own_sums = _walk_sums(walks[side], walks.get(other), steady)
            sums |= {f"{side}_{name}": values for name, values in own_sums.items()}
    # The feet are compared only where both walked: a dead sensor or a tapping foot is no limp.
    if all(f"{side}_stride" in sums for side in SIDES):
        sums |= {f"{name}_paired": v for name, v in sums.items() if name.endswith(TIMES)}
        for side, walk in walks.items():
            frames = np.concatenate([s.frames for s in walk.strides if s.frames is not None])
            symbols = model.symbols(frames)
            sums[f"{side}_transitions"] = language.transition_histograms(symbols, SYMBOLS, BINS)
    return Tally(min(s.start for s in strides), max(s.end for s in strides), 1, len(strides), sums)


def _steady(walk: _Walk, other: _Walk | None, runs: Sequence[Stride]) -> NDArray[np.bool_]:
    """Which strides are neither the first or last, nor part of a turn, nor next to a run."""
    steady = ~walk.turning
    steady[[0, -1]] = False
    if other is not None:
        # When one foot's stride is part of a turn, the other's overlapping one is left out too.
        steady &= ~_holds_any(walk.start, walk.end, other.end[other.turning])
    if runs:
        run_t = np.sort([(each.start + each.end) / 2 for each in runs])
        steady &= ~_holds_any(walk.start - walk.seconds, walk.end + walk.seconds, run_t)
    return steady


def _holds_any(start: Floats, end: Floats, sorted_t: Floats) -> NDArray[np.bool_]:
    return np.asarray(sorted_t.searchsorted(start) != sorted_t.searchsorted(end))


def _walk_sums(walk: _Walk, other: _Walk | None, steady: NDArray[np.bool_]) -> _Sums:
    step_s = np.full(len(steady), math.nan)
    if other is not None:
        # A step needs exactly one strike of the other foot within the stride.
        strikes = np.union1d(other.start, other.end)
        before, after = strikes.searchsorted(walk.start), strikes.searchsorted(walk.end)
        step_s = np.where(after - before == 1, walk.end - strikes[after - 1], math.nan)
    times = (walk.seconds, walk.end - walk.toe_off, walk.toe_off - walk.start, step_s)
    sums = {
        name: _time_sums(kept)
        for name, values in zip(TIMES, times, strict=True)
        if len(kept := values[steady & np.isfinite(values)])
    }
    sums["histogram"] = np.histogram(walk.seconds[steady], _HISTOGRAM_EDGES_S)[0].astype(float)
    return sums | _length_sums("length", walk.length_m[steady], walk.seconds[steady])


def _run_sums(runs: Sequence[Stride]) -> _Sums:
    seconds, length_m = np.array([(s.end - s.start, s.length_m) for s in runs], float).T
    return {"run_time": _time_sums(seconds)} | _length_sums("run_length", length_m, seconds)


def _time_sums(seconds: Floats) -> Floats:
    count, total = len(seconds), seconds.sum()
    return np.array([count, total, ((seconds - total / count) ** 2).sum(), count - 1])


def _length_sums(name: str, length_m: Floats, seconds: Floats) -> _Sums:
    known = np.isfinite(length_m)
    if not known.any():
        return {}
    usual_m = _median(length_m[known])
    kept = np.abs(length_m - usual_m) <= _LIKELY_LENGTH * usual_m
    return {name: np.array([kept.sum(), length_m[kept].sum(), seconds[kept].sum()])}


def _median(values: Floats) -> float:
    """For the few strides of a bout, this is far quicker than NumPy's."""
    return float(statistics.median(values.tolist()))
