"""An accelerometer at the waist of a simulated person."""

import numpy as np

from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Samples

_TOPPLE_S = 0.7
_RISE_S = 2.0
#: Once up, they take some slow steps, in each of which the waist bounces.
_WALK_S = 9.0
_STEP_HZ = 1.6
_BOUNCE_G = 0.15


def waist(
    seconds: float,
    fall_t: float,
    up_t: float = np.inf,
    rate_hz: float = 50.0,
    impact_g: float = 4.0,
) -> Samples:
    """They stand, hit the floor at `fall_t`, start to get up at `up_t`, and walk a little."""
    t = np.arange(0, seconds, 1 / rate_hz)
    toppled = np.clip((t - fall_t + _TOPPLE_S) / _TOPPLE_S, 0, 1) ** 2
    risen = np.clip((t - up_t) / _RISE_S, 0, 1)
    tilt = np.pi / 2 * (toppled - risen)
    # The body weighs less and less for half a second, until a blow of a tenth of a second.
    weightless = np.clip((t - fall_t + 0.5) / 0.4, 0, 1) * (t < fall_t - 0.04)
    size_g = 1 - 0.7 * weightless + (impact_g - 1) * np.exp(-(((t - fall_t) / 0.05) ** 2))
    walked_s = np.clip(t - up_t - _RISE_S, 0, _WALK_S)
    size_g += _BOUNCE_G * np.sin(2 * np.pi * _STEP_HZ * walked_s) * (walked_s < _WALK_S)
    values = GRAVITY_M_S2 * size_g[:, None] * np.column_stack([np.sin(tilt), 0 * t, np.cos(tilt)])
    return Samples.from_matrix(
        t, ACCELERATION, values + np.random.default_rng(0).normal(0, 0.05, values.shape)
    )
