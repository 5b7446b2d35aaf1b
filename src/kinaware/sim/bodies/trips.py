"""A phone that is carried on a simulated trip, with its GPS."""

from collections.abc import Sequence

import numpy as np
from scipy.signal import butter, sosfilt

from kinaware.signal.fixes import Place, moved
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Floats, Samples

#: In the open sea, so that nobody takes a simulation for a real road.
ORIGIN = (45.0, -30.0)
SPEEDS_M_S = {
    "static": 0,
    "stopped": 0,
    "walking": 1.4,
    "jogging": 3,
    "bicycling": 5,
    "driving": 12,
}
#: Steps or pedal strokes a second, and their size in m/s².
_RHYTHMS = {"walking": (1.85, 4.0), "jogging": (2.7, 11.0), "bicycling": (1.2, 1.0)}
_BEND_M = 250.0
#: The road is rough between these distances, and has potholes at those.
ROUGH_M, POTHOLES_M = (170.0, 300.0), (130.0, 215.0, 390.0)

DEMO_TRIP = (("walking", 8), ("driving", 38), ("stopped", 6))


def place_at(distance_m: float, origin: Place = ORIGIN) -> Place:
    """The road is one long bend."""
    angle_rad = distance_m / _BEND_M
    return moved(origin, _BEND_M * np.sin(angle_rad), _BEND_M * (1 - np.cos(angle_rad)))


def trip(legs: Sequence[tuple[str, float]], rate_hz: float = 100.0, seed: int = 0) -> Samples:
    """Each leg is a mode, or `stopped`, and its seconds. The phone lies face up."""
    random = np.random.default_rng(seed)
    modes = np.concatenate([[mode] * round(seconds * rate_hz) for mode, seconds in legs])
    t, values = np.arange(len(modes)) / rate_hz, random.normal(0, 0.015, (len(modes), 3))
    speed_m_s = np.array([SPEEDS_M_S[mode] for mode in modes], float)
    distance_m = np.cumsum(speed_m_s) / rate_hz
    for mode, (hertz, size) in _RHYTHMS.items():
        phase = 2 * np.pi * hertz * t
        waves = [
            0.5 * np.sin(phase + 1),
            0.3 * np.sin(phase / 2),
            np.sin(phase) + 0.3 * np.sin(2 * phase),
        ]
        values += (
            (modes == mode)[:, None]
            * size
            * (np.column_stack(waves) + random.normal(0, 0.1, values.shape))
        )
    rough = 1 + 1.0 * ((distance_m > ROUGH_M[0]) & (distance_m < ROUGH_M[1]))
    shaken = np.select([modes == "driving", modes == "bicycling"], [0.25 * rough, 1.2])
    values += shaken[:, None] * (0.4, 0.4, 1) * _road_noise(random, len(t), rate_hz)
    for pothole_m in POTHOLES_M:
        if (row := int(distance_m.searchsorted(pothole_m))) < len(t) and modes[row] == "driving":
            since_s = t[row:] - t[row]
            values[row:, 2] -= 9 * np.sin(28 * since_s) * np.exp(-since_s / 0.18)
    gps = np.full((len(t), 4), np.nan)
    for row in range(0, len(t), round(rate_hz)):
        place = moved(place_at(distance_m[row]), *random.normal(0, 1.5, 2))
        gps[row] = (*place, abs(speed_m_s[row] + random.normal(0, 0.08)), 5.0)
    columns = np.hstack([np.add(values, (0, 0, GRAVITY_M_S2)), gps])
    return Samples.from_matrix(t, (*ACCELERATION, "lat", "lon", "speed", "hacc"), columns)


def _road_noise(random: np.random.Generator, count: int, rate_hz: float) -> Floats:
    """The body bounces on its springs, and the wheels add a hum."""
    white = random.normal(size=(count, 3))
    bounce = sosfilt(
        butter(1, (0.8, min(5, 0.4 * rate_hz)), "band", fs=rate_hz, output="sos"), white, axis=0
    )
    return bounce / bounce.std() + 0.3 * white
