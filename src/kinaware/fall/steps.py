"""Tell walking from the other things that someone on the floor does."""

import numpy as np

from kinaware.fall.intake import FRAME_HZ
from kinaware.fall.trace import Trace
from kinaware.signal.samples import Floats

#: Long enough for four steps of a very slow walker.
STEPS_WINDOW_S = 4.0
#: From 48 steps a minute to a run. Rocking and shuffling along on the floor are slower.
_STEP_BAND_HZ = (0.8, 3.3)
#: The body's bounce repeats with each step, or at a thigh or in a limp with each stride.
_REPEATS_AFTER_S = (0.3, 2.0)
#: The RMS of the bounce: about half of what a slow, older walker shows at the waist.
_LEAST_BOUNCE_G = 0.035
#: The correlation between one step and the next.
_LEAST_REGULARITY = 0.5


def shows_steps(trace: Trace, t: float, least_share: float) -> bool:
    """Whether the acceleration's size rose and fell as in walking, all through the last seconds.

    The size does not change when the body only turns or sits up, however it is turned.
    `least_share` of its variance must be at the pace of steps.
    """
    sizes_g = trace.sizes_g(t - STEPS_WINDOW_S, t)
    if len(sizes_g) < 0.9 * STEPS_WINDOW_S * FRAME_HZ or sizes_g.std() < _LEAST_BOUNCE_G:
        return False
    bounce_g = _band_passed(sizes_g - sizes_g.mean())
    weakest_g = min(part.std() for part in np.array_split(bounce_g, round(STEPS_WINDOW_S)))
    return bool(
        weakest_g >= max(_LEAST_BOUNCE_G, bounce_g.std() / 2)
        and bounce_g.var() >= least_share * sizes_g.var()
        and _regularity(bounce_g) >= _LEAST_REGULARITY
    )


def _band_passed(values: Floats) -> Floats:
    spectrum, hertz = np.fft.rfft(values), np.fft.rfftfreq(len(values), 1 / FRAME_HZ)
    spectrum[(hertz < _STEP_BAND_HZ[0]) | (hertz > _STEP_BAND_HZ[1])] = 0
    return np.fft.irfft(spectrum, len(values))


def _regularity(values: Floats) -> float:
    """The highest correlation of the signal with itself a step or a stride later."""
    lags = np.arange(*(round(seconds * FRAME_HZ) for seconds in _REPEATS_AFTER_S))
    products = np.correlate(values, values, "full")[len(values) - 1 + lags]
    energy = np.append(0, np.cumsum(values**2))
    return float(
        (products / np.sqrt(energy[len(values) - lags] * (energy[-1] - energy[lags]))).max()
    )
