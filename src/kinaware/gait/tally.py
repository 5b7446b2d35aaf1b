"""The sums that are kept of a bout or of many, and the figures that follow from them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinaware.signal import language
from kinaware.signal.samples import SIDES, Floats

#: A figure that rests on fewer strides than these is left empty.
FEWEST_FOR_MEAN, FEWEST_FOR_DEVIATION = 3, 5
#: The width of a bin in the histogram of stride times.
HISTOGRAM_STEP_S = 0.02
TIMES = ("stride", "swing", "stance", "step")
#: Each asymmetry, with the time that it compares.
_ASYMMETRIES = {"si_pct": "stride", "swing_asymmetry_pct": "swing", "step_asymmetry_pct": "step"}
#: A stride is two steps, so the cadence is this over the stride time.
_STEP_SECONDS_A_MINUTE = 2 * 60

Figures = dict[str, Any]


@dataclass(frozen=True)
class Tally:
    """Sums from which every figure follows, so that bouts can be pooled without their strides.

    The history stores `sums` by these names, so a name must never change its meaning:

    `<side>_<time>`, `run_time`
        The count, the sum, the squares about each bout's mean, and their degrees of freedom.
    `<side>_<time>_paired`
        The same, of only the bouts in which both feet walked.
    `<side>_length`, `run_length`
        Of the strides that have a length: their count, their metres and their seconds.
    `<side>_histogram`, `<side>_transitions`
        Counts of stride times, and of the times after which each transition returned.
    """

    start: float = math.inf
    end: float = -math.inf
    bouts: int = 0
    #: Of both feet, walked or run, steady or not.
    strides: int = 0
    sums: dict[str, Floats] = field(default_factory=dict)

    def __add__(self, other: "Tally") -> "Tally":
        sums = {k: self.sums.get(k, 0) + other.sums.get(k, 0) for k in self.sums | other.sums}
        bounds = (min(self.start, other.start), max(self.end, other.end))
        counts = (self.bouts + other.bouts, self.strides + other.strides)
        return Tally(*bounds, *counts, {k: np.asarray(v) for k, v in sums.items()})

    @property
    def speed_m_s(self) -> float | None:
        """Of the walked strides. It costs far less than all the `figures`."""
        return self._travel(*SIDES)[2]

    def figures(self) -> Figures:
        """By name. A figure is None where there are too few strides."""
        own: Figures = {"bouts": self.bouts, "strides": self.strides}
        for side in SIDES:
            own |= self._of_foot(side)
        stride_s = _mean(own[f"{side}_stride_s"] for side in SIDES)
        own["cadence_steps_min"] = _cadence(stride_s)
        own["stride_cv_pct"] = _mean(own[f"{side}_stride_cv_pct"] for side in SIDES)
        own["measured_strides"], own["stride_length_m"], own["speed_m_s"] = self._travel(*SIDES)
        return own | self._symmetry() | self._of_runs()

    def _of_foot(self, side: str) -> Figures:
        count, total_s, squares, freedom = self._times(f"{side}_stride")
        sd_s = math.sqrt(squares / freedom) if freedom >= FEWEST_FOR_DEVIATION - 1 else None
        own = {
            **{f"{time}_s": self._mean_s(f"{side}_{time}") for time in TIMES},
            "strides": int(count),
            "steps": int(self._times(f"{side}_step")[0]),
            "stride_sd_s": sd_s,
            "stride_cv_pct": None if sd_s is None else 100 * sd_s * count / total_s,
            "stride_length_m": self._travel(side)[1],
        }
        return {f"{side}_{name}": value for name, value in own.items()}

    def _symmetry(self) -> Figures:
        own: Figures = {}
        for name, time in _ASYMMETRIES.items():
            left_s, right_s = (self._mean_s(f"{side}_{time}_paired") for side in SIDES)
            own[name] = language.symmetry_index_pct(right_s, left_s) if left_s and right_s else None
        left, right = (self.sums.get(f"{side}_transitions", np.zeros(1)) for side in SIDES)
        enough = own["si_pct"] is not None
        return own | {"si_tran": language.transition_symmetry(right, left) if enough else None}

    def _of_runs(self) -> Figures:
        _, length_m, speed_m_s = self._travel("run")
        return {
            "run_strides": int(self._times("run_time")[0]),
            "run_cadence_steps_min": _cadence(self._mean_s("run_time")),
            "run_stride_length_m": length_m,
            "run_speed_m_s": speed_m_s,
        }

    def _times(self, name: str) -> list[float]:
        return [float(each) for each in self.sums.get(name, (0, 0, 0, 0))]

    def _mean_s(self, name: str) -> float | None:
        count, total_s, _, _ = self._times(name)
        return total_s / count if count >= FEWEST_FOR_MEAN else None

    def _travel(self, *prefixes: str) -> tuple[int, float | None, float | None]:
        """How many strides have a length, their mean length, and their speed."""
        parts = (self.sums.get(f"{prefix}_length", np.zeros(3)) for prefix in prefixes)
        count, metres, seconds = sum(parts, np.zeros(3)).tolist()
        if count < FEWEST_FOR_MEAN:
            return int(count), None, None
        return int(count), metres / count, metres / seconds


def _cadence(stride_s: float | None) -> float | None:
    return _STEP_SECONDS_A_MINUTE / stride_s if stride_s else None


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
