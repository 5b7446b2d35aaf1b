"""The unit of an acceleration, and whether it includes gravity.

The evidence is gravity itself. A sensor at rest reads exactly 1 g. One that hardly turns reads 1 g
as the mean of its vector. And however it moves, the mean of its size is never much under 1 g.
"""

import math
from dataclasses import dataclass

import numpy as np

from kinaware.recordings.columns.units import ACCELERATION_UNITS
from kinaware.recordings.hints import Hints
from kinaware.recordings.notes import Notes
from kinaware.recordings.questions import Cure, Question, reading
from kinaware.signal.samples import GRAVITY_M_S2, Floats

_STEADY_S = 0.6  # about a step, over which a trunk's accelerations cancel
_REST_S = 0.25  # about a foot's stance
_REST_SHARE = 0.03  # of its size, that a sensor at rest wavers by
_MOST_G = 8.0  # a sprinter's foot averages less
_WEIGHTLESS_G = 0.75  # no second of a body's movement averages less, with gravity included
_FLOATING_G = 0.3  # whole seconds under this leave no doubt that gravity is removed
_TURNING_RAD_S = 1.5  # a limb's RMS when it runs is above this, and a trunk's below
_FEWEST_ROWS = 21  # to contradict our own names


@dataclass(frozen=True)
class Claim:
    """What a file says of three columns."""

    unit: str = ""
    #: Their names say that gravity is removed.
    linear: bool = False
    #: They have our own names, which mean SI.
    trusted: bool = False
    #: They are called x, y and z, and could as well be a position or a magnetic field.
    bare: bool = False


@dataclass(frozen=True)
class _Sizes:
    """In the file's own unit."""

    #: Of the mean vector, which is gravity unless the sensor swings round.
    level: float
    typical: float
    #: The mean size in the quietest seconds.
    least: float
    #: NaN if it is never at rest.
    rest: float
    #: The RMS distance from the mean vector.
    unrest: float
    whole_numbers: bool
    #: For whole numbers that are never negative, the least axis's mean over the greatest's; else 0.
    #: It is near 1 for an analogue sensor's counts, which lie round one large zero.
    evenness: float


def chunks(t: Floats, values: Floats, seconds: float, fewest: int = 1) -> Floats:
    """Rows in runs of about so many seconds, as an array with one more dimension."""
    step_s = float(np.median(np.diff(t))) if len(t) > 1 else seconds
    rows = int(min(max(seconds / max(step_s, 1e-6), fewest), len(values)))
    return values[: len(values) // rows * rows].reshape(-1, rows, values.shape[1])


def _sizes(t: Floats, values: Floats) -> _Sizes:
    norms = np.linalg.norm(values, axis=1, keepdims=True)
    least = float(np.percentile(chunks(t, norms, 1.0).mean(axis=1), 10))
    steady, short = chunks(t, values, _STEADY_S), chunks(t, values, _REST_S, fewest=5)
    means = np.linalg.norm(short.mean(axis=1), axis=1)
    still = np.linalg.norm(short.std(axis=1), axis=1) < _REST_SHARE * means
    # A long bend in a road is still too, but in other seconds the size falls far below it.
    resting = means[still & (_WEIGHTLESS_G * means < least)]
    whole_numbers, middles = not (values % 1).any(), values.mean(axis=0)
    may_be_offset = whole_numbers and len(middles) == 3 and values.min() >= 0
    return _Sizes(
        level=float(np.median(np.linalg.norm(steady.mean(axis=1), axis=1))),
        typical=float(np.median(norms)),
        least=least,
        rest=float(np.median(resting)) if len(resting) else math.nan,
        unrest=float(np.median(np.linalg.norm(steady.std(axis=1), axis=1))),
        whole_numbers=whole_numbers,
        evenness=float(middles.min() / middles.max()) if may_be_offset else 0.0,
    )


def lacks(values: Floats, gravity: Floats) -> bool:
    """Whether a table's own columns of gravity are no part of its acceleration, in one unit."""
    both = (np.abs(values) < 1e9).all(axis=1) & (np.abs(gravity) < 1e9).all(axis=1)
    along = (values[both] * gravity[both]).sum() / max((gravity[both] ** 2).sum(), 1e-9)
    return bool(both.any() and abs(along) < 0.5 and not _is_tenth(values[both], along))


def _is_tenth(values: Floats, along: float) -> bool:
    """Gravity is there after all, in g, where the header says m/s²."""
    size = float(np.median(np.linalg.norm(values, axis=1)))
    return 0.8 < along * GRAVITY_M_S2 < 1.2 and 0.8 < size < 1.5


def given_factor(hints: Hints) -> float:
    """To m/s², or 0 if the user gave none."""
    by_counts = GRAVITY_M_S2 / hints.counts_per_g if hints.counts_per_g else 0.0
    return ACCELERATION_UNITS.get(hints.accel_unit, by_counts)


def acceleration_scale(
    t: Floats, values: Floats, claim: Claim, turning_rad_s: float, hints: Hints, notes: Notes
) -> tuple[float, bool]:
    """The factor to m/s², and whether gravity is included.

    `turning_rad_s` is the RMS of the same sensor's rotation, or NaN if it has no gyroscope.
    """
    given = given_factor(hints)
    factor = given or ACCELERATION_UNITS.get(claim.unit, 1.0)
    stated = bool(given or claim.trusted or claim.unit in ACCELERATION_UNITS)
    as_named = hints.gravity == "included" or not (claim.linear or hints.gravity)
    alive = values.any(axis=1) & (np.abs(values) < 1e9).all(axis=1)
    if (
        hints.gravity == "removed"
        or (claim.trusted and claim.linear)
        or alive.sum() < (_FEWEST_ROWS if claim.trusted else 1)
    ):
        if not stated:
            notes.say("acceleration is taken as m/s2 (--read accel_unit=)")
        return factor, as_named

    sizes, g = _sizes(t[alive], values[alive]), factor / GRAVITY_M_S2
    never_weightless = sizes.least * g > _WEIGHTLESS_G
    if (
        0.55 < sizes.level * g < 1.6
        and not claim.linear
        and (claim.trusted or sizes.least * g > _FLOATING_G)
    ):
        return factor, True
    if claim.linear and never_weightless and 0.8 * sizes.typical < sizes.level < 1.3 / g:
        notes.say("its linear acceleration includes gravity after all")
        return factor, True
    if not (given or claim.linear) and (unit := _unit_shown(sizes, claim, turning_rad_s)):
        despite = f", although the header says {claim.unit}" if claim.unit else ""
        size = sizes.level if math.isnan(sizes.rest) else sizes.rest
        notes.say(
            f"gravity reads about {size:.3g}, so acceleration is taken as {unit}{despite}"
            " (--read accel_unit=)"
        )
        return ACCELERATION_UNITS[unit], True

    possible = sizes.typical * g < _MOST_G and (stated or not sizes.whole_numbers)
    if claim.bare and not (given or hints.gravity):
        raise Question("its size does not fit gravity", _cures(sizes, values[alive]))
    if possible and not hints.gravity and values.shape[1] == 3:
        if claim.linear or (_is_weightless(sizes, g) and (given or not _could_be_g(sizes, claim))):
            if not claim.linear:
                notes.say(
                    "acceleration shows no gravity, so it becomes lax,lay,laz (--read gravity=)"
                )
            if not stated:
                notes.say("acceleration is taken as m/s2 (--read accel_unit=)")
            return factor, False
        if never_weightless and _swings(sizes, stated, turning_rad_s):
            if not stated:
                notes.say(
                    f"acceleration is never at rest, and is taken as m/s2:"
                    f" {sizes.typical * g:.2g} g is usual for a swinging limb (--read accel_unit=)"
                )
            return factor, True
    if not (claim.trusted or given or hints.gravity or values.shape[1] < 3):
        raise Question(
            f"acceleration is typically {sizes.typical:.3g}, which does not show its unit",
            _cures(sizes, values[alive]),
        )
    if given and not possible:
        notes.warn(
            f"acceleration comes to {sizes.typical * g:.3g} g, which no body keeps up; check its"
            " unit, and zero_counts="
        )
    elif not stated:
        notes.say("acceleration is taken as m/s2 (--read accel_unit=)")
    return factor, as_named


def _unit_shown(sizes: _Sizes, claim: Claim, turning_rad_s: float) -> str:
    """Any more units, and a sensor's raw counts would pass for one of them."""
    units = ["m/s2", "g"]
    # A marker's place in millimetres has decimals, where a sensor's milli-g have none.
    counts = claim.unit == "counts" or sizes.evenness > 0.7
    if (sizes.whole_numbers or not claim.bare) and not counts:
        units.append("mg")
    for unit in units:
        g = ACCELERATION_UNITS[unit] / GRAVITY_M_S2
        if 0.85 < sizes.rest * g < 1.15 and sizes.level > 0.3 * sizes.rest:
            return unit
        if 0.75 < sizes.level * g < 1.3 and sizes.level > 0.6 * sizes.typical:
            return unit
    # A running foot averages 3 g, which in m/s² is the size of gravity in ft/s².
    sure = sizes.level if math.isnan(sizes.rest) and turning_rad_s < _TURNING_RAD_S else sizes.rest
    return "ft/s2" if _is_gravity_in_feet(sure) and not (claim.bare or sizes.whole_numbers) else ""


def _is_gravity_in_feet(size: float) -> bool:
    return 0.87 < size * ACCELERATION_UNITS["ft/s2"] / GRAVITY_M_S2 < 1.13


def _is_weightless(sizes: _Sizes, g: float) -> bool:
    if sizes.level > 0.6 * sizes.typical and sizes.least > 0.5 * sizes.typical:
        return sizes.level * g < 0.1  # steady, so it can only be a bias
    return sizes.least * g < (_WEIGHTLESS_G if sizes.level * g < 0.35 else _FLOATING_G)


def _could_be_g(sizes: _Sizes, claim: Claim) -> bool:
    """A swinging limb in g has the size of a gentle movement in m/s² without gravity."""
    swinging = _WEIGHTLESS_G < sizes.least < 6 and sizes.level > 0.4 * sizes.typical
    return swinging and claim.unit != "g" and not claim.trusted


def _swings(sizes: _Sizes, stated: bool, turning_rad_s: float) -> bool:
    """Whether a size far from 1 g is the work of a limb, and not of another unit."""
    if sizes.unrest < 0.3 * sizes.level:
        return False
    if stated or turning_rad_s >= _TURNING_RAD_S:
        return True
    return sizes.level > 0.4 * sizes.typical and not _is_gravity_in_feet(sizes.level)


def _cures(sizes: _Sizes, values: Floats) -> list[Cure]:
    size = sizes.typical if math.isnan(sizes.rest) else sizes.rest
    cures = [
        reading(accel_unit=unit)
        for unit, factor in ACCELERATION_UNITS.items()
        if _WEIGHTLESS_G < size * factor / GRAVITY_M_S2 < (_MOST_G if size < 80 else 1.3)
    ]
    if sizes.whole_numbers or not cures:
        # Most sensors count a power of two for each g.
        round_size = 2.0 ** round(math.log2(max(size, 1e-6)))
        counts = round_size if 0.8 < size / round_size < 1.25 else size
        cures.insert(0, reading(counts_per_g=int(counts) if counts > 9 else float(f"{counts:.2g}")))
    if sizes.evenness > 0.35:
        zero = 2 ** round(math.log2(values.mean()))
        per_g = max(round(float(np.median(np.linalg.norm(values - zero, axis=1)))), 1)
        cures.append(reading(counts_per_g=per_g, zero_counts=zero))
    if sizes.level < 0.8 * sizes.typical and size < _MOST_G * GRAVITY_M_S2:
        cures.append(reading(gravity="removed"))
    return cures
