"""An accelerometer at the waist of a simulated person."""

import numpy as np

from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Samples


def waist(
    seconds: float,
    fall_t: float,
    up_t: float = np.inf,
    rate_hz: float = 50.0,
    impact_g: float = 4.0,
) -> Samples:
    """They stand, hit the floor at `fall_t`, and start to get up at `up_t`."""
    t = np.arange(0, seconds, 1 / rate_hz)
    tilt = (
        np.pi / 2 * (np.clip((t - fall_t + 0.7) / 0.7, 0, 1) ** 2 - np.clip((t - up_t) / 2, 0, 1))
    )
    weightless = np.clip((t - fall_t + 0.5) / 0.4, 0, 1) * (t < fall_t - 0.04)
    size_g = 1 - 0.7 * weightless + (impact_g - 1) * np.exp(-(((t - fall_t) / 0.05) ** 2))
    values = GRAVITY_M_S2 * size_g[:, None] * np.column_stack([np.sin(tilt), 0 * t, np.cos(tilt)])
    return Samples.from_matrix(
        t, ACCELERATION, values + np.random.default_rng(0).normal(0, 0.05, values.shape)
    )
