"""Turn a few people's windows into those of many phones, pockets, roads and vehicles."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from kinaware.mode import features
from kinaware.mode.features import AXES, FRAME_HZ, NORM, SQUARE, WINDOW_FRAMES
from kinaware.signal.samples import Floats
from kinaware.sim.bodies import rides


@dataclass(frozen=True)
class _Variety:
    #: How much softer and harder other phones, pockets and roads shake.
    gains: tuple[float, float]
    #: The most vibration that is added to the frames.
    seen_m_s2: float
    #: The most that a fast sensor would measure besides, too quick for the frames.
    unseen_m_s2: float


_VARIETIES = {
    "static": _Variety((0.6, 1.8), 0.01, 0.03),
    "walking": _Variety((0.5, 2.0), 0.7, 1.5),
    "jogging": _Variety((0.7, 2.0), 1.5, 3.0),
    "bicycling": _Variety((0.8, 2.2), 1.2, 2.5),
    "driving": _Variety((0.7, 2.2), 0.25, 0.6),
}
SIMULATORS = {"bicycling": rides.bicycle_clips, "driving": rides.vehicle_clips}
#: The rates that phones record at. A slow one folds fast vibration down among the rhythms.
_SENSOR_RATES_HZ = (10, 25, 50, 100)

_HANDLED_SHARE = 0.5
_NUDGE_S = (0.14, 1.35)  # from a tap to picking the phone up
_NUDGE_M_S2 = (0.22, 4.5)
_TURN_RAD_PER_M_S2 = 0.3


def varied(windows: Floats, mode: str, strength: float, random: np.random.Generator) -> Floats:
    """Recorded windows, each scaled and shaken at random. A `strength` of 1 is the full variety."""
    variety, each = _VARIETIES[mode], (len(windows), 1, 1)
    gains = _log_uniform(variety.gains, each, random) ** strength
    # Squaring makes small additions the usual ones.
    seen_m_s2 = strength * variety.seen_m_s2 * random.random(each) ** 2
    unseen_m_s2 = strength * variety.unseen_m_s2 * random.random(each) ** 2
    axes, norm, square = windows[:, AXES], windows[:, [NORM]], windows[:, [SQUARE]]
    gravity = axes.mean(axis=2, keepdims=True)
    new_axes = gravity + gains * (axes - gravity) + seen_m_s2 * random.normal(size=axes.shape)
    if mode == "static":
        new_axes = _handled(new_axes, random)
    # Framing hides vibration in the gap between the mean norm and the norm of the mean.
    surplus = norm - np.linalg.norm(axes, axis=1, keepdims=True)
    new_norm = np.linalg.norm(new_axes, axis=1, keepdims=True) + gains * surplus
    hidden = gains**2 * (square - norm**2) + unseen_m_s2**2
    return np.concatenate([new_axes, new_norm, new_norm**2 + hidden], axis=1)


def simulated(mode: str, count: int, random: np.random.Generator) -> Floats:
    """About `count` windows of simulated rides, as sensors of several rates would give them."""
    seconds = WINDOW_FRAMES / FRAME_HZ
    fine = np.arange(round(seconds * rides.RATE_HZ))
    parts = []
    for rate_hz in _SENSOR_RATES_HZ:
        step = rides.RATE_HZ // rate_hz
        clips = SIMULATORS[mode](count // len(_SENSOR_RATES_HZ), seconds + 1 / rate_hz, random)
        read = features.channels(clips[:, :, ::step].transpose(0, 2, 1)).transpose(0, 2, 1)
        # As in `Resampler`, a frame is the mean of the straight lines between the samples.
        before, share = fine // step, fine % step / step
        lines = read[..., before] * (1 - share) + read[..., before + 1] * share
        parts.append(lines.reshape(*lines.shape[:2], WINDOW_FRAMES, -1).mean(axis=3))
    return np.concatenate(parts)


def _log_uniform(
    bounds: tuple[float, float], shape: tuple[int, ...], random: np.random.Generator
) -> Floats:
    return np.exp(random.uniform(np.log(bounds[0]), np.log(bounds[1]), shape))


def _handled(axes: Floats, random: np.random.Generator) -> Floats:
    """Some of the windows get a simulated nudge or turn of the phone, which is no journey."""
    count, _, frames = axes.shape
    each = (count, 1, 1)
    # The nudge may lie up to half a second outside the window.
    middle_s = random.uniform(-0.5, frames / FRAME_HZ + 0.5, each)
    since_s = np.arange(frames) / FRAME_HZ - middle_s
    burst = np.exp(-((since_s / _log_uniform(_NUDGE_S, each, random)) ** 2))
    size_m_s2 = _log_uniform(_NUDGE_M_S2, each, random) * (random.random(each) < _HANDLED_SHARE)
    jolts = uniform_filter1d(random.normal(size=axes.shape), 3) * size_m_s2 * burst
    turn_rad = random.normal(0, _TURN_RAD_PER_M_S2, (count, 3, 1)) * size_m_s2
    progress = np.cumsum(burst, axis=2) / np.maximum(burst.sum(axis=2, keepdims=True), 1e-3)
    angles_rad = turn_rad * random.random(each) ** 2 * progress
    rotations = Rotation.from_rotvec(angles_rad.transpose(0, 2, 1).reshape(-1, 3))
    turned = rotations.apply(axes.transpose(0, 2, 1).reshape(-1, 3))
    return turned.reshape(count, frames, 3).transpose(0, 2, 1) + jolts
