"""Find out which protocol a serial IMU speaks."""

import logging
from collections.abc import Mapping

from kinaware.devices.imu.reading import ImuReading
from kinaware.devices.serial_sensor import Parser

#: Noise can pass for one sample, but not for so many.
_CONVINCING_SAMPLES = 5

_log = logging.getLogger(__name__)


class AnyProtocolParser:
    """Feeds all of `parsers`, which are by name, and keeps to the first that finds samples."""

    def __init__(self, parsers: Mapping[str, Parser[ImuReading]]) -> None:
        self._parsers = parsers
        self._counts = dict.fromkeys(parsers, 0)
        self.chosen: Parser[ImuReading] | None = None

    def feed(self, data: bytes) -> list[ImuReading]:
        if self.chosen is not None:
            return self.chosen.feed(data)
        for name, parser in self._parsers.items():
            readings = parser.feed(data)
            self._counts[name] += len(readings)
            if self._counts[name] >= _CONVINCING_SAMPLES:
                _log.info("the sensor's protocol is %s", name)
                self.chosen = parser
                return readings
        return []
