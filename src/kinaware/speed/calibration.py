"""Fit the speed to one person."""

from collections.abc import Sequence
from dataclasses import replace

from kinaware.errors import KinawareError
from kinaware.signal.samples import Samples
from kinaware.speed.features import FRAME_RATE_HZ
from kinaware.speed.model import SpeedModel
from kinaware.speed.recogniser import speeds


def calibrated(
    model: SpeedModel, legs: Sequence[Samples], distance_m: float
) -> tuple[SpeedModel, float]:
    """The model scaled so that this walk comes to `distance_m`, and what it came to before."""

    def walked_m(scale: float) -> float:
        return float(speeds(replace(model, scale=scale), legs)[1].sum() / FRAME_RATE_HZ)

    before_m, scale = walked_m(model.scale), model.scale
    if not 0.5 * distance_m < before_m < 2 * distance_m:
        raise KinawareError(
            f"the walk comes to {before_m:.1f} m, too far from {distance_m:g} m to be the same;"
            " record only that walk, with the sensors on the thighs"
        )
    for _ in range(4):  # the first step is not scaled, so one round does not quite get there
        scale *= distance_m / walked_m(scale)
    return replace(model, scale=scale), before_m
