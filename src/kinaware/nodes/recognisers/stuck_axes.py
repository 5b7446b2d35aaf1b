"""Whether a live IMU has an axis stuck at its limit, known within a moment."""

from kinaware.signal.rails import HAND_STUCK_AFTER_S, LOWEST_RAIL_M_S2, LOWEST_RAIL_RAD_S, RailWatch
from kinaware.signal.samples import ACCELERATION, ROTATION, Samples


class StuckAxes:
    """For the hand's sensor. `ImuFitness` needs seconds to notice, while the robot drives on."""

    def __init__(self) -> None:
        #: The cause and the cure, as of the newest sample. Empty while all is well.
        self.problem = ""
        self._watches = (
            ("accelerometer", ACCELERATION, RailWatch(LOWEST_RAIL_M_S2, HAND_STUCK_AFTER_S)),
            ("gyro", ROTATION, RailWatch(LOWEST_RAIL_RAD_S, HAND_STUCK_AFTER_S)),
        )

    def push(self, samples: Samples) -> None:
        self.problem = ""
        for part, names, watch in self._watches:
            if not all(name in samples.channels for name in names):
                watch.reset()
            elif watch.stuck(samples.t, samples.matrix(names))[-1:].any():
                self.problem = (
                    f"an axis of its {part} is stuck at its limit; restart or replace the sensor"
                )
