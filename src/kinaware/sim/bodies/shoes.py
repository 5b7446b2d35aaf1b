"""Accelerometers and gyroscopes on the shoes of a simulated walker, runner or cyclist."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, SIDES, Floats, Samples
from kinaware.sim.imu.motion import Loop

#: The motion is worked out at this rate, and then read at the sensor's.
_RATE_HZ = 200
_NOISE_M_S2 = 0.04
_NOISE_RAD_S = 0.005
RUNNING_STRIDE_S = 0.72
_RUNNING_STANCE_SHARE = 0.15  # for which the foot is flat
_CRANK_M = 0.17


@dataclass(frozen=True)
class Walk:
    """One bout of walking, and the standing after it."""

    strides: int = 20
    stride_s: float = 1.1
    #: The deviation of the stride time, as a share of it.
    variability: float = 0.02
    #: The right swing and step are longer by this share than the left.
    limp: float = 0.0
    length_m: float = 1.3
    #: Which strides are the short and slow ones of a turn.
    turns: tuple[int, ...] = ()
    stand_after_s: float = 5.0


def shoes(
    walks: Sequence[Walk], rate_hz: float = 100.0, seed: int = 0
) -> tuple[list[Samples], list[tuple[float, float, str]]]:
    """The left and the right foot, and each true stride's start, end and side."""
    random, clock_s = np.random.default_rng(seed), 2.0
    swings: dict[str, list[tuple[float, float, float]]] = {"left": [], "right": []}
    strides = []
    for walk in walks:
        for number in range(walk.strides + 1):
            turning = number in walk.turns
            for side, sign in (("left", -1), ("right", 1)):
                share = 1 + sign * walk.limp / 2 + random.normal(0, walk.variability * 2**0.5)
                clock_s += walk.stride_s / 2 * share * (1.25 if turning else 1)
                swing_s = 0.4 * walk.stride_s * (1 + sign * walk.limp / 2)
                if number:
                    strides.append((swings[side][-1][0], clock_s, side))
                swings[side].append((clock_s, swing_s, walk.length_m * (0.4 if turning else 1)))
        clock_s += walk.stand_after_s
    t = np.arange(0, clock_s, 1 / rate_hz)
    feet = []
    for side, own in swings.items():
        motion = np.zeros((3, round((clock_s + 1) * _RATE_HZ)))
        for strike_t, swing_s, length_m in own:
            _add_swing(motion, strike_t, swing_s, length_m)
        feet.append(_sensed(motion, t, side, random))
    return feet, strides


def _add_swing(motion: Floats, strike_t: float, swing_s: float, length_m: float) -> None:
    """The foot moves from before toe-off until it lies flat, pitching toes down and then up."""
    first_t, seconds = strike_t - 1.2 * swing_s, 1.2 * swing_s + 0.1
    own = np.arange(int(first_t * _RATE_HZ) + 1, int((first_t + seconds) * _RATE_HZ))
    phase, size = (own / _RATE_HZ - first_t) / seconds, length_m / Walk.length_m
    forward = length_m * 2 * np.pi * np.sin(2 * np.pi * phase) / seconds**2
    lift = 1.5 * size * np.sin(3 * np.pi * phase) * np.sin(np.pi * phase) / seconds**2
    since_strike_s = np.maximum(own / _RATE_HZ - strike_t, 0)
    ringing = 25 * size * np.sin(since_strike_s * 90) * np.exp(-since_strike_s / 0.025)
    pitch = size**0.5 * (_bump(phase, 0.3, 0.16) - 0.4 * _bump(phase, 0.8, 0.1))
    motion[:, own] = forward, lift + ringing, pitch


def running_shoes(seconds: float, speed_m_s: float = 3.0, rate_hz: float = 100.0) -> list[Samples]:
    """Both feet of a steady run. Each speeds up through its swing, and brakes hard as it lands."""

    def motion(phase: Floats) -> list[Floats]:
        swing = np.clip((phase - _RUNNING_STANCE_SHARE) / (1 - _RUNNING_STANCE_SHARE), 0, 1)
        velocity = swing * (1 - swing**6)
        velocity *= speed_m_s / velocity.mean()
        pitch = _bump(swing, 0.3, 0.15) - 0.3 * _bump(swing, 0.85, 0.07)
        return [np.gradient(velocity) * _RATE_HZ, np.zeros(len(phase)), pitch]

    return _cyclic(motion, RUNNING_STRIDE_S, seconds, rate_hz)


def pedalling_shoes(seconds: float, turns_min: float = 70, rate_hz: float = 100.0) -> list[Samples]:
    """Both feet on pedals. The ankles rock, and the legs push unevenly."""

    def motion(phase: Floats) -> list[Floats]:
        angle = 2 * np.pi * phase + 0.03 * np.sin(4 * np.pi * phase)
        place = _CRANK_M * np.array([np.sin(angle), np.cos(angle)])
        forward, up = np.gradient(np.gradient(place, axis=1), axis=1) * _RATE_HZ**2
        return [forward, up, 0.3 * np.sin(angle)]

    return _cyclic(motion, 60 / turns_min, seconds, rate_hz)


def _cyclic(
    motion: Callable[[Floats], list[Floats]], period_s: float, seconds: float, rate_hz: float
) -> list[Samples]:
    """Two feet that repeat `motion`, a function of the phase from 0 to 1, half a period apart."""
    cycles = np.arange(round(seconds * _RATE_HZ)) / _RATE_HZ / period_s
    t, random = np.arange(0, seconds, 1 / rate_hz), np.random.default_rng(0)
    return [
        _sensed(np.array(motion((cycles + lead) % 1)), t, side, random)
        for side, lead in zip(SIDES, (0, 0.5), strict=True)
    ]


def _bump(phase: Floats, centre: float, width: float) -> Floats:
    return np.exp(-(((phase - centre) / width) ** 2))


def _sensed(motion: Floats, t: Floats, side: str, random: np.random.Generator) -> Samples:
    """What the shoe reads at `t`, from its forward and upward acceleration and its pitch.

    The sensor's x points to the toes and its z up, so toes down is a positive turn about y.
    """
    forward, up, pitch = motion[0], motion[1] + GRAVITY_M_S2, motion[2]
    fine = {
        "ax": forward * np.cos(pitch) - up * np.sin(pitch),
        "az": forward * np.sin(pitch) + up * np.cos(pitch),
        "gy": np.gradient(pitch) * _RATE_HZ,
    }
    noise = random.normal(0, _NOISE_M_S2, (len(t), 3))
    gyro_noise = np.random.default_rng(SIDES.index(side)).normal(0, _NOISE_RAD_S, (len(t), 3))
    channels = dict(zip(ACCELERATION + ROTATION, [*noise.T, *gyro_noise.T], strict=True))
    for name, values in fine.items():
        channels[name] = channels[name] + np.interp(t * _RATE_HZ, np.arange(len(values)), values)
    return Samples(t, channels, side=side)


DEMO_WALKS = (Walk(12, stand_after_s=5), Walk(12, 1.3, 0.05, limp=0.2, length_m=0.9))


def demo_loop(side: str, rate_hz: float) -> Loop:
    """An even walk, then a slow limp."""
    foot = shoes(DEMO_WALKS, rate_hz)[0][side == "right"]
    return Loop(foot.matrix(ACCELERATION + ROTATION), rate_hz, in_step=True)
