"""The features of Vela Nuñez, Avizzano, Ruffaldi and Bergamasco."""

import numpy as np

from kinaware.signal.samples import Floats

_POLYNOMIAL = np.linalg.pinv(np.vander(np.linspace(-1, 1, 32), 5))


def paper_features(windows: Floats) -> Floats:
    """The vertical spectrum's first and last six values averaged, and a quartic fitted to it."""
    mean = windows.mean(axis=2, keepdims=True)
    vertical = (windows * mean).sum(axis=1) / (np.linalg.norm(mean, axis=1) + 1e-3)
    spectrum = np.abs(np.fft.fft(vertical))
    ends = [spectrum[:, :6].mean(axis=1), spectrum[:, -6:].mean(axis=1)]
    return np.column_stack([ends[0], spectrum[:, :32] @ _POLYNOMIAL.T, ends[1]])
