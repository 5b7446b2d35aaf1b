"""The lower level of Zhu, Cheng and Sheng: k-means symbols and a discrete HMM for each gesture."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from kinaware.gesture.layout import FRAME_RATE_HZ, Layout, frames_in
from kinaware.gesture.settings import GestureSettings
from kinaware.gesture.spotting.bursts import BurstSearch
from kinaware.gesture.spotting.classifier import Verdict
from kinaware.signal.hmm import log_likelihood, normalised
from kinaware.signal.samples import Floats

_CUTOFF_HZ = 5.0
#: Low-passed frames are far from independent; this many count as one observation.
_FRAMES_PER_OBSERVATION = 10


def low_passed(values: Floats) -> Floats:
    from scipy.signal import butter, sosfiltfilt  # slow to import, and only this method needs it

    sections = butter(2, _CUTOFF_HZ, fs=FRAME_RATE_HZ, output="sos")
    smooth: Floats = sosfiltfilt(sections, values, axis=0, padlen=min(9, len(values) - 1))
    return smooth


def stroke_frames(values: Floats, layout: Layout) -> int:
    """The paper's stroke duration: the period of the strongest frequency in the deviation."""
    sensor = values[:, layout.sensors[0]]
    deviation = sensor - sensor.mean(axis=0)
    # Padding with zeros gives a fine grid of frequencies, even for a short movement.
    size = max(8 * len(values), 256)
    power = (np.abs(np.fft.rfft(deviation, size, axis=0)) ** 2).max(axis=1)
    frequency_hz = np.fft.rfftfreq(size, 1 / FRAME_RATE_HZ)
    # A stroke fits into the movement, and is slow enough to pass the low-pass filter.
    lowest_hz = min(FRAME_RATE_HZ / len(values), _CUTOFF_HZ - 1)
    possible = (frequency_hz >= lowest_hz) & (frequency_hz <= _CUTOFF_HZ)
    return frames_in(1 / frequency_hz[possible][power[possible].argmax()])


def strokes(smooth: Floats, layout: Layout) -> list[Floats]:
    """A movement cut into strokes of the duration that its spectrum gives."""
    return np.array_split(smooth, max(len(smooth) // stroke_frames(smooth, layout), 1))


def symbols(stroke: Floats, scale: Floats, centroids: Floats) -> NDArray[np.intp]:
    distances = (((stroke / scale)[:, None] - centroids) ** 2).sum(axis=2)
    nearest: NDArray[np.intp] = distances.argmin(axis=1)
    return nearest


@dataclass(frozen=True)
class PaperClassifier:
    """As in the paper it cannot refuse: every movement becomes the likeliest gesture."""

    layout: Layout
    scale: Floats
    centroids: Floats
    starts: Floats  # gesture, state
    transitions: Floats  # gesture, state, state
    emissions: Floats  # gesture, state, symbol

    @classmethod
    def from_arrays(cls, layout: Layout, arrays: Mapping[str, Floats]) -> "PaperClassifier":
        return cls(layout, **arrays)

    def arrays(self) -> Mapping[str, Floats]:
        return {name: value for name, value in vars(self).items() if name != "layout"}

    def probabilities(self, movement: Floats) -> Floats:
        scores = np.zeros(len(self.starts))
        for stroke in strokes(low_passed(movement), self.layout):
            seen = symbols(stroke, self.scale, self.centroids)
            for gesture, emissions in enumerate(self.emissions):
                start, transitions = self.starts[gesture], self.transitions[gesture]
                scores[gesture] += log_likelihood(start, transitions, emissions[:, seen].T)
        return normalised(np.exp((scores - scores.max()) / _FRAMES_PER_OBSERVATION))

    def search(self, frame_limits: tuple[int, int], settings: GestureSettings) -> BurstSearch:
        def judge(values: Floats, starts: Sequence[int], end: int) -> tuple[int, Verdict]:
            return starts[0], self.judge(values, starts[0], end)

        return BurstSearch(self.layout, frame_limits, judge)

    def judge(self, values: Floats, start: int, end: int) -> Verdict:
        return Verdict(self.probabilities(values[start:end]), match=1.0)
