"""Make many lessons from few: variations that are still the gesture, and decoys that are not."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.spotting.bursts import LAG_FRAMES, activity
from kinaware.gesture.teaching.examples import Example
from kinaware.signal.resample import read_at
from kinaware.signal.samples import Floats

#: Natural log of the fastest pace: 0.66 to 1.52 times the taught one.
_LOG_PACE = 0.42
_TILT_RAD = 0.2
#: Turned by more than this, a gesture is another one.
_DECOY_TURN_RAD = 1.3


class Augmenter:
    def __init__(self, layout: Layout, random: np.random.Generator) -> None:
        self._layout = layout
        self._random = random

    def vary(self, example: Example) -> Example:
        """The same gesture on another day: other pace, rhythm, vigour and grip."""
        values, positions = self._varied(example.values)
        start, end = np.searchsorted(positions, [example.start, example.end]).tolist()
        return replace(example, values=values, start=start, end=end)

    def vary_movement(self, values: Floats) -> Floats:
        return self._varied(values)[0]

    def decoy(self, examples: Sequence[Example]) -> Floats:
        """A movement that borrows from a taught gesture without being it."""
        makers = (self._other_middle, self._turned, self._reversed, self._repeated, self._extended)
        make = makers[self._random.choice(len(makers), p=(0.4, 0.36, 0.06, 0.06, 0.12))]
        return self.vary_movement(make(self._pick(examples)))

    def wander(self, examples: Sequence[Example]) -> Floats:
        """An aimless or rhythmic movement, as in fidgeting and walking, of a gesture's vigour."""
        random, like = self._random, self._pick(examples).values
        length = int(frames_in(0.3) * np.exp(random.uniform(0, np.log(17))))
        ramp = np.minimum(np.arange(length), np.arange(length)[::-1])
        envelope = np.pad(np.minimum(ramp / random.uniform(2, length / 2), 1), 20)[:, None]
        size = (len(envelope), like.shape[1])
        if random.random() < 0.6:
            wave = self._noise(size, random.uniform(2, 12))
        else:
            phase = np.arange(size[0])[:, None] * 2 * np.pi * random.uniform(0.6, 3) / FRAME_RATE_HZ
            wave = np.zeros(size)
            for harmonic in (1, 2, 3):
                strength = random.normal(size=size[1]) / harmonic
                wave += strength * np.sin(harmonic * phase + random.uniform(0, 2 * np.pi, size[1]))
        wave *= np.exp(random.normal(0, 0.6, size[1]))
        values = wave / self._spread(wave) * self._spread(like) * np.exp(random.uniform(-1.7, 1.2))
        values = values * envelope + self._posture(like)
        return self._turn(values, self._large_turn(0)) if random.random() < 0.5 else values

    def _varied(self, values: Floats) -> tuple[Floats, Floats]:
        random = self._random
        length = int(len(values) / np.exp(random.uniform(-_LOG_PACE, _LOG_PACE)))
        rhythm = random.normal(0, 0.2, max(length // 20, 3))
        steps = np.exp(np.interp(np.linspace(0, 1, length), np.linspace(0, 1, len(rhythm)), rhythm))
        positions = np.cumsum(steps) * (len(values) - 1) / steps.sum()
        tilt = Rotation.from_rotvec(random.normal(0, _TILT_RAD, 3))
        varied = self._turn(read_at(values, positions), tilt)

        posture = self._posture(varied)
        vigour = np.exp(random.normal(0, 0.2) + random.normal(0, 0.2, values.shape[1]))
        varied = (varied - posture) * vigour + posture

        level = np.roll(activity(varied, self._layout), -LAG_FRAMES)[:, None]
        amount = level / (level.max() + 1e-9) * random.uniform(0, 1) + random.uniform(0, 0.04)
        varied += self._noise(varied.shape, random.uniform(2, 6)) * amount * self._spread(varied)
        if random.random() < 0.3:  # as a slow sensor would see it
            varied = gaussian_filter1d(varied, 1.0, axis=0)
        return varied, positions

    def _other_middle(self, example: Example) -> Floats:
        """The hand is raised and lowered as taught, and does something else in between."""
        random, values, length = self._random, example.values, example.end - example.start
        first = example.start + int(length * random.uniform(0.1, 0.35))
        last = example.end - int(length * random.uniform(0.1, 0.35))
        count = max(int((last - first) * np.exp(random.uniform(-0.2, 0.6))), 6)
        line = np.linspace(values[first], values[last - 1], count)
        stroke = read_at(values, np.linspace(first, last - 1, count)) - line
        if random.random() < 0.5:
            stroke = self._turn(stroke, self._large_turn(1.5)) * np.exp(random.normal(0.2, 0.3))
        else:
            kept = max(random.uniform(-1, 1), 0)
            envelope = np.abs(np.sin(np.linspace(0, np.pi, count)))[:, None] ** 0.7
            other = self._noise(stroke.shape, count / random.uniform(6, 25)) * envelope
            size = self._spread(example.gesture) * random.uniform(0.6 + kept, 2.5)
            stroke = kept * stroke + size * other
        return np.vstack([values[:first], line + stroke, values[last:]])

    def _turned(self, example: Example) -> Floats:
        posture = self._posture(example.values) * (self._random.random() < 0.6)
        return self._turn(example.values - posture, self._large_turn(_DECOY_TURN_RAD)) + posture

    def _reversed(self, example: Example) -> Floats:
        values = example.values[::-1].copy()
        values[:, self._layout.gyro] *= -1
        return values

    def _repeated(self, example: Example) -> Floats:
        again = [example.gesture] * int(self._random.integers(1, 4))
        return np.vstack([example.values[: example.end], *again, example.values[example.start :]])

    def _extended(self, example: Example) -> Floats:
        values, posture = example.values, self._posture(example.values)
        other = self._turn(values - posture, self._large_turn(0)) + posture
        first, second = (values, other) if self._random.random() < 0.5 else (other, values)
        return np.vstack([first[: example.end], second[example.start :]])

    def _pick(self, examples: Sequence[Example]) -> Example:
        return examples[int(self._random.integers(len(examples)))]

    def _posture(self, values: Floats) -> Floats:
        """What the sensors would read if the hand stayed as it began."""
        posture: Floats = values[0].copy()
        posture[self._layout.gyro] = 0
        return posture

    def _spread(self, values: Floats) -> Floats:
        """For each column, the deviation of its whole sensor."""
        spread = np.empty(values.shape[1])
        for sensor in self._layout.sensors:
            spread[sensor] = np.sqrt(values[:, sensor].var(axis=0).mean()) + 1e-9
        return spread

    def _noise(self, size: tuple[int, ...], smoothing_frames: float) -> Floats:
        noise: Floats = gaussian_filter1d(self._random.normal(size=size), smoothing_frames, axis=0)
        return noise / np.sqrt(np.mean(noise**2))

    def _large_turn(self, least_rad: float) -> Rotation:
        axis = self._random.normal(size=3)
        angle_rad = self._random.uniform(least_rad, np.pi)
        return Rotation.from_rotvec(axis / np.linalg.norm(axis) * angle_rad)

    def _turn(self, values: Floats, turn: Rotation) -> Floats:
        matrix, turned = turn.as_matrix(), values.copy()
        for sensor in self._layout.sensors:
            axes = self._layout.axes(sensor)
            turned[:, sensor] = values[:, sensor] @ matrix[np.ix_(axes, axes)].T
        return turned
