"""Accelerometers on the shoes of a simulated walker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, Samples
from kinaware.sim.imu.motion import Loop

_RATE_HZ = 200


@dataclass(frozen=True)
class Walk:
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
        fine = np.tile([0.0, 0.0, GRAVITY_M_S2], (round((clock_s + 1) * _RATE_HZ), 1))
        for strike_t, swing_s, length_m in own:
            _add_swing(fine, strike_t, swing_s, length_m)
        values = np.column_stack([np.interp(t * _RATE_HZ, np.arange(len(fine)), a) for a in fine.T])
        values += random.normal(0, 0.04, values.shape)
        feet.append(Samples(t, dict(zip(ACCELERATION, values.T, strict=True)), side=side))
    return feet, strides


def _add_swing(rows: np.ndarray, strike_t: float, swing_s: float, length_m: float) -> None:
    """The foot moves from before toe-off until it lies flat, pitching toes down and then up."""
    first_t, seconds = strike_t - 1.2 * swing_s, 1.2 * swing_s + 0.1
    own = np.arange(int(first_t * _RATE_HZ) + 1, int((first_t + seconds) * _RATE_HZ))
    s, size = (own / _RATE_HZ - first_t) / seconds, length_m / 1.3
    forward = length_m * 2 * np.pi * np.sin(2 * np.pi * s) / seconds**2
    up = GRAVITY_M_S2 + 1.5 * size * np.sin(3 * np.pi * s) * np.sin(np.pi * s) / seconds**2
    pitch = size**0.5 * (
        np.exp(-(((s - 0.3) / 0.16) ** 2)) - 0.4 * np.exp(-(((s - 0.8) / 0.1) ** 2))
    )
    since_s = np.maximum(own / _RATE_HZ - strike_t, 0)
    up += 25 * size * np.sin(since_s * 90) * np.exp(-since_s / 0.025)
    rows[own, 0] = forward * np.cos(pitch) - up * np.sin(pitch)
    rows[own, 2] = forward * np.sin(pitch) + up * np.cos(pitch)


DEMO_WALKS = (Walk(12, stand_after_s=5), Walk(12, 1.3, 0.05, limp=0.2, length_m=0.9))


def demo_loop(side: str, rate_hz: float) -> Loop:
    """An even walk, then a limp. The gyroscope reads nothing."""
    foot = shoes(DEMO_WALKS, rate_hz)[0][side == "right"]
    return Loop(np.pad(foot.matrix(ACCELERATION), ((0, 0), (0, 3))), rate_hz, in_step=True)
