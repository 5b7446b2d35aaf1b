"""Fit the speed to one person, from a walk of known length."""

from collections.abc import Sequence
from dataclasses import replace

from kinaware.errors import KinawareError
from kinaware.signal.samples import Samples
from kinaware.speed.events import Speed
from kinaware.speed.frames import FRAME_RATE_HZ
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import speeds

#: In a shorter walk, the first and last steps would decide the result.
DISTANCE_LIMITS_M = (5.0, 1000.0)
#: No person differs from the model by more than this factor.
_LARGEST_ERROR = 2.0
#: A walk is over after standing for this long, which is more than a turn at a wall takes.
_OVER_AFTER_S = 3.0
#: Less than this is a step or two to the starting line, and not yet the walk.
_FALSE_START_M = 2.0


def calibrated(
    model: SpeedModel, legs: Sequence[Samples], distance_m: float
) -> tuple[SpeedModel, float]:
    """The model scaled so that this walk comes to `distance_m`, and what it came to before."""

    def walked_m(scale: float) -> float:
        return float(abs(speeds(replace(model, scale=scale), legs)[1].sum()) / FRAME_RATE_HZ)

    before_m = walked_m(model.scale)
    scale = model.scale * _correction(before_m, distance_m)
    for _ in range(3):  # models of release 0.1 do not scale the first step, so they need rounds
        scale *= distance_m / walked_m(scale)
    return replace(model, scale=scale), before_m


def _correction(walked_m: float, distance_m: float) -> float:
    if not 1 / _LARGEST_ERROR < walked_m / distance_m < _LARGEST_ERROR:
        raise KinawareError(
            f"the walk comes to {walked_m:.1f} m, too far from {distance_m:g} m to be the same;"
            " take only that walk, with the sensors on the thighs"
        )
    return distance_m / walked_m


class CalibrationWalk:
    """Follows a walk as it happens, from the first step until the person stands again."""

    def __init__(self, distance_m: float) -> None:
        least_m, most_m = DISTANCE_LIMITS_M
        if not least_m <= distance_m <= most_m:
            raise KinawareError(f"the distance must be from {least_m:g} to {most_m:g} m")
        self.distance_m, self.walked_m, self.over = distance_m, 0.0, False
        self._stood_s, self._interrupted = 0.0, False

    def push(self, speed: Speed) -> None:
        self.walked_m += abs(speed.speed) / FRAME_RATE_HZ
        self._stood_s = 0.0 if speed.speed else self._stood_s + 1 / FRAME_RATE_HZ
        if self.walked_m < _FALSE_START_M:
            if self._stood_s >= _OVER_AFTER_S:
                self.walked_m = 0.0
            return
        self._interrupted |= speed.activity == "unknown"
        self.over = self._interrupted or self._stood_s >= _OVER_AFTER_S

    def applied_to(self, model: SpeedModel) -> SpeedModel:
        """The model that told this walk's speeds, scaled so that they come to its length."""
        if self._interrupted:
            raise KinawareError("a sensor dropped out during the walk")
        return replace(model, scale=model.scale * _correction(self.walked_m, self.distance_m))
