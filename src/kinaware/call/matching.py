"""How far the sound just heard is from a call, when every part of it has to match."""

from collections.abc import Sequence

import numpy as np

from kinaware.call.features import Spectra, describe, unit_rows
from kinaware.call.warping import Warping
from kinaware.signal.samples import Floats

#: About one for each syllable. A phrase that shares a word with the call fails in the other parts.
_PARTS = 4
_WARP_COST = 0.08
#: The mean over this many of the nearest examples is steadier than the nearest alone.
_NEAREST = 2


class PartsMatcher:
    """Scores each frame by the worst part of the best matches that end with it.

    `centre` is taken off every frame, so that what all sounds of one voice and microphone have in
    common does not pass for likeness.
    """

    #: Unrelated sounds are only twice as far as the threshold, so it grows with the square root
    #: of the sensitivity.
    sensitivity_power = 0.5

    def __init__(self, examples: Sequence[Floats], centre: Floats) -> None:
        self._centre = centre
        self._warping = Warping([self.centred(each) for each in examples], _PARTS, _WARP_COST)

    def centred(self, rows: Floats) -> Floats:
        return unit_rows(rows - self._centre)

    def rows(self, spectra: Spectra) -> Floats:
        return self.centred(describe(spectra))

    def distance(self, row: Floats) -> float:
        worst_parts = self._warping.step(row).max(axis=1)
        return float(np.sort(worst_parts)[:_NEAREST].mean())

    def forget(self) -> None:
        self._warping.forget()
