"""Catch a recording in the wrong units, which would otherwise just give no events."""

import logging

import numpy as np

from kinaware.errors import KinawareError
from kinaware.signal.samples import ACCELERATION, LINEAR_ACCELERATION, ROTATION, Samples

#: Nobody records movement more slowly, but times in milliseconds or row numbers look so. Exactly
#: 1 Hz is a counter, or a sensor of 1 kHz in milliseconds; 2 Hz is one of 2 kHz.
_SLOWEST_SENSOR_HZ = 2.5
#: Gravity and movement together have a median size in this range, in m/s².
_PLAUSIBLE_M_S2 = (5, 50)

_log = logging.getLogger(__name__)


def check_motion(name: str, samples: Samples, lowest_rate_hz: float) -> None:
    # What a recogniser can use: rows with a new time and with a value in every motion column.
    measured = samples.measured()
    motion = [name for name in measured if name in ACCELERATION + LINEAR_ACCELERATION + ROTATION]
    if not measured:
        raise KinawareError("it holds no values")
    whole = (
        np.isfinite(samples.matrix(motion)).all(axis=1) if motion else np.ones(len(samples), bool)
    )
    if whole.mean() < 0.1:
        raise KinawareError(
            f"hardly a row has all of {','.join(motion)}; put each sample on one row"
        )
    rate_hz = samples[np.flatnonzero(whole & (np.diff(samples.t, prepend=-np.inf) != 0))].rate_hz
    if _SLOWEST_SENSOR_HZ < rate_hz < lowest_rate_hz:
        raise KinawareError(
            f"the sample rate is too low: {rate_hz:.3g} Hz, and this needs {lowest_rate_hz:g} Hz;"
            " record at a higher rate"
        )
    if 0 < rate_hz < lowest_rate_hz:
        counts_rows = ", or --rate HZ if it counts rows" if abs(rate_hz - 1) < 0.01 else ""
        raise KinawareError(
            f"t changes {rate_hz:.3g} times a second, but this needs {lowest_rate_hz:g};"
            " either the sample rate is too low, or t is not in seconds"
            f" (then give its unit, as in --read time_unit=ms{counts_rows})"
        )
    if len(samples) > 1 and not rate_hz:
        raise KinawareError("t never rises")
    if set(ACCELERATION) <= set(measured):
        size = np.nanmedian(np.linalg.norm(samples.matrix(ACCELERATION), axis=1))
        if not _PLAUSIBLE_M_S2[0] < size < _PLAUSIBLE_M_S2[1]:
            _log.warning(
                "%s: ax,ay,az are typically %.3g, and should be m/s² with gravity (9.8);"
                " see --read accel_unit=, counts_per_g= and gravity=",
                *(name, size),
            )
