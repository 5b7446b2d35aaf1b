"""Simulated leg work that is no walk ahead, each time as a different person might do it.

Every function returns a track (see `thigh_tracks.py`). A stride is one period, to be repeated; the
other moves begin and end standing. The ranges of the random numbers are what people do, and a
little more.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from kinaware.signal.samples import GRAVITY_M_S2, Floats
from kinaware.sim.bodies.thigh_tracks import (
    ABDUCTION,
    FLEXION,
    HIP,
    HIP_AHEAD,
    HIP_LEFT,
    HIP_UP,
    TRACK_RATE_HZ,
    acceleration_of,
    standing,
)

_THIGH_M = _SHANK_M = 0.42
#: Outward is to the left for the left leg, and to the right for the other.
_OUTWARD = np.array([1, -1])


def knee_lift(phase: Floats, swing_share: float, power: float = 2.0, skew: float = 1.0) -> Floats:
    """From 0 to 1 and back in the first `swing_share` of each stride; `phase` counts strides."""
    progress = np.minimum(phase % 1 / swing_share, 1) ** skew
    return np.abs(np.sin(np.pi * progress)) ** power


def march_stride(steps_per_s: float, lift_rad: float, random: Generator) -> Floats:
    """Each knee rises in turn, and the thigh rests upright while its foot is down."""
    track, phase = _empty_stride(steps_per_s)
    stride_s = 2 / steps_per_s
    # A slow marcher waits between steps, rather than lifting the knee for longer.
    swing_share = min(random.uniform(0.48, 0.8), random.uniform(0.7, 1.3) / stride_s)
    lift = knee_lift(phase, swing_share, random.uniform(1.7, 2.8), random.uniform(0.85, 1.2))
    track[..., FLEXION] = lift_rad * lift * random.normal(1, 0.06, 2) + random.uniform(0, 0.1)
    track[..., ABDUCTION] = lift_rad * lift * random.normal(0.03, 0.1) * _OUTWARD
    # The toes land first, and the knee takes a moment longer to straighten.
    landed_s = (phase - 0.85 * swing_share) % 1 * stride_s
    track[..., FLEXION] += random.uniform(0, 0.1) * knee_lift(landed_s / stride_s, 0.4 / stride_s)
    track[..., HIP] += landing_m_s2(
        landed_s, random.uniform(2, 10) * min(steps_per_s / 1.8, 1), random
    )
    _add_sway(
        track,
        phase,
        bob_m=random.uniform(0, 0.012),
        sway_m=random.uniform(0.01, 0.035),
        random=random,
    )
    return track


def jog_stride(steps_per_s: float, lift_rad: float, random: Generator) -> Floats:
    """Running on the spot: the hips bounce, and the standing leg's knee gives as they sink."""
    track, phase = _empty_stride(steps_per_s)
    swing_share = random.uniform(0.65, 0.95)
    lift = knee_lift(phase, swing_share, random.uniform(1.6, 2.6), random.uniform(0.85, 1.15))
    # The knee is highest in flight, and its foot bears the body a good quarter of a stride later.
    lowest_phase = swing_share / 2 + random.uniform(0.23, 0.36)
    stance = knee_lift(phase - lowest_phase + 0.2, 0.4)
    track[..., FLEXION] = lift_rad * lift + random.uniform(0.02, 0.15) * stance
    track[..., FLEXION] += random.uniform(0.05, 0.3)
    track[..., ABDUCTION] = lift_rad * lift * random.normal(0.03, 0.1) * _OUTWARD
    bounce = np.cos(4 * np.pi * (phase - lowest_phase))
    track[..., HIP_UP] = random.uniform(3, 11) * (
        bounce + random.uniform(0, 0.3) * (2 * bounce**2 - 1)
    )
    landed_s = (phase - lowest_phase + 0.13) % 1 * 2 / steps_per_s
    track[..., HIP] += landing_m_s2(landed_s, random.uniform(3, 18), random)
    _add_sway(track, phase, bob_m=0.0, sway_m=random.uniform(0.003, 0.015), random=random)
    return track


def sidestep_stride(steps_per_s: float, random: Generator) -> Floats:
    """One leg steps out, and the other closes up to it."""
    track, phase = _empty_stride(steps_per_s)
    swing_share, spread_rad = random.uniform(0.35, 0.5), random.uniform(0.12, 0.42)
    lift = knee_lift(phase, swing_share)
    track[..., FLEXION] = lift * random.uniform(0.1, 0.4, 2) + random.uniform(0, 0.2)
    lag = random.uniform(0, 0.1)
    apart = np.sin(np.pi * (phase[:, :1] + np.array([lag, -lag]))) ** 2
    track[..., ABDUCTION] = spread_rad * apart * _OUTWARD * random.normal(1, 0.15, 2)
    landed_s = (phase - 0.9 * swing_share) % 1 * 2 / steps_per_s
    track[..., HIP] += landing_m_s2(landed_s, random.uniform(1, 7), random)
    # The hips speed up as the legs part, slow down as they close, and are lowest in between.
    turns = 2 * np.pi * phase[:, :1]
    track[..., HIP_LEFT] += random.uniform(0.5, 2.0) * np.sin(turns + random.normal(0, 0.5))
    track[..., HIP_UP] -= random.uniform(0, 1.2) * np.cos(turns)
    _add_sway(track, phase, bob_m=random.uniform(0, 0.012), sway_m=0.0, random=random)
    return track


def squats(random: Generator) -> Floats:
    """One to four, of any depth and pace, sometimes with a rest at the bottom."""
    way_s, depth_rad = np.exp(random.uniform(np.log(0.4), np.log(1.8))), random.uniform(0.5, 1.9)
    depth_rad = min(depth_rad, 3.3 * way_s)
    keys = [(0.0, 0.0)]
    for _ in range(random.choice([1, 1, 2, 4])):
        keys += [(way_s * random.uniform(0.85, 1.2), depth_rad), (_pause_s(random), depth_rad)]
        keys += [(way_s * random.uniform(0.8, 1.1), 0.0), (_pause_s(random), 0.0)]
    return _both_knees_bent(_through(keys)[:, 0], random.uniform(0.25, 0.55), random)


def sit_and_rise(random: Generator) -> Floats:
    """Down onto a seat, a while there, perhaps with restless legs, and up again."""
    down_s, seated_s, up_s = (
        random.uniform(0.7, 2.0),
        random.uniform(2, 6),
        random.uniform(0.6, 1.8),
    )
    seat_rad = random.uniform(1.0, 1.65)
    bend_rad = _through([(0, 0), (down_s, seat_rad), (seated_s, seat_rad), (up_s, 0)])[:, 0]
    track = _both_knees_bent(bend_rad, random.uniform(0, 0.3), random)
    t = np.arange(len(track))[:, None] / TRACK_RATE_HZ
    for jolt_t in (down_s, down_s + seated_s):
        track[..., HIP] += landing_m_s2(t - jolt_t + 0.15, random.uniform(0, 6), random)
    if random.random() < 0.4:
        seated = knee_lift(np.clip((t - down_s) / seated_s, 0, 1), 1.0)
        track[..., :HIP_AHEAD] += seated[..., None] * wander((len(t), 2, 2), 0.2, random) * 0.12
    return track


def kick(random: Generator) -> Floats:
    """One leg swings high, ahead or aside, and comes back. A single high knee is much the same."""
    top_rad, back_rad = random.uniform(0.9, 2.0), random.uniform(-0.35, 0) * (random.random() < 0.5)
    up_s, down_s = random.uniform(0.25, 0.65, 2)
    keys = [(0, 0), (random.uniform(0.2, 0.5), back_rad), (up_s, top_rad)]
    keys += [(random.uniform(0.02, 0.2), top_rad * random.uniform(0.7, 1)), (down_s, 0), (0.4, 0)]
    swing_rad = _through(keys)[:, 0]
    track = standing(len(swing_rad) / TRACK_RATE_HZ)
    aside_rad = random.uniform(0, 1.4) if random.random() < 0.4 else random.normal(0, 0.15)
    track[:, 0, FLEXION] = swing_rad * np.cos(aside_rad)
    track[:, 0, ABDUCTION] = swing_rad * np.sin(aside_rad) * 0.8
    track[:, 1, :HIP_AHEAD] = swing_rad[:, None] * random.normal([0.08, 0], 0.12)
    track[..., HIP] = acceleration_of(swing_rad)[:, None, None] * random.normal(0, 0.04, 3)
    landed_s = np.arange(-len(track), 0)[:, None] / TRACK_RATE_HZ + 0.5
    track[..., HIP] += landing_m_s2(landed_s, random.uniform(0, 8), random)
    return track


def lunge(random: Generator) -> Floats:
    """One long step, down and up again, and a push back to where it began."""
    front_rad, rear_rad = random.uniform(0.9, 1.5), random.uniform(-0.5, 0.1)
    reach_m, drop_m = random.uniform(0.3, 0.55), random.uniform(0.08, 0.35)
    step_s, sink_s = random.uniform(0.5, 0.9), random.uniform(0.4, 1.0)
    landed = (0.6 * front_rad, min(rear_rad, -0.2), 0.6 * reach_m, -0.06)
    lowest = (front_rad, rear_rad, reach_m, -drop_m)
    keys = [(0, 0, 0, 0, 0), (step_s, *landed), (sink_s, *lowest), (_pause_s(random), *lowest)]
    front, rear, ahead_m, up_m = _through([*keys, (sink_s, *landed), (step_s, 0, 0, 0, 0)]).T
    track = standing(len(front) / TRACK_RATE_HZ)
    track[..., FLEXION] = np.column_stack([front, rear])
    track[..., HIP_AHEAD] = acceleration_of(ahead_m)[:, None]
    track[..., HIP_UP] = acceleration_of(up_m)[:, None]
    t = np.arange(len(track))[:, None] / TRACK_RATE_HZ
    for jolt_t in (step_s, t[-1] - step_s):
        track[..., HIP] += landing_m_s2(t - jolt_t, random.uniform(1, 7), random)
    return track


def jumps(random: Generator) -> Floats:
    """One jump or a run of hops, with the legs together or as jumping jacks."""
    flight_s, count = random.uniform(0.12, 0.5), random.choice([1, 1, 2, 5, 9])
    push_s = random.uniform(0.25, 0.7)
    take_off_m_s = GRAVITY_M_S2 * flight_s / 2
    # On the ground the hips dip as on a spring, and leave it as fast as they met it.
    dip_m = take_off_m_s * push_s / np.pi
    ground_t, air_t = (np.arange(0, each, 1 / TRACK_RATE_HZ) for each in (push_s, flight_s))
    ground_m = -dip_m * np.sin(np.pi * ground_t / push_s)
    air_m = GRAVITY_M_S2 * air_t * (flight_s - air_t) / 2
    half = len(ground_m) // 2
    sinking_m = _through([(0, 0), (random.uniform(0.6, 1.2) * push_s + 0.1, -dip_m)])[:-5, 0]
    hop_m = np.concatenate([ground_m[half:], air_m, ground_m[:half]])
    height_m = gaussian_filter1d(
        np.concatenate([sinking_m, *[hop_m] * count, sinking_m[::-1]]), 1.5
    )
    # The ankles do part of the work.
    knees_m = gaussian_filter1d(np.minimum(height_m, 0), 2) * random.uniform(0.4, 1)
    track = _both_knees_bent(np.arccos(1 + knees_m / (_THIGH_M + _SHANK_M)), 0.8, random)
    track[..., HIP_UP] = acceleration_of(height_m)[:, None]
    if count > 1 and random.random() < 0.4:
        hops = np.clip((np.arange(len(track)) - len(sinking_m)) / len(hop_m), 0, count // 2 * 2)
        track[..., ABDUCTION] += np.sin(np.pi * hops / 2)[:, None] ** 2 * 0.35 * _OUTWARD
    return track


def fidget(random: Generator) -> Floats:
    """Shifting weight, twisting and leaning, with the feet where they are."""
    track = standing(random.uniform(3, 7))
    count, pace_s = len(track), random.uniform(0.25, 0.7)
    lean_rad = wander((count, 1, 2), pace_s, random) * random.uniform(0, 0.08, 2)
    track[..., :HIP_AHEAD] = lean_rad
    track[..., HIP_AHEAD:HIP_UP] = -acceleration_of(lean_rad) * (_THIGH_M + _SHANK_M)
    # The knee of the leg that bears no weight bends.
    shift = np.tanh(wander((count, 1), pace_s * 1.5, random)) * _OUTWARD
    track[..., FLEXION] += random.uniform(0, 0.22) * np.maximum(shift, 0) ** 2
    fade = np.minimum(np.minimum(np.arange(count), np.arange(count)[::-1]) / TRACK_RATE_HZ, 1)
    return track * np.sin(fade * np.pi / 2)[:, None, None] ** 2


def wander(shape: tuple[int, ...], smoothing_s: float, random: Generator) -> Floats:
    """Smooth noise along the first axis, with a deviation of about 1."""
    frames = smoothing_s * TRACK_RATE_HZ
    smooth = gaussian_filter1d(random.normal(size=shape), frames, axis=0, mode="wrap", truncate=5)
    return smooth * np.sqrt(2 * np.sqrt(np.pi) * frames)


def _empty_stride(steps_per_s: float) -> tuple[Floats, Floats]:
    """Also each leg's phase, in strides since its foot began to lift."""
    track = standing(2 / steps_per_s)
    return track, np.arange(len(track))[:, None] / len(track) + np.array([0, 0.5])


def _add_sway(track: Floats, phase: Floats, bob_m: float, sway_m: float, random: Generator) -> None:
    """The hips sway over the standing foot once a stride, and bob and rock once a step."""
    turns, stride_rad_s = 2 * np.pi * phase[:, :1], 2 * np.pi * TRACK_RATE_HZ / len(track)
    track[..., HIP_LEFT] += sway_m * stride_rad_s**2 * np.sin(turns + random.normal(0, 0.3))
    track[..., ABDUCTION] += sway_m / (_THIGH_M + _SHANK_M) * np.sin(turns)
    for column, size_m in ((HIP_UP, bob_m), (HIP_AHEAD, random.uniform(0, 0.005))):
        wave = np.cos(2 * turns + random.uniform(0, 2 * np.pi))
        track[..., column] += size_m * (2 * stride_rad_s) ** 2 * wave
    # The pelvis tips and turns with the lifted leg, so each hip also moves on its own.
    for column in (HIP_UP, HIP_AHEAD):
        track[..., column] += random.normal(0, 0.008) * stride_rad_s**2 * np.sin(2 * np.pi * phase)


def landing_m_s2(since_s: Floats, size_m_s2: float, random: Generator) -> Floats:
    """The jolt of a foot or a seat, which rings briefly in the thigh's flesh."""
    since_s = np.maximum(since_s, 0)[..., None]
    ringing = np.sin(2 * np.pi * random.uniform(3.5, 9, 3) * since_s)
    direction = random.normal([0, 0, 0.8], [0.8, 0.4, 0.3])
    return size_m_s2 * direction * ringing * np.exp(-since_s / random.uniform(0.05, 0.14))


def _pause_s(random: Generator) -> float:
    return 0.02 if random.random() < 0.6 else random.uniform(0.1, 1.5)


def _through(keys: Sequence[Sequence[float]]) -> Floats:
    """A smooth path through postures. Each key is the seconds since the last, then the values."""
    table = np.array([keys[0], *keys, keys[-1]], dtype=float)
    table[[1, -1], 0] = 0.1  # a moment's rest at both ends
    t = np.cumsum(table[:, 0])
    path = PchipInterpolator(t, table[:, 1:])(np.arange(0, t[-1], 1 / TRACK_RATE_HZ))
    return gaussian_filter1d(path, 2, axis=0, mode="nearest")


def _both_knees_bent(bend_rad: Floats, shank_share: float, random: Generator) -> Floats:
    """With the feet planted, the hips go where the thighs and the shanks take them."""
    track, shank_rad = standing(len(bend_rad) / TRACK_RATE_HZ), shank_share * bend_rad
    track[..., FLEXION] = bend_rad[:, None] * random.normal(1, 0.05, 2)
    track[..., ABDUCTION] = bend_rad[:, None] * random.uniform(0, 0.2) * _OUTWARD
    ahead_m = _SHANK_M * np.sin(shank_rad) - _THIGH_M * np.sin(bend_rad)
    up_m = _SHANK_M * np.cos(shank_rad) + _THIGH_M * np.cos(bend_rad)
    track[..., HIP_AHEAD] = acceleration_of(ahead_m)[:, None]
    track[..., HIP_UP] = acceleration_of(up_m)[:, None]
    return track
