"""A plate's zero, and the weight of whoever is on it."""

from statistics import median

import numpy as np

from kinaware.floor.stages.episode import CONTACT_N, Weighing
from kinaware.signal.samples import Floats

#: A steady load under this is feet or furniture, unless `weight_n` says otherwise.
LIGHTEST_N = 220.0
#: A seated person's feet bear less than this share of their weight.
_MOST_ON_FEET = 0.35
#: What someone is taken to weigh until more is known.
_USUAL_N = 750.0
#: An empty plate may creep this far from one rest to the next, and start twice as far off.
_DRIFT_N = 40.0
#: Two stands of one person differ by less than this share of the weight.
_SAME_STAND = 0.03

#: Walking never reaches this, so it is an impact, and says little of the weight.
_IMPACT_N = 1800.0
#: A pause of this many frames, within this share of its mean, gives the weight, provided that the
#: peak is this many times larger.
_PAUSE_FRAMES = 20
_PAUSE_RANGE = 0.06
_PEAK_OVER_PAUSE = 1.5
#: A guess within this share of the last person's weight is taken to be that person again.
_SAME_PERSON = 0.15

#: Someone who seems up to this share lighter than within this long before is leaning on something,
#: or has a toe on the ground. Standing still for this long shows that the weight is all there is.
_MOST_LEANING = 0.3
_LEANING_S = 30.0
_SURE_STAND_S = 5.0
#: A shorter stand may be the steady part of a movement.
_SHORTEST_STAND_S = 1.0


class Scale:
    """Readings include the zero; loads and weights are above it."""

    def __init__(self, given_weight_n: float = 0.0) -> None:
        self.zero_n = 0.0
        #: The reading when the present person last stood still.
        self.standing_n: float | None = None
        self.given_weight_n = given_weight_n
        #: From their flights, for someone who has not stood still; 0 while unknown.
        self.inferred_weight_n = 0.0
        #: The zero has been read, and is not just assumed.
        self.zeroed = False
        self._rested = False
        self._last_weight_n = 0.0
        #: The heaviest recent stand: when it ended, and its load.
        self._heaviest = (-np.inf, 0.0)
        #: The zero and the standing reading from before a reading under the zero.
        self._doubted: tuple[float, float] | None = None

    @property
    def weight_n(self) -> float:
        """0 while unknown."""
        return self.given_weight_n or (
            self.inferred_weight_n if self.standing_n is None else self.standing_n - self.zero_n
        )

    @property
    def likely_weight_n(self) -> float:
        return self.weight_n or _USUAL_N

    def is_person(self, load_n: float) -> bool:
        if self.given_weight_n:
            return load_n > _MOST_ON_FEET * self.given_weight_n
        return load_n > max(LIGHTEST_N, _MOST_ON_FEET * self.weight_n)

    def settle(self, level_n: float) -> None:
        """The reading is steady at `level_n`."""
        if self._doubted is not None:
            zero_n, standing_n = self._doubted
            if abs(level_n - standing_n) < _SAME_STAND * (level_n - zero_n):
                # They stand as before and have not been in the air, so the sensor had failed.
                self.zero_n, self._doubted = zero_n, None
        load_n = level_n - self.zero_n
        if self.is_person(load_n):
            self.standing_n = level_n
        elif load_n < (_DRIFT_N if self._rested else 2 * _DRIFT_N):
            self.set_zero(level_n)
        self._rested = True

    def end_stand(self, t: float, seconds: float, level_n: float) -> None:
        """Someone has stood still for `seconds`, and starts to move."""
        self.settle(level_n)
        load_n = level_n - self.zero_n
        leaning = self.unsupported_n(t, load_n) > (1 + _SAME_STAND) * load_n
        if seconds > (_SURE_STAND_S if leaning else _SHORTEST_STAND_S):
            self._heaviest = (t, load_n)

    def unsupported_n(self, t: float, load_n: float) -> float:
        """What someone who seems to weigh `load_n` weighed before they leant; 0 if they do not."""
        then_t, then_n = self._heaviest
        leaning = 0 <= t - then_t < _LEANING_S and (1 - _MOST_LEANING) * then_n < load_n < then_n
        return then_n if leaning else 0.0

    def set_zero(self, level_n: float) -> None:
        self.zero_n, self.zeroed = level_n, True

    def follow_zero(self, level_n: float) -> None:
        """A reading that is probably without load: it is believed if it is near the zero."""
        if abs(level_n - self.zero_n) < 2 * _DRIFT_N:
            self.set_zero(level_n)

    def lower_zero(self, reading_n: float) -> None:
        """Feet cannot pull, so the zero is at least this low. A rest or a flight will fix it."""
        if self._doubted is None and self.standing_n is not None:
            self._doubted = (self.zero_n, self.standing_n)
        self.zero_n = reading_n

    def take_off(self, reading_n: float) -> None:
        self.zero_n, self._doubted = reading_n, None

    def vacate(self) -> None:
        self._last_weight_n, self.standing_n = self.weight_n, None

    def weigh(self, force_n: Floats, zero_n: float) -> tuple[float, Weighing, float]:
        """The weight, where it comes from, and the load at rest, for frames of zeroed force."""
        rest_n = 0.0 if self.standing_n is None else self.standing_n - zero_n
        if (known_n := self.given_weight_n or rest_n) > CONTACT_N:
            return known_n, Weighing.KNOWN, rest_n or known_n
        if self.inferred_weight_n:
            return self.inferred_weight_n, Weighing.INFERRED, self.inferred_weight_n
        guess_n = self._guess_weight_n(force_n)
        return guess_n, Weighing.GUESSED, guess_n

    def _guess_weight_n(self, force_n: Floats) -> float:
        length = min(_PAUSE_FRAMES, len(force_n))
        windows = force_n[np.arange(length)[:, None] + np.arange(len(force_n) - length + 1)]
        means_n, peak_n = windows.mean(axis=0), float(force_n.max())
        calm = (np.ptp(windows, axis=0) < _PAUSE_RANGE * means_n) & (means_n > LIGHTEST_N)
        if calm.any() and peak_n > _PEAK_OVER_PAUSE * means_n[calm][0]:
            return float(means_n[calm][0])
        if peak_n > _IMPACT_N:
            return self._last_weight_n or _USUAL_N
        typical_n = float(median(force_n[force_n >= peak_n - abs(peak_n) / 2].tolist()))
        if abs(typical_n - self._last_weight_n) < _SAME_PERSON * typical_n:
            return self._last_weight_n
        return max(typical_n, LIGHTEST_N)
