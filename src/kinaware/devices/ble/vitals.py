"""Thermometers and cuffs with the Health Thermometer and Blood Pressure profiles of GATT."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from kinaware.devices.ble.link import Link
from kinaware.devices.ble.measurements import (
    Measurement,
    ages_s,
    parse_pressure,
    parse_temperature,
)
from kinaware.errors import KinawareError, blaming

#: The most measurements that a device is expected to have stored.
MOST_STORED = 500

_POLL_S = 0.2
#: A search takes air time from the worn sensors, so there is this pause after each.
_REST_S = 4.0
#: A device has handed over all that it has when it is quiet for this long.
_QUIET_S = 0.8
#: One that measures all the time is never quiet.
_LONGEST_HANDOVER_S = 30.0
#: A link that is silent for this long is made anew, since it may have died with BlueZ.
_IDLE_S = 180.0

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Profile:
    name: str
    service: str
    characteristic: str
    parse: Callable[[bytes], Measurement]


def _standard_uuid(number: int) -> str:
    return f"{number:08x}-0000-1000-8000-00805f9b34fb"


THERMOMETER = Profile(
    "thermometer", _standard_uuid(0x1809), _standard_uuid(0x2A1C), parse_temperature
)
CUFF = Profile("cuff", _standard_uuid(0x1810), _standard_uuid(0x2A35), parse_pressure)


class VitalsDevice:
    """A thermometer or cuff, as a `Device`.

    It sleeps until it has measured, hands over its measurements and hangs up. So its absence is no
    failure, and `poll` gives True for as long as Bluetooth works. `deliver` gets each measurement
    with its age in seconds, the oldest first.
    """

    def __init__(
        self, profile: Profile, address: str, deliver: Callable[[Measurement, float], None]
    ) -> None:
        self._profile, self._deliver = profile, deliver
        self._link = Link(address, profile.service, profile.characteristic, f"a {profile.name}")
        self._search_t = self._heard_t = -math.inf
        self._held: list[Measurement] = []
        self._held_since_t = math.inf
        #: Some devices send their whole memory each time.
        self._delivered: deque[Measurement] = deque(maxlen=MOST_STORED)

    def open(self) -> None:
        """There is nothing to connect to until it has measured."""

    def close(self) -> None:
        self._link.close()
        self._receive(0)  # it may have sent a measurement and hung up before `open` came back
        self._pass_on()

    def interrupt(self) -> None:
        self._link.interrupt()

    def poll(self) -> bool:
        self._receive(_POLL_S)
        now = time.monotonic()
        if now - self._heard_t > _QUIET_S or now - self._held_since_t > _LONGEST_HANDOVER_S:
            self._pass_on()
        if self._link.is_connected and now - self._heard_t < _IDLE_S:
            return True
        self.close()
        if now < self._search_t:
            return False
        try:
            with blaming(self._link.address):
                self._link.open()
        finally:
            self._heard_t = time.monotonic()
            self._search_t = self._heard_t + _REST_S
        return True

    def _receive(self, timeout_s: float) -> None:
        for arrival_t, data in self._link.read(timeout_s):
            self._heard_t, self._held_since_t = arrival_t, min(self._held_since_t, arrival_t)
            try:
                self._held.append(self._profile.parse(data))
            except KinawareError as error:
                _log.warning("%s: %s; measure again", self._profile.name, error)

    def _pass_on(self) -> None:
        held, self._held, self._held_since_t = self._held, [], math.inf
        aged = zip(held, ages_s(held, datetime.now()), strict=True)
        for measurement, age_s in sorted(aged, key=lambda pair: -pair[1]):
            if measurement.taken is None or measurement not in self._delivered:
                self._delivered.append(measurement)
                self._deliver(measurement, age_s)
