"""The sums that are kept of a bout or of many, and the figures that follow from them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinaware.signal import language
from kinaware.signal.samples import SIDES, Floats

FEWEST_FOR_MEAN, FEWEST_FOR_DEVIATION = 3, 5
HISTOGRAM_STEP_S = 0.02
TIMES = ("stride", "swing", "stance", "step")
_ASYMMETRIES = {"si_pct": "stride", "swing_asymmetry_pct": "swing", "step_asymmetry_pct": "step"}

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
            for time in TIMES:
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
