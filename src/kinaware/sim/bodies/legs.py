"""Simulated thighs: a hip that bobs, and a thigh that swings from it with a sensor on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinaware.signal.resample import read_at
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, Floats, Samples
from kinaware.sim.bodies.thigh_moves import knee_lift
from kinaware.sim.imu.motion import Loop

#: What to do and for how many seconds. The number is m/s for "walk" (which runs from 2 m/s, and
#: is backward if negative), steps
#: a second for "march", rad/s for "turn" (on the spot) and "curve" (at 1.2 m/s), and is not used
#: for "stand" and "shift" (of weight from leg to leg).
Script = Sequence[tuple[str, float, float]]

DEMO_SCRIPT: Script = (
    *(("stand", 3, 0), ("walk", 9, 1.3), ("stand", 3, 0), ("walk", 3, 1.5), ("walk", 9, 3.0)),
    *(("walk", 3, 1.2), ("stand", 2, 0), ("shift", 3, 0), ("march", 7, 1.8), ("stand", 3, 0)),
)
_RATE_HZ = 200.0
_IN_PLACE_STEP_M = 0.65
#: A marcher's thigh is off the vertical for a little over half of each stride.
_MARCH_SWING_SHARE = 0.58


def in_place_speed_m_s(steps_per_s: float) -> float:
    """What walking in place is worth: each step as much as an ordinary one."""
    return _IN_PLACE_STEP_M * steps_per_s


@dataclass(frozen=True)
class Build:
    leg_m: float = 0.9
    hip_to_sensor_m: float = 0.32
    cadence: float = 1.0
    knee_lift_rad: float = 0.75
    #: The second harmonic of the swing, and the jolt of landing.
    snap: float = 0.28
    jolt: float = 1.0

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Build":
        limits = [(0.8, 1), (0.2, 0.38), (0.93, 1.07), (0.45, 1.3), (0.22, 0.36), (0.5, 2.0)]
        return cls(*(random.uniform(*each) for each in limits))


def _gait(action: str, amount: float, build: Build) -> list[float]:
    """Steps a second; swing, knee lift (rad); bob, sway (m); rate of turn; and speed (m/s)."""
    if action in ("walk", "curve"):
        speed_m_s, turn_rad_s = (amount, 0.0) if action == "walk" else (1.2, amount)
        if (pace_m_s := abs(speed_m_s)) < 2:
            steps = 1.68 * pace_m_s**0.45 * build.cadence
            swing_rad = 0.6 * np.arcsin(pace_m_s / steps / 2 / build.leg_m) ** 0.6
            return [steps, swing_rad, 0, 0.017 * pace_m_s**0.7, 0.02, turn_rad_s, speed_m_s]
        steps = (2.35 + 0.12 * speed_m_s) * build.cadence
        return [steps, 0.22 + 0.085 * speed_m_s, 0, 0.04, 0.01, turn_rad_s, speed_m_s]
    return {
        "march": [amount, 0, build.knee_lift_rad / max(amount / 2, 1), 0.008, 0.02, 0, 0],
        "turn": [1.6, 0, 0.17, 0.003, 0.025, amount, 0],
        "shift": [0.7, 0, 0.1, 0.004, 0.07, 0, 0],
        "stand": [1.6, 0, 0, 0, 0.002, 0, 0],
    }[action]


def thighs(
    script: Script, rate_hz: float = 100.0, seed: int = 0, build: Build | None = None
) -> tuple[Samples, Samples]:
    """The left and the right sensor, each strapped on at an angle of its own."""
    random, build = np.random.default_rng(seed), build or Build()
    rows = [_gait(action, amount, build) for action, _, amount in script]
    plan = np.repeat(rows, [round(seconds * _RATE_HZ) for _, seconds, _ in script], axis=0)
    steps, swing, lift, bob, sway, turn, speed = gaussian_filter1d(plan, 0.15 * _RATE_HZ, axis=0).T
    # Walking backward runs through the stride the other way.
    way = gaussian_filter1d(np.where(speed < -0.01, -1.0, 1.0), 0.1 * _RATE_HZ)
    stride_phase, yaw = np.cumsum(np.pi * steps * way) / _RATE_HZ, np.cumsum(turn) / _RATE_HZ
    body = Rotation.from_euler("z", yaw[:, None])
    hip_m = np.cumsum(body.apply(speed[:, None] * [1, 0, 0]), axis=0) / _RATE_HZ
    bobbing = bob * np.cos(2 * stride_phase)
    hip_m += body.apply(np.column_stack([0.5 * bobbing, sway * np.sin(stride_phase), bobbing]))

    def sensor(side: str, phase: Floats) -> Samples:
        flexion = swing * (0.4 + np.sin(phase) + build.snap * np.sin(2 * phase + 0.6))
        flexion += swing * build.snap * (0.3 * np.sin(3 * phase + 1) + 0.12 * np.sin(4 * phase))
        flexion += lift * knee_lift(phase / (2 * np.pi), _MARCH_SWING_SHARE)
        thigh = body * Rotation.from_euler("y", -flexion[:, None])
        place_m = hip_m + thigh.apply(
            [0.05, 0.1 if side == "left" else -0.1, -build.hip_to_sensor_m]
        )
        felt = np.gradient(np.gradient(place_m, axis=0), axis=0) * _RATE_HZ**2
        since_landing = (phase - 2.6) % (2 * np.pi) / (np.pi * steps)
        jolt = np.exp(-since_landing / 0.07) * np.sin(2 * np.pi * 8 * since_landing)
        felt += (build.jolt * (5 * speed + 4 * lift) * jolt)[:, None] * [-0.6, 0.3, 1]
        worn = thigh * Rotation.from_quat(random.normal(size=4))
        turning = np.vstack([(worn[:-1].inv() * worn[1:]).as_rotvec() * _RATE_HZ, np.zeros(3)])
        values = np.hstack([worn.inv().apply(felt + np.array([0, 0, GRAVITY_M_S2])), turning])
        t = np.arange(2 / _RATE_HZ, (len(values) - 3) / _RATE_HZ, 1 / rate_hz)
        values = read_at(values, t * _RATE_HZ) + random.normal(
            0, [0.05] * 3 + [0.005] * 3, (len(t), 6)
        )
        return replace(Samples.from_matrix(t, ACCELERATION + ROTATION, values), side=side)

    return sensor("left", stride_phase), sensor("right", stride_phase + np.pi)


def demo_loop(side: str, rate_hz: float) -> Loop:
    """One thigh of the demo's person."""
    leg = thighs(DEMO_SCRIPT, rate_hz, seed=1000)[side == "right"]
    return Loop(leg.matrix(ACCELERATION + ROTATION), rate_hz)
