"""The matching of release 0.1, for the models that it taught: the mean over a whole example."""

from collections.abc import Sequence

import numpy as np

from kinaware.call.features import CEPSTRA, Spectra, unit_rows
from kinaware.call.warping import Warping
from kinaware.signal.samples import Floats

#: The columns of such a model's examples: the cepstrum and the quietness.
WHOLE_FEATURES = CEPSTRA + 1
_QUIETNESS_WEIGHT = 1.5
_WARP_COST = 0.04


class WholeMatcher:
    """Scores each frame by the best match of any one example that ends with it."""

    sensitivity_power = 1.0

    def __init__(self, examples: Sequence[Floats]) -> None:
        self._warping = Warping(examples, 1, _WARP_COST)

    def rows(self, spectra: Spectra) -> Floats:
        return unit_rows(np.column_stack([spectra.cepstra, _QUIETNESS_WEIGHT * spectra.quietness]))

    def distance(self, row: Floats) -> float:
        return float(self._warping.step(row).min())

    def forget(self) -> None:
        self._warping.forget()
