"""Follow whether the wearer is on their feet."""

from dataclasses import dataclass

from kinaware.fall.impact import Impact
from kinaware.fall.steps import STEPS_WINDOW_S
from kinaware.fall.trace import Posture, angle_deg
from kinaware.signal.samples import Floats

#: Someone who walks is within this of the upright posture, even if they stooped or sat when it
#: was read. Someone who crawls is at a right angle to it.
_UPRIGHT_DEG = 55.0
#: Someone whose posture is within this of how they landed has not left the floor.
_LANDED_DEG = 30.0
#: Within this of a fall, the person is taken to be still down unless they were seen to get up.
#: It lapses, since the "fall" may have been the sensor being put on.
_STILL_DOWN_S = 60.0


@dataclass(frozen=True)
class _Down:
    t: float
    upright: Floats
    landed: Floats


class Footing:
    """Learns which way is up when the wearer walks, and waits for such a walk after a fall."""

    def __init__(self, walk_s: float) -> None:
        self._walk_s = walk_s
        #: Where up was when the wearer last walked, in the sensor's axes.
        self.walking_up: Floats | None = None
        self._down: _Down | None = None
        self._walking_since_t: float | None = None

    @property
    def down(self) -> bool:
        return self._down is not None

    def fell_within(self, seconds: float, t: float) -> bool:
        return self._down is not None and abs(t - self._down.t) < seconds

    def fall(self, impact: Impact, landed: Posture) -> None:
        # A posture that was upright is far from the one on the floor. That rules out the bed
        # that they rolled out of, and a walk with the sensor in the hand.
        known = [self.walking_up, impact.before.up]
        if self._down and self.fell_within(_STILL_DOWN_S, impact.t):
            known = [self._down.upright, *known]
        far = [up for up in known if up is not None and angle_deg(up, landed.up) > _UPRIGHT_DEG]
        self._down = _Down(impact.t, far[0] if far else impact.before.up, landed.up)
        self._walking_since_t = None

    def interrupt(self) -> None:
        self._walking_since_t = None

    def watch(self, t: float, walking: Posture | None) -> float | None:
        """Take the posture of the last seconds if they were steps. Gives when they got up."""
        if walking and not self.fell_within(_STILL_DOWN_S, t):
            self.walking_up = walking.up
        if not (walking and self._upright(walking.up)):
            self._walking_since_t = None
        elif self._walking_since_t is None:
            self._walking_since_t = t - STEPS_WINDOW_S
        elif t - self._walking_since_t > self._walk_s - 0.01:
            since_t, self._down, self._walking_since_t = self._walking_since_t, None, None
            return since_t
        return None

    def _upright(self, up: Floats) -> bool:
        return (
            self._down is not None
            and angle_deg(self._down.upright, up) < _UPRIGHT_DEG
            and angle_deg(self._down.landed, up) > _LANDED_DEG
        )
