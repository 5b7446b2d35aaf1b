"""The figures of one walking bout, or of many."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from kinaware.events import Event
from kinaware.gait.stride import LONGEST_STRIDE_S, Stride
from kinaware.gait.symbols import BINS, SYMBOLS, GaitModel
from kinaware.signal import language
from kinaware.signal.samples import SIDES, Floats

FEWEST_FOR_MEAN, FEWEST_FOR_DEVIATION = 3, 5
HISTOGRAM_STEP_S = 0.02
_TIMES = ("stride", "swing", "stance", "step")
_ASYMMETRIES = {"si_pct": "stride", "swing_asymmetry_pct": "swing", "step_asymmetry_pct": "step"}
#: A swing with less than this share of the bout's usual vigour is one of a turn, a start or a stop.
_STEADY_VIGOUR = 0.75
_STEADY_TIME = 0.35

Figures = dict[str, Any]


@dataclass(frozen=True)
class Tally:
    """Sums from which every figure follows, so that bouts can be pooled without their strides."""

    start: float = math.inf
    end: float = -math.inf
    bouts: int = 0
    strides: int = 0
    #: By `<side>_<time>`: count, sum, squares about each bout's mean, and their degrees of freedom.
    #: By `<side>_histogram` and `<side>_transitions`: counts.
    sums: dict[str, Floats] = field(default_factory=dict)

    def __add__(self, other: "Tally") -> "Tally":
        sums = {k: self.sums.get(k, 0) + other.sums.get(k, 0) for k in self.sums | other.sums}
        bounds = (min(self.start, other.start), max(self.end, other.end))
        counts = (self.bouts + other.bouts, self.strides + other.strides)
        return Tally(*bounds, *counts, {k: np.asarray(v) for k, v in sums.items()})

    def figures(self) -> Figures:
        """None where there are too few strides."""
        own: Figures = {"bouts": self.bouts, "strides": self.strides}
        for side in SIDES:
            for time in _TIMES:
                count, total, squares, freedom = self.sums.get(
                    f"{side}_{time}", np.zeros(4)
                ).tolist()
                own[f"{side}_{time}_s"] = total / count if count >= FEWEST_FOR_MEAN else None
                if time in ("stride", "step"):
                    own[f"{side}_{time}s"] = int(count)
                if time == "stride":
                    sd_s = (
                        math.sqrt(squares / freedom)
                        if freedom >= FEWEST_FOR_DEVIATION - 1
                        else None
                    )
                    own[f"{side}_stride_sd_s"] = sd_s
                    own[f"{side}_stride_cv_pct"] = (
                        None if sd_s is None else 100 * sd_s * count / total
                    )
        stride_s, cv_pct = (_mean(own[f"{s}_stride_{x}"] for s in SIDES) for x in ("s", "cv_pct"))
        own |= {"cadence_steps_min": 120 / stride_s if stride_s else None, "stride_cv_pct": cv_pct}
        for name, time in _ASYMMETRIES.items():
            right, left = (
                self.sums.get(f"{side}_{time}_paired", np.zeros(4)) for side in SIDES[::-1]
            )
            enough = min(right[0], left[0]) >= FEWEST_FOR_MEAN
            means = (float(right[1] / right[0]), float(left[1] / left[0])) if enough else None
            own[name] = language.symmetry_index_pct(*means) if means else None
        left, right = (self.sums.get(f"{side}_transitions", np.zeros(1)) for side in SIDES)
        enough = own["si_pct"] is not None
        return own | {"si_tran": language.transition_symmetry(right, left) if enough else None}


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None


@dataclass(frozen=True)
class GaitSummary(Event):
    """`scope` is `bout`, or `overall` for all bouts of the stream."""

    type: ClassVar[str] = "gait_summary"
    scope: str
    figures: Figures
    tally: Tally = field(compare=False, repr=False)

    @classmethod
    def of(cls, tally: Tally, scope: str, emitted: float) -> "GaitSummary":
        rounded = {k: round(v, 7) if v else v for k, v in tally.figures().items()}
        return cls(emitted, scope, rounded, tally)

    def as_dict(self) -> dict[str, Any]:
        bounds = (self.tally.start, self.tally.end) if self.tally.bouts else (None, None)
        own = {"emitted": self.emitted, "scope": self.scope, "start": bounds[0], "end": bounds[1]}
        return {"type": self.type, **own, **self.figures}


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
        for name, values in zip(_TIMES, times, strict=True):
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
        sums |= {f"{name}_paired": v for name, v in sums.items() if name.endswith(_TIMES)}
    else:
        sums = {name: values for name, values in sums.items() if "transitions" not in name}
    return Tally(min(s.start for s in strides), max(s.end for s in strides), 1, len(strides), sums)


def _unsteady(rows: Floats) -> NDArray[np.bool_]:
    """Chiefly by vigour: leaving out strides for their times would hide the very unsteadiness."""
    seconds, vigour = rows[:, 1] - rows[:, 0], rows[:, 3]
    stray = np.abs(seconds / np.median(seconds) - 1) > _STEADY_TIME
    return stray | (vigour < _STEADY_VIGOUR * np.median(vigour))
