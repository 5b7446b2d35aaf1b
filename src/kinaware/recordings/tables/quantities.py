"""Units, gravity and signs, from what a file declares and from what its values show."""

from collections.abc import Callable, Sequence

import numpy as np

from kinaware.errors import KinawareError
from kinaware.recordings.hints import Hints
from kinaware.recordings.tables.units import ACCELERATION_UNITS, ROTATION_UNITS
from kinaware.signal.samples import GRAVITY_M_S2, Floats

Say = Callable[[str], None]

#: Any more, and a sensor's raw counts would pass for one of them.
_GUESSED_UNITS = ("m/s2", "g", "mg", "ft/s2")
_STEADY_S = 0.6
#: No limb turns faster, in rad/s.
_FASTEST = 40.0
_LOADED_N = 150.0


def _chunk_means(t: Floats, values: Floats, seconds: float) -> Floats:
    step_s = float(np.median(np.diff(t))) if len(t) > 1 else seconds
    rows = int(np.clip(seconds / max(step_s, 1e-6), 1, len(values)))
    return values[: len(values) // rows * rows].reshape(-1, rows, values.shape[1]).mean(axis=1)


def acceleration_scale(
    t: Floats,
    values: Floats,
    declared: str,
    says_linear: bool,
    trusted: bool,
    hints: Hints,
    say: Say,
) -> tuple[float, bool]:
    """The factor to m/s², and whether gravity is included. Names that are `trusted` mean SI."""
    given = ACCELERATION_UNITS.get(hints.accel_unit) or (
        hints.counts_per_g and GRAVITY_M_S2 / hints.counts_per_g
    )
    factor = given or ACCELERATION_UNITS.get(declared, 1.0)
    alive = (
        np.isfinite(values).all(axis=1) & values.any(axis=1) & (np.abs(values) < 1e9).all(axis=1)
    )
    if (
        hints.gravity == "removed"
        or (trusted and says_linear)
        or alive.sum() < (21 if trusted else 1)
    ):
        return factor, hints.gravity == "included" or not (says_linear or hints.gravity)
    # Only gravity keeps its direction from one moment to the next.
    level = float(
        np.median(np.linalg.norm(_chunk_means(t[alive], values[alive], _STEADY_S), axis=1))
    )
    size = float(np.median(np.linalg.norm(values[alive], axis=1)))
    if 0.55 < level * factor / GRAVITY_M_S2 < 1.6:
        if says_linear:
            say("its linear acceleration includes gravity after all")
        return factor, True
    steady = level > 0.6 * size
    for unit in _GUESSED_UNITS if steady and not (given or says_linear) else ():
        other = ACCELERATION_UNITS[unit]
        # A running foot averages 3 g, which in our own m/s² looks like gravity in ft/s².
        if 0.75 < level * other / GRAVITY_M_S2 < 1.3 and not (trusted and unit == "ft/s2"):
            despite = f", although the header says {declared}" * bool(declared)
            say(
                f"acceleration is about {level:.3g} at rest, so it is taken as {unit}{despite}"
                " (--read accel_unit=)"
            )
            return other, True
    weightless = level * factor < (1.0 if steady else 0.35 * GRAVITY_M_S2) and size * factor < 30
    if weightless and not hints.gravity and values.shape[1] == 3:
        if not says_linear:
            say("acceleration shows no gravity, so it becomes lax,lay,laz (--read gravity=)")
        if not (given or declared or trusted):
            say("its unit is taken as m/s2 (--read accel_unit=)")
        return factor, False
    if not (trusted or given or hints.gravity or values.shape[1] < 3):
        raise KinawareError(
            f"acceleration is about {level:.3g} at rest, which fits no unit; give"
            " --read accel_unit=, counts_per_g= or gravity=removed"
        )
    return factor, hints.gravity == "included" or not says_linear


def rotation_scale(
    t: Floats, values: Floats, gravity: Floats | None, declared: str, hints: Hints, say: Say
) -> float:
    if unit := hints.gyro_unit or (declared in ROTATION_UNITS and declared):
        return ROTATION_UNITS[unit]
    usable = np.isfinite(values).all(axis=1) & (np.abs(values) < 1e6).all(axis=1)
    if usable.sum() <= 20:
        return 1.0
    fast = float(np.percentile(np.abs(values[usable]), 99))
    if fast > 4000:
        raise KinawareError(
            f"rotation reaches {fast:.0f}, which fits no unit; give --read gyro_unit="
        )
    in_degrees = fast > _FASTEST
    if (
        not in_degrees
        and fast > 3
        and gravity is not None
        and values.shape[1] == gravity.shape[1] == 3
    ):
        # Too slow to tell by its size: does the direction of gravity turn as fast as it says?
        both = np.hstack([values, gravity])
        usable &= np.isfinite(both).all(axis=1) & gravity.any(axis=1)
        means = (
            _chunk_means(t[usable], np.column_stack([t, both])[usable], 0.1)
            if usable.any()
            else both[:0]
        )
        if len(means) > 10:
            down = means[:, 4:] / np.maximum(
                np.linalg.norm(means[:, 4:], axis=1, keepdims=True), 1e-9
            )
            said = np.linalg.norm(np.cross(means[:, 1:4], down), axis=1)[1:] * np.diff(means[:, 0])
            in_degrees = said.sum() > 8 * np.linalg.norm(np.diff(down, axis=0), axis=1).sum()
    if in_degrees:
        say("rotation is taken as deg/s (--read gyro_unit=)")
    return ROTATION_UNITS["deg/s" if in_degrees else "rad/s"]


def check_still_radians(t: Floats, values: Floats) -> None:
    """A long rest at the start of a file does not show that its rotation is in deg/s."""
    fast = ((np.abs(values) > _FASTEST) & (np.abs(values) < 4000)).any(axis=1)
    if fast.sum() > max(20, 0.01 * len(t)):
        raise KinawareError(
            f"rotation was taken as rad/s, but passes {_FASTEST:g} from {t[fast][0]:g} s on;"
            " give --read gyro_unit=deg/s or rad/s"
        )


class LoadSigns:
    """Each plate's sign is settled by the first block in which it bears a load."""

    def __init__(self, plates: Sequence[str], hints: Hints, say: Say) -> None:
        self._plates, self._say = plates, say
        self._signs = np.full(len(plates), {"positive": 1.0, "negative": -1.0}.get(hints.load, 0.0))

    def upward(self, forces_n: Floats) -> Floats:
        for plate in np.flatnonzero(self._signs == 0).tolist():
            own = forces_n[np.abs(forces_n[:, plate]) < 1e6, plate]
            low_n, high_n = np.percentile(own, (0.5, 99.5)) if len(own) > 2 else (0, 0)
            if low_n < -_LOADED_N and high_n < 0.25 * -low_n:
                self._signs[plate] = -1
                self._say(f"{self._plates[plate]!r} is negative, and is turned over (--read load=)")
            elif high_n > _LOADED_N:
                self._signs[plate] = 1
        return forces_n * np.where(self._signs < 0, -1, 1)


def summed(forces_n: Floats, centres_m: tuple[Floats, Floats] | None) -> dict[str, Floats]:
    """`fz` of all plates, which have a column each, and their common centre of pressure."""
    channels = {"fz": forces_n.sum(axis=1)}
    for name, own in zip(("copx", "copy"), centres_m or (), strict=False):
        loads_n = np.where((forces_n > 20) & np.isfinite(own), forces_n, 0)
        total_n = np.where(loads_n.any(axis=1), loads_n.sum(axis=1), np.nan)
        channels[name] = (np.nan_to_num(own) * loads_n).sum(axis=1) / total_n
    return channels
