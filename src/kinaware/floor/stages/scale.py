"""A plate's zero, and the weight of whoever is on it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from kinaware.signal.samples import Floats

#: A steady load under this is feet or furniture, unless `weight_n` says otherwise.
LIGHTEST_N = 220.0
_USUAL_N = 750.0
#: An empty plate may creep this far from one rest to the next, and start twice as far off.
_DRIFT_N = 40.0
#: Walking never reaches this, so it is an impact, and says little of the weight.
_IMPACT_N = 1800.0


class Scale:
    def __init__(self, given_weight_n: float = 0.0) -> None:
        self.zero_n = 0.0
        #: The reading, zero included, when the present person last stood still.
        self.standing_n: float | None = None
        self.given_weight_n, self._last_weight_n = given_weight_n, 0.0
        self.zeroed = self._rested = False
        #: The zero and the standing reading from before a reading under the zero.
        self._doubted: tuple[float, float] | None = None

    @property
    def weight_n(self) -> float:
        """0 while unknown."""
        return self.given_weight_n or (
            0.0 if self.standing_n is None else self.standing_n - self.zero_n
        )

    @property
    def likely_weight_n(self) -> float:
        return self.weight_n or _USUAL_N

    def is_person(self, load_n: float) -> bool:
        if self.given_weight_n:
            return load_n > 0.33 * self.given_weight_n
        return load_n > max(LIGHTEST_N, 0.35 * self.weight_n)

    def settle(self, level_n: float) -> None:
        """The reading is steady at `level_n`."""
        if self._doubted and abs(level_n - self._doubted[1]) < 0.03 * (level_n - self._doubted[0]):
            # They stand as before and have not been in the air, so it was the sensor that failed.
            (self.zero_n, _), self._doubted = self._doubted, None
        load_n = level_n - self.zero_n
        if self.is_person(load_n):
            self.standing_n = level_n
        elif load_n < (_DRIFT_N if self._rested else 2 * _DRIFT_N):
            self.set_zero(level_n)
        self._rested = True

    def set_zero(self, level_n: float) -> None:
        self.zero_n, self.zeroed = level_n, True

    def lower_zero(self, reading_n: float) -> None:
        """Feet cannot pull, so the zero is at least this low. A rest or a flight will fix it."""
        if self._doubted is None and self.standing_n is not None:
            self._doubted = (self.zero_n, self.standing_n)
        self.zero_n = reading_n

    def take_off(self, reading_n: float) -> None:
        self.zero_n, self._doubted = reading_n, None

    def vacate(self) -> None:
        self._last_weight_n, self.standing_n = self.weight_n, None

    def guess_weight_n(self, force_n: Floats) -> float:
        """For someone who has not stood still, from the frames of their own zeroed force."""
        windows = sliding_window_view(force_n, min(20, len(force_n)))
        means_n = windows.mean(axis=1)
        calm = (np.ptp(windows, axis=1) < 0.06 * means_n) & (means_n > LIGHTEST_N)
        if calm.any() and force_n.max() > 1.5 * means_n[calm][0]:
            return float(means_n[calm][0])
        peak_n = float(force_n.max())
        if peak_n > _IMPACT_N:
            return self._last_weight_n or _USUAL_N
        typical_n = float(np.median(force_n[force_n >= peak_n - abs(peak_n) / 2]))
        if abs(typical_n - self._last_weight_n) < 0.15 * typical_n:
            return self._last_weight_n
        return max(typical_n, LIGHTEST_N)
