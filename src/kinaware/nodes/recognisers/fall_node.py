"""Falls from an IMU at the waist or chest."""

import math
import time

from std_msgs.msg import Bool

from kinaware import msg
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.fall.recogniser import Fall, FallRecogniser, FallSettings, GotUp
from kinaware.nodes.recognisers.imu_input import ImuInput
from kinaware.nodes.runtime.base import ERROR, Health, KinawareNode, to_stamp

_QUIET_S = 3.0
#: Under this, the impact may fall between two samples.
_GOOD_RATE_HZ = 40.0


class FallNode(KinawareNode[FallSettings]):
    """Publishes each fall and getting up, and whether the sensor is fit to notice one."""

    default_name = "fall"
    settings_type = FallSettings

    def set_up(self) -> None:
        self._recogniser, self._fault, self._heard_t = FallRecogniser(self.settings), "", math.inf
        self._input = ImuInput(self, "waist/imu/data_raw", _QUIET_S)
        self._falls = self.create_publisher(msg.Fall, "fall", 100)
        self._sensor_ok = self.create_publisher(Bool, "fall/sensor_ok", 1)
        self.every(0.2, self._process)

    def health(self) -> list[Health]:
        health = self._input.health(_GOOD_RATE_HZ)
        return [Health(ERROR, self._fault, health.values) if self._fault else health]

    def _process(self) -> None:
        events: list[Event] = []
        if (samples := self._input.take()) is not None:
            self._heard_t = time.monotonic()
            try:
                events, self._fault = self._recogniser.push(samples), ""
            except KinawareError as error:
                self._fault = str(error)
        elif time.monotonic() - self._heard_t > _QUIET_S:
            events, self._heard_t = self._recogniser.finish(), math.inf
        self._sensor_ok.publish(Bool(data=not (self._input.problem or self._fault)))
        for event in events:
            assert isinstance(event, Fall | GotUp)
            message = msg.Fall(got_up=True, confidence=math.nan, impact_m_s2=math.nan)
            if isinstance(event, Fall):
                message = msg.Fall(confidence=event.confidence, impact_m_s2=event.impact_m_s2)
            message.header.stamp = to_stamp(event.t)
            self._falls.publish(message)
