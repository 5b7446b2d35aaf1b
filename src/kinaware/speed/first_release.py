"""Runs the default models of release 0.1, calibrated ones too, as that release did.

Those models were fitted to these very features, so none of the numbers here may change. They know
no walking backward, and their gate takes any large swing of a thigh for a walk.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.signal.samples import Floats
from kinaware.signal.windows import moving_mean
from kinaware.speed.events import FORWARD, IN_PLACE, STILL, Motion
from kinaware.speed.frames import FRAME_RATE_HZ, Windows, held
from kinaware.speed.model import FASTEST_M_S, SpeedModel
from kinaware.speed.settings import SpeedSettings

#: The network looks at nearly two strides of walking, at every eighth frame.
_SIZE, _HOP_FRAMES = 96, 8
# Old frames fade in slowly and new ones quickly, which shortens the lag.
_TAPER = (
    np.sin(np.interp(np.arange(_SIZE), [-1, 23, _SIZE - 10, _SIZE], [0, 1, 1, 0]) * np.pi / 2) ** 2
)
_TAPER = (_TAPER / _TAPER.sum()).astype(np.float32)
_FREQUENCIES_HZ = np.fft.rfftfreq(2 * _SIZE, 1 / FRAME_RATE_HZ)


def _band(low_hz: float, high_hz: float) -> Floats:
    """With soft edges, so that a feature does not jump when a peak crosses one."""
    return np.interp(_FREQUENCIES_HZ, [0.8 * low_hz, low_hz, high_hz, 1.2 * high_hz], [0, 1, 1, 0])


#: The stride, the step, and the harmonics of the step.
_BANDS = np.column_stack([_band(0.5, 1.1), _band(1.3, 3.0), _band(3.6, 6.5)])
_RANKS = [6, 48, 89]
_FINE_RANKS = [3, 14, 30, 48, 66, 81, 92]

_STEP_S = 1 / FRAME_RATE_HZ
#: What is assumed in the first step, until the network has seen enough.
_FIRST_STEP_M_S = 0.85
_TRUST_AFTER_S = (0.35, 0.85)
#: The legs are at rest when their unrest is under this share of what it has lately been.
_REST_SHARE = {1: 0.36, 2: 0.47}  # by the number of legs
_REST_LIMITS_M_S2 = (0.6, 1.9)
#: Small steps on the spot are restless too, so walking also needs a good swing this often.
_SWING_PERIOD_S = 1.3
#: A stop as short as this was a hitch in the stride, and the speed before it still holds.
_HITCH_S = 0.3
_YOUNG_S = 0.8
_LEAST_LAG_S = 0.15
_CHANGE_OF_PACE = 0.2
_RISE_S, _FALL_S = 0.06, 0.02


class _LegFrame(NamedTuple):
    #: How far the reading is from that of the posture a second ago, in m/s². A step is about 5.
    swing: float
    #: The reading's deviation over the last 0.4 s and the last 0.72 s, in m/s².
    brief_unrest: float
    long_unrest: float
    speed_m_s: float
    in_place: float


class FirstReleaseFollower:
    """Follows one unbroken stream of frames."""

    def __init__(self, model: SpeedModel, settings: SpeedSettings) -> None:
        self._model, self._gate = model, _Gate(settings)
        self._windows = Windows(_SIZE, _HOP_FRAMES)
        self._estimates: dict[int, Floats] = {}

    def follow(self, values: Floats) -> Motion:
        joined, due = self._windows.push(values)
        legs = []
        for number, leg in enumerate(joined.swapaxes(0, 1)):
            windows = sliding_window_view(leg, _SIZE, axis=0)[due.start :: due.step]
            answers = self._predict(windows) if due else np.empty((0, 2))
            estimates = held(self._estimates.get(number, np.zeros(2)), answers, due)
            self._estimates[number] = estimates[-1]
            rows = np.column_stack([*_movement(leg, len(values)), estimates]).tolist()
            legs.append([_LegFrame(*row) for row in rows])
        speed_m_s, in_place = np.array(list(map(self._gate.step, zip(*legs, strict=True)))).T
        activity = np.select([in_place > 0, speed_m_s > 0], [IN_PLACE, FORWARD], STILL)
        return Motion(speed_m_s.round(4).tolist(), activity.tolist())

    def _predict(self, windows: Floats) -> Floats:
        """For each window, the speed in m/s and its likeness (0 to 1) to walking in place."""
        logarithm, in_place = self._model.network(_features(windows)).T
        speed_m_s = np.exp(np.minimum(logarithm, 3)) * self._model.scale
        return np.column_stack([np.minimum(speed_m_s, FASTEST_M_S), np.clip(in_place, 0, 1)])


def _features(windows: Floats) -> Floats:
    """Speed is cadence times stride length: spectra give the one, and vigour shows the other."""
    # What lies above 8 Hz depends on the sensor and its strap more than on the stride.
    padded = np.concatenate(
        [windows[..., :1], windows, windows[..., -1:]], axis=2, dtype=np.float32
    )
    smooth = (padded[..., :-2] + padded[..., 1:-1] + padded[..., 2:]) / 3
    mean = smooth @ _TAPER
    gravity = np.linalg.norm(mean, axis=1, keepdims=True) + 1e-3
    up = (mean / gravity)[:, :, None]
    moving = smooth - mean[:, :, None]
    vertical = (moving * up).sum(axis=1)
    level = moving - up * vertical[:, None]
    size = np.linalg.norm(smooth, axis=1)
    excess = size @ _TAPER - gravity[:, 0]

    signals = np.concatenate(
        [level, vertical[:, None], (size - (size @ _TAPER)[:, None])[:, None]], axis=1
    )
    spectra = np.fft.rfft(signals * np.sqrt(_TAPER), 2 * _SIZE)
    power = spectra.real**2 + spectra.imag**2
    power = np.stack([power[:, :3].sum(axis=1), power[:, 3], power[:, 4]], axis=1)
    # Squared, the strongest peak of a band decides its centre.
    peaks = power**2 + 1
    centres_hz = (peaks * _FREQUENCIES_HZ) @ _BANDS[:, :2] / (peaks @ _BANDS[:, :2])
    energy = (moving**2).sum(axis=1)
    halves = np.log(energy.reshape(len(windows), 2, -1).mean(axis=2) + 0.3)
    parts = [
        np.log(power @ _BANDS + 1),
        np.log(centres_hz),
        np.log(excess + 0.05),
        halves[:, 1] - halves[:, 0],  # which shows a start
        np.log(np.sort(energy)[:, _RANKS] + 0.3),
    ]
    # Finer detail tells the speed of a run; of a walk, only who walks, and with what sensor.
    running = np.clip(np.log(energy @ _TAPER + 1)[:, None] / 0.7 - 5.4, 0, 1)
    ranked = np.sort(np.stack([vertical, np.linalg.norm(level, axis=1), size], axis=1))
    details = [np.arcsinh(ranked[..., _FINE_RANKS] / 5), gravity - 10]
    parts += [running * detail.reshape(len(windows), -1) for detail in details]
    return np.hstack([part.reshape(len(windows), -1) for part in parts])


def _movement(values: Floats, count: int) -> list[Floats]:
    """Swing, brief unrest and long unrest of the last `count` frames."""
    sums = np.cumsum(values, axis=0)
    smooth = moving_mean(values, 8)
    moments = np.cumsum(np.column_stack([smooth, (smooth**2).sum(axis=1)]), axis=0)

    def mean(totals: Floats, frames: int, ago: int = 0) -> Floats:
        end = len(totals) - ago
        return (totals[end - count : end] - totals[end - count - frames : end - frames]) / frames

    swing = np.linalg.norm(mean(sums, 8) - mean(sums, 50, ago=25), axis=1)
    means = (mean(moments, frames) for frames in (20, 36))
    return [swing, *(np.sqrt(np.abs(m[:, 3] - (m[:, :3] ** 2).sum(axis=1))) for m in means)]


class _Gate:
    """Decides from a fraction of a second whether the person walks, and smooths the speed."""

    def __init__(self, settings: SpeedSettings) -> None:
        self._settings = settings
        self._walking = False
        self._walked_s = self._speed_m_s = self._in_place = self._output_m_s = 0.0
        self._usual_unrest = self._unswung_s = 0.0
        self._rested_s = math.inf

    def step(self, legs: Sequence[_LegFrame]) -> tuple[float, bool]:
        """The speed at one frame, exactly zero at rest, and whether it is from walking in place."""
        self._decide(legs)
        target_m_s = self._estimate(legs) if self._walking else 0.0
        lag_s = _RISE_S if target_m_s else _FALL_S
        self._output_m_s += (target_m_s - self._output_m_s) * _STEP_S / (lag_s + _STEP_S)
        if not target_m_s and self._output_m_s < 0.1:
            self._output_m_s = 0.0
        return self._output_m_s, self._walking and self._in_place > 0.5

    def _decide(self, legs: Sequence[_LegFrame]) -> None:
        swing = max(leg.swing for leg in legs)
        # One leg alone is quiet for much of its stance, so it has to be watched for longer.
        unrest = max(leg.brief_unrest for leg in legs) if len(legs) > 1 else legs[0].long_unrest
        self._usual_unrest += (unrest - self._usual_unrest) * _STEP_S
        low, high = _REST_LIMITS_M_S2
        at_rest = unrest < min(max(_REST_SHARE[len(legs)] * self._usual_unrest, low), high)
        start_m_s2 = self._settings.start_m_s2
        self._unswung_s = 0.0 if swing > 0.7 * start_m_s2 else self._unswung_s + _STEP_S
        if self._walking:
            self._walking = not at_rest and self._unswung_s < _SWING_PERIOD_S
        elif not at_rest and (
            swing > start_m_s2 or max(self._rested_s, self._unswung_s) < _HITCH_S
        ):
            self._walking = True
            if self._rested_s > 2 * _HITCH_S:
                self._walked_s = self._in_place = 0.0
        self._rested_s = 0.0 if self._walking else self._rested_s + _STEP_S

    def _estimate(self, legs: Sequence[_LegFrame]) -> float:
        self._walked_s += _STEP_S
        # A young walk changes quickly, and has no past worth remembering.
        lag_s = min(self._settings.smoothing_s, (self._walked_s - _YOUNG_S) / 3)
        change_m_s = sum(leg.speed_m_s for leg in legs) / len(legs) - self._speed_m_s
        # Small differences are noise, to be averaged; a large one is a change of pace, to follow.
        lag_s /= 1 + (change_m_s / (_CHANGE_OF_PACE * self._speed_m_s + 0.01)) ** 4
        rate = _STEP_S / max(lag_s, _LEAST_LAG_S)
        self._speed_m_s += change_m_s * rate
        self._in_place += (sum(leg.in_place for leg in legs) / len(legs) - self._in_place) * rate
        first_s, last_s = _TRUST_AFTER_S
        trust = min(max((self._walked_s - first_s) / (last_s - first_s), 0), 1)
        in_place = min(max((self._in_place - 0.35) / 0.3, 0), 1)
        gain = 1 + in_place * (self._settings.in_place_gain - 1)
        return gain * (trust * self._speed_m_s + (1 - trust) * _FIRST_STEP_M_S)
