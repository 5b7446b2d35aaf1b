"""The unit of a rotation, from what a file declares and from what its values show."""

import math

import numpy as np

from kinaware.recordings.columns.acceleration import chunks
from kinaware.recordings.columns.units import ROTATION_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes
from kinaware.recordings.questions import Question, reading
from kinaware.signal.samples import Floats

FASTEST_RAD_S = 40.0  # no limb turns faster
_FASTEST_DEG_S = 4000.0  # the widest range that gyroscopes have
_FEWEST_ROWS = 21
_GLITCH_VALUES = 9  # three rows
_BRISK_RAD_S = 3.0  # slower than this in deg/s, nobody is moving
_LARGEST_BIAS_RAD_S = 0.5  # a gyroscope at rest reads less, but often reads more in deg/s
_DEGREES_RATIO = 8.0  # between 1 and the 57 degrees of a radian


def given_rotation_factor(hints: Hints) -> float:
    """To rad/s, or 0 if the user gave none."""
    by_counts = ROTATION_UNITS["deg/s"] / hints.counts_per_deg_s if hints.counts_per_deg_s else 0.0
    return ROTATION_UNITS.get(hints.gyro_unit, by_counts)


def rotation_scale(
    t: Floats,
    values: Floats,
    gravity: Floats | None,
    unit: str,
    trusted: bool,
    hints: Hints,
    notes: Notes,
) -> float | None:
    """The factor to rad/s; None for raw counts of unknown size. `gravity` may be in any unit."""
    if known := given_rotation_factor(hints) or ROTATION_UNITS.get(unit):
        return known
    usable = (np.abs(values) < 1e6).all(axis=1)
    whole_numbers = values[usable].any() and not (values[usable] % 1).any()
    if whole_numbers and (hints.counts_per_g or unit == "counts"):
        notes.warn("rotation is in raw counts, and is left out (--read counts_per_deg_s=)")
        return None
    fast = _peak(np.abs(values[usable])) if usable.sum() >= _FEWEST_ROWS else 0.0
    if fast > _FASTEST_DEG_S:
        raise Question(
            f"rotation reaches {fast:.0f}, which is neither rad/s nor deg/s",
            [reading(gyro_unit="mdeg/s"), reading(counts_per_deg_s=16.4)],
        )
    in_degrees = fast > FASTEST_RAD_S
    biased = (
        fast and not trusted and np.abs(values[usable].mean(axis=0)).max() > _LARGEST_BIAS_RAD_S
    )
    doubtful = fast > _BRISK_RAD_S or biased
    if doubtful and not in_degrees and gravity is not None:
        in_degrees = _outruns_gravity(t[usable], values[usable], gravity[usable])
    if in_degrees or not trusted:
        notes.say(f"rotation is taken as {'deg/s' if in_degrees else 'rad/s'} (--read gyro_unit=)")
    return ROTATION_UNITS["deg/s" if in_degrees else "rad/s"]


def _peak(sizes: Floats) -> float:
    """Without the top hundredth, or in a short recording without a glitch's few values."""
    return float(np.quantile(sizes, min(0.99, 1 - _GLITCH_VALUES / sizes.size)))


def _outruns_gravity(t: Floats, values: Floats, gravity: Floats) -> bool:
    """Whether, as rad/s, it would tilt the sensor much faster than gravity shows."""
    known = np.isfinite(gravity).all(axis=1) & gravity.any(axis=1)
    if not (known.any() and values.shape[1] == gravity.shape[1] == 3):
        return False
    means = chunks(t[known], np.column_stack([t, values, gravity])[known], 0.1).mean(axis=1)
    if len(means) <= 10:
        return False
    times, turning, down = means[:, 0], means[:, 1:4], means[:, 4:]
    down = down / np.maximum(np.linalg.norm(down, axis=1, keepdims=True), 1e-9)
    # Across a gap, the rotation was not measured.
    steps_s = np.minimum(np.diff(times), 2 * np.median(np.diff(times)))
    said = np.linalg.norm(np.cross(turning, down), axis=1)[1:] * steps_s
    return bool(said.sum() > _DEGREES_RATIO * np.linalg.norm(np.diff(down, axis=0), axis=1).sum())


def turning_rad_s(values_rad_s: Floats) -> float:
    """The RMS of its size; NaN if it has no values."""
    usable = values_rad_s[(np.abs(values_rad_s) < 1e6).all(axis=1)]
    return float(np.sqrt((usable**2).sum(axis=1).mean())) if usable.any() else math.nan


def check_still_radians(t: Floats, values: Floats) -> None:
    """A long rest at the start of a file does not show that its rotation is in deg/s."""
    sizes = np.abs(values)
    if not (sizes > FASTEST_RAD_S).any():
        return
    fast = ((sizes > FASTEST_RAD_S) & (sizes < _FASTEST_DEG_S)).any(axis=1)
    if fast.sum() > max(20, 0.01 * len(t)):
        raise Question(
            f"rotation was taken as rad/s, but passes {FASTEST_RAD_S:g} from {t[fast][0]:g} s on",
            [reading(gyro_unit="deg/s"), reading(gyro_unit="rad/s")],
        )
