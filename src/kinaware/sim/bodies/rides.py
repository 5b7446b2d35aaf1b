"""Short clips of what a phone feels on many different bicycles and motor vehicles.

The recordings that the mode's model may be trained on hold two cyclists, both with the phone on
the thigh, and two cars. These clips supply the rest. Each is an array (clip, axis, sample) in m/s²,
with gravity, whose axes point forward, left and up. Sizes are RMS values, and a pair is a range.
"""

import numpy as np

from kinaware.signal.samples import GRAVITY_M_S2, Floats

RATE_HZ = 100

_CRANK_HZ = (0.7, 1.6)  # 42 to 96 turns a minute
_PEDALLING_M_S2 = (0.4, 2.0)  # from a backpack to a thigh
_PEDALLING_HARMONICS = 4
_COASTING_SHARE = 0.07
_BALANCING_M_S2 = (0.1, 0.5)  # the steering that keeps a bicycle upright
_RIDER_HZ = (3.0, 5.5)  # the resonance of a seated body
_RIDER_M_S2 = (0.45, 2.2)  # no springs soften the road
_FRAME_BUZZ = (0.3, 2.0)  # what the tyres pass on above that resonance, as a multiple of it

_BODY_HZ = (0.9, 2.2)  # a vehicle's body on its springs
_BODY_M_S2 = (0.05, 0.35)  # from a train to a car on a bad road
_WHEEL_HZ = (4.5, 15.0)  # wheels, seats and phone holders
_WHEEL_SHAKE = (0.4, 8.0)  # as a multiple of the body's
_SWAY = (0.1, 1.5)  # of a passenger or a holder, as a multiple of the body's bounce
_SWAY_HZ = 2.0
_MANOEUVRE_M_S2 = (0.05, 1.2)  # braking and cornering

_SIDEWAYS = (0.3, 1.1)  # the shaking along each level axis, as a multiple of the vertical
_SWELL = (0.1, 0.7)  # how much the logarithm of the shaking varies within a clip
_BUZZ_HZ = 20.0
_SLOW_HZ = 0.25


def bicycle_clips(count: int, seconds: float, random: np.random.Generator) -> Floats:
    """Road vibration through the rider, with pedalling from none to strong."""
    draw = _Draws(count, round(seconds * RATE_HZ), random)
    rider = draw.resonance(draw.within(_RIDER_HZ), draw.within((0.8, 2.5)))
    buzz = draw.within(_FRAME_BUZZ) * draw.resonance(_BUZZ_HZ, 0.7)
    road = draw.within(_RIDER_M_S2) * draw.directions() * draw.swell() * (rider + buzz)
    balancing = draw.within(_BALANCING_M_S2) * _axes(0.6, 1, 0.15) * draw.resonance(0.5, 1.0)
    pedals = random.random((count, 1, 1)) >= _COASTING_SHARE
    pedalling = pedals * draw.within(_PEDALLING_M_S2) * _pedalling(draw, random)
    return road + balancing + pedalling + _axes(0, 0, GRAVITY_M_S2)


def vehicle_clips(count: int, seconds: float, random: np.random.Generator) -> Floats:
    """A car, bus or train: a sprung body that bounces slowly, and wheels that shake it fast."""
    draw = _Draws(count, round(seconds * RATE_HZ), random)
    body = draw.resonance(draw.within(_BODY_HZ), draw.within((1.0, 4.0)))
    wheels = draw.resonance(draw.within(_WHEEL_HZ), draw.within((0.8, 5.0)))
    shaking = draw.directions() * (body + draw.within(_WHEEL_SHAKE) * wheels)
    manoeuvres = draw.within(_MANOEUVRE_M_S2) * _axes(1, 1, 0.05) * draw.resonance(_SLOW_HZ, 1.0)
    shaking += draw.within(_SWAY) * _axes(1, 1, 0) * draw.resonance(_SWAY_HZ, 0.5)
    road = draw.within(_BODY_M_S2) * draw.swell() * shaking
    return road + manoeuvres + _axes(0, 0, GRAVITY_M_S2)


def _axes(forward: float, left: float, up: float) -> Floats:
    return np.array([forward, left, up], float)[:, None]


def _pedalling(draw: "_Draws", random: np.random.Generator) -> Floats:
    """A rhythm of RMS 1. The rider rocks once in each turn of the crank, and bobs twice."""
    hertz = draw.within(_CRANK_HZ) * (1 + 0.04 * draw.resonance(_SLOW_HZ, 1.0)[:, :1])
    phase = 2 * np.pi * np.cumsum(hertz, axis=2) / RATE_HZ
    fading, wave = draw.within((0.3, 1.0)), np.zeros(draw.shape)
    for harmonic in range(1, _PEDALLING_HARMONICS + 1):
        sizes = random.normal(size=(len(wave), 3, 1)) * fading**harmonic
        wave += sizes * np.sin(harmonic * phase + random.uniform(0, 2 * np.pi, sizes.shape))
    return wave / np.sqrt(wave.var(axis=2).sum(axis=1))[:, None, None]


class _Draws:
    """Random numbers and signals, one for each clip."""

    def __init__(self, count: int, samples: int, random: np.random.Generator) -> None:
        self.shape, self._random = (count, 3, samples), random

    def within(self, bounds: tuple[float, float]) -> Floats:
        """Even on a logarithmic scale."""
        low, high = np.log(bounds)
        return np.exp(self._random.uniform(low, high, (self.shape[0], 1, 1)))

    def resonance(self, hertz: Floats | float, quality: Floats | float) -> Floats:
        """Noise of RMS 1 on each axis, through a band-pass with this centre and quality factor."""
        count, axes, samples = self.shape
        # It is made longer and then cut, or its end would join up with its start.
        longer = samples + samples // 2
        ratio = np.fft.rfftfreq(longer, 1 / RATE_HZ) / hertz
        gain = ratio / np.hypot(quality * (1 - ratio**2), ratio)
        white = self._random.standard_normal((count, axes, longer), np.float32)
        noise = np.fft.irfft(np.fft.rfft(white) * gain, longer)
        return noise[..., :samples] / noise.std(axis=2, keepdims=True)

    def directions(self) -> Floats:
        level = [self.within(_SIDEWAYS) for _ in range(2)]
        return np.concatenate([*level, np.ones_like(level[0])], axis=1)

    def swell(self) -> Floats:
        """A factor around 1: roads have smoother and rougher patches."""
        return np.exp(self.within(_SWELL) * self.resonance(_SLOW_HZ, 1.0)[:, :1])
