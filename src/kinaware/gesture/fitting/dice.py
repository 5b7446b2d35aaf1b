"""The random numbers that training draws, in single precision, which is twice as fast."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from kinaware.gesture.fitting.reels import CHANNELS
from kinaware.gesture.spotting.windows import POINTS
from kinaware.signal.samples import Floats

Size = int | tuple[int, ...]

#: Noise is drawn once, for this many windows, and then picked from.
_STOCK = 8192
#: Smooth noise is blurred over one of these numbers of points.
_BLURS = (0.7, 1.2, 2.0, 3.0)


class Dice:
    """Seeded, so that the same lessons give the same model."""

    def __init__(self, seed: int = 0) -> None:
        self.random = np.random.default_rng(seed)
        self._white = self.normal(1.0, (CHANNELS, POINTS, _STOCK))
        parts = zip(np.split(self._white, len(_BLURS), axis=2), _BLURS, strict=True)
        smooth = np.concatenate([gaussian_filter1d(part, blur, axis=1) for part, blur in parts], 2)
        self._smooth = smooth / np.sqrt((smooth**2).mean(axis=(0, 1)))

    def uniform(self, low: float, high: float, size: Size) -> Floats:
        return self.random.uniform(low, high, size).astype(np.float32)

    def normal(self, deviation: float, size: Size) -> Floats:
        return np.float32(deviation) * self.random.standard_normal(size, dtype=np.float32)

    def between(self, least: float, most: float, size: Size) -> Floats:
        """Factors, spread evenly on a logarithmic scale."""
        return np.exp(self.uniform(np.log(least), np.log(most), size))

    def happens(self, probability: float, size: Size) -> NDArray[np.bool_]:
        return self.random.random(size) < probability

    def white_noise(self, count: int) -> Floats:
        """Points of unit size."""
        return self._white.take(self.random.integers(_STOCK, size=count), axis=2)

    def smooth_noise(self, count: int) -> Floats:
        """Points of unit size, which wander as a hand might."""
        return self._smooth.take(self.random.integers(_STOCK, size=count), axis=2)

    def directions(self, count: int) -> Floats:
        vectors = self.random.normal(size=(count, 3))
        return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)

    def any_turns(self, count: int) -> Floats:
        """Rotation matrices, of which each is equally likely."""
        matrices: Floats = Rotation.from_quat(self.random.normal(size=(count, 4))).as_matrix()
        return matrices

    def large_turns(self, count: int, least_rad: float) -> Floats:
        angles_rad = self.random.uniform(least_rad, np.pi, (count, 1))
        matrices: Floats = Rotation.from_rotvec(self.directions(count) * angles_rad).as_matrix()
        return matrices
