"""A simulated arm with an IMU on the hand. It proves plumbing, and says nothing of accuracy."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from kinaware.signal.labelled import Labelled, Span
from kinaware.signal.samples import ACCELERATION, GRAVITY_M_S2, ROTATION, Floats, Samples
from kinaware.sim.imu.motion import Loop

RATE_HZ = 150.0
#: What the demo's person does, and for how long they rest after each.
DEMO_SCRIPT = (
    ("come", 6.0),
    ("walk", 1.0),
    ("fetch", 5.0),
    ("sit", 2.0),
    ("stand", 4.0),
    ("scratch", 1.0),
    ("away", 8.0),
)
_DURATIONS_S = {
    "come": 1.4,
    "away": 1.3,
    "fetch": 1.1,
    "sit": 1.4,
    "stand": 1.4,
    "walk": 4.0,
    "scratch": 2.0,
}
_FOREARM_M = 0.35


def _pose(action: str, phase: Floats) -> Floats:
    """Roll, pitch and yaw of the forearm (rad) and its reach (m), from phase 0 to 1."""
    hump, still = np.sin(np.pi * phase) ** 2, np.zeros_like(phase)
    held = np.sin(np.pi / 2 * np.clip(4 * np.minimum(phase, 1 - phase), 0, 1)) ** 2
    twice, circle = (
        np.sin(2 * np.pi * phase) ** 2,
        2 * np.pi * (phase - np.sin(2 * np.pi * phase) / 7),
    )
    poses = {
        "come": (1.6 * held, -0.9 * twice, still, -0.08 * twice),  # palm up, wave in twice
        "away": (still, 0.5 * held - 0.8 * twice, -0.5 * twice, 0.12 * twice),  # flick out twice
        "fetch": (-0.5 * hump, -0.45 * hump, still, 0.35 * hump**2),  # point
        "sit": (still, -0.4 * (1 - np.cos(circle)), 0.45 * np.sin(circle) * held, still),
        "stand": (still, -0.4 * (1 - np.cos(circle)), -0.45 * np.sin(circle) * held, still),
        "walk": (still, held * (1.2 + 0.35 * np.sin(8 * np.pi * phase)), still, still),
        "scratch": (held * (0.8 + 0.15 * np.sin(16 * np.pi * phase)), -1.4 * held, held, still),
    }
    return np.column_stack(poses[action])


def perform(
    script: Sequence[tuple[str, float]],
    seed: int = 0,
    pace: float = 1.0,
    rate_hz: float = RATE_HZ,
    lead_s: float = 1.5,
) -> Labelled:
    """Each action of `script`, then its rest in seconds. Only the five commands get a span."""
    random = np.random.default_rng(seed)
    parts, spans = [np.zeros((round(lead_s * rate_hz), 4))], []
    for action, rest_s in script:
        count = round(_DURATIONS_S[action] * random.uniform(0.9, 1.1) / pace * rate_hz)
        start_s = sum(map(len, parts)) / rate_hz
        parts.append(_pose(action, np.linspace(0, 1, count)) * random.uniform(0.85, 1.15, 4))
        parts.append(np.zeros((round(rest_s * rate_hz), 4)))
        if action not in ("walk", "scratch"):
            spans.append(Span(start_s, start_s + count / rate_hz, action))
    poses = np.vstack(parts)

    arm = Rotation.from_euler("xyz", poses[:, :3])
    position_m = arm.apply([_FOREARM_M, 0, 0]) + poses[:, 3:] * [1, 0, 0]
    acceleration = np.gradient(np.gradient(position_m, axis=0), axis=0) * rate_hz**2
    sensor = arm * Rotation.from_rotvec(random.normal(0, 0.08, 3))
    felt = sensor.inv().apply(acceleration + np.array([0, 0, GRAVITY_M_S2]))
    turning = np.vstack([(sensor[:-1].inv() * sensor[1:]).as_rotvec() * rate_hz, np.zeros(3)])
    values = np.hstack([felt, turning]) + random.normal(0, [0.05] * 3 + [0.01] * 3, (len(poses), 6))
    samples = Samples.from_matrix(np.arange(len(poses)) / rate_hz, ACCELERATION + ROTATION, values)
    return Labelled(f"simulated hand {seed}", samples, "none", f"sim{seed}", spans)


def demo_loop(rate_hz: float = RATE_HZ) -> Loop:
    """The demo's person: m/s² and rad/s, six to a row. No model was taught with this seed."""
    performed = perform(DEMO_SCRIPT, seed=100, rate_hz=rate_hz, lead_s=3.0)
    return Loop(performed.samples.matrix(ACCELERATION + ROTATION), rate_hz)
