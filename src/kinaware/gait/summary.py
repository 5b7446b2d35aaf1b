"""Measure one bout from its strides."""

import math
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
_STEADY_TIME = 0.35


def tally_bout(strides: Sequence[Stride], model: GaitModel) -> Tally:
    feet = {side: [each for each in strides if each.side == side] for side in SIDES}
    rows = {
        side: np.array([(s.start, s.end, s.toe_off or math.nan, s.vigour_m_s) for s in own])
        for side, own in feet.items()
        if own
    }
    odd = {side: _unsteady(own) for side, own in rows.items()}
    sums: dict[str, Floats] = {}
    for side, other in (SIDES, SIDES[::-1]):
        if side not in rows:
            continue
        start, end, toe_off, _ = rows[side].T
        steady, step_s = ~odd[side], np.full(len(start), math.nan)
        steady[[0, -1]] = False
        if other in rows:
            strikes = np.unique(rows[other][:, :2])
            before, after = strikes.searchsorted(start), strikes.searchsorted(end)
            step_s = np.where(after - before == 1, end - strikes[after - 1], math.nan)
            # A turn is both feet's.
            turning = rows[other][odd[other], 1]
            steady &= turning.searchsorted(start) == turning.searchsorted(end)
        times = (end - start, end - toe_off, toe_off - start, step_s)
        for name, values in zip(TIMES, times, strict=True):
            if len(kept := values[steady & np.isfinite(values)]):
                sums[f"{side}_{name}"] = np.array(
                    [len(kept), kept.sum(), kept.var() * len(kept), len(kept) - 1]
                )
        edges_s = np.arange(0, LONGEST_STRIDE_S + 0.01, HISTOGRAM_STEP_S)
        sums[f"{side}_histogram"] = np.histogram(times[0][steady], edges_s)[0].astype(float)
        frames = np.vstack([each.frames for each in feet[side] if each.frames is not None])
        if len(frames) > BINS:
            sums[f"{side}_transitions"] = language.transition_histograms(
                model.symbols(frames), SYMBOLS, BINS
            )
    # The feet are compared only where both walked: a dead sensor or a tapping foot is no limp.
    if all(f"{side}_stride" in sums for side in SIDES):
        sums |= {f"{name}_paired": v for name, v in sums.items() if name.endswith(TIMES)}
    else:
        sums = {name: values for name, values in sums.items() if "transitions" not in name}
    return Tally(min(s.start for s in strides), max(s.end for s in strides), 1, len(strides), sums)


def _unsteady(rows: Floats) -> NDArray[np.bool_]:
    """Chiefly by vigour: leaving out strides for their times would hide the very unsteadiness."""
    seconds, vigour = rows[:, 1] - rows[:, 0], rows[:, 3]
    stray = np.abs(seconds / np.median(seconds) - 1) > _STEADY_TIME
    return stray | (vigour < _STEADY_VIGOUR * np.median(vigour))
