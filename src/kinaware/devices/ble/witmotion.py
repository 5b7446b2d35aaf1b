"""WitMotion's Bluetooth LE units, such as the WT901BLE and the WT9011DCL.

The protocol is that of the maker's examples, WITMOTION/WitBluetooth_BWT901BLE5_0 on GitHub.
"""

import logging
import math
import struct
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kinaware.devices.ble.link import Link
from kinaware.devices.clock import SampleClock
from kinaware.devices.imu import witmotion
from kinaware.devices.imu.rate_check import RateCheck, is_same_rate
from kinaware.devices.imu.reading import ImuReading
from kinaware.errors import KinawareError, blaming

#: These end in 9a34fb, where the Bluetooth standard's own UUIDs end in 9b34fb.
SERVICE = "0000ffe5-0000-1000-8000-00805f9a34fb"
_DATA = "0000ffe4-0000-1000-8000-00805f9a34fb"
_COMMANDS = "0000ffe9-0000-1000-8000-00805f9a34fb"

#: Enough for falls and gestures, and it leaves air time for several units.
USUAL_RATE_HZ = 50.0

_HEADERS = _MOTION, _REGISTERS = b"\x55\x61", b"\x55\x71"
_PACKET = struct.Struct("<2s9h")
_VOLTAGE_REGISTER = 0x64  # in hundredths of a volt
#: The charge, from 0 to 1, at each voltage, as the maker's app reckons it.
_ONE_CELL = {3.4: 0.0, 3.5: 0.05, 3.68: 0.1, 3.7: 0.15, 3.73: 0.2, 3.77: 0.3, 3.79: 0.4}
_ONE_CELL |= {3.82: 0.5, 3.87: 0.6, 3.93: 0.75, 3.96: 0.9, 3.99: 1.0}
_TWO_CELLS = {6.5: 0.0, 6.8: 0.1, 7.35: 0.3, 7.75: 0.6, 8.5: 0.9, 8.8: 1.0}
_MOST_ONE_CELL_V = 5.5
#: No unit runs on less, so a lower reading means that it does not measure its battery.
_LEAST_V = 2.0

_POLL_S = 0.05
_BATTERY_PERIOD_S = 10.0
#: A link can be dead for long before Bluetooth gives it up.
_SILENCE_S = 3.0
#: After a pause this long, the samples that were held up come in a rush of notifications.
_PAUSE_S = 0.25
#: They are stamped together, so that each gets its own time back. Whether the rush has ended is
#: judged from what arrives in this time.
_RUSH_STEP_S = 0.15
#: A step that brings this many times the usual number of samples is still part of the rush.
_RUSH_FACTOR = 1.5
_LONGEST_RUSH_S = 3.0
#: The rate is measured once a second. So many wrong ones in a row lead to each step.
_ASK_AGAIN_AFTER = 1
_WARN_AFTER = 4

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Battery:
    voltage_v: float

    @property
    def charge(self) -> float:
        """From 0 to 1."""
        curve = _ONE_CELL if self.voltage_v <= _MOST_ONE_CELL_V else _TWO_CELLS
        return float(np.interp(self.voltage_v, list(curve), list(curve.values())))


class PacketParser:
    """A notification may hold several packets, or a part of one.

    A packet has no checksum, and a cut one would read as a hard blow. So it counts only if the
    next header follows it, or nothing does.
    """

    def __init__(self) -> None:
        self._buffer = bytearray()

    def feed(self, data: bytes) -> list[ImuReading | Battery]:
        buffer = self._buffer
        buffer += data
        found: list[ImuReading | Battery] = []
        while len(buffer) >= _PACKET.size:
            header, *words = _PACKET.unpack_from(buffer)
            following = buffer[_PACKET.size : _PACKET.size + len(header)]
            if header not in _HEADERS or not any(each.startswith(following) for each in _HEADERS):
                del buffer[0]
                continue
            if header == _MOTION:
                found.append(witmotion.reading_of(words[0:3], words[3:6], words[6:9]))
            elif words[0] == _VOLTAGE_REGISTER and words[1] / 100 >= _LEAST_V:
                found.append(Battery(words[1] / 100))
            del buffer[: _PACKET.size]
        return found


class WitMotionBle:
    """One unit, as a `Device`.

    Parameters
    ----------
    address
        Its Bluetooth address, in capitals.
    deliver
        Gets the samples with their stamps, on the clock of `time.monotonic`.
    on_battery
        Gets the battery's state every ten seconds.
    rate_hz
        The rate that the unit is set to at each connection; 0 for the usual one.
    """

    def __init__(
        self,
        address: str,
        deliver: Callable[[list[tuple[float, ImuReading]]], None],
        on_battery: Callable[[Battery], None],
        rate_hz: float = 0.0,
    ) -> None:
        self._rate_hz = rate_hz or USUAL_RATE_HZ
        self._rate_command = witmotion.set_rate(self._rate_hz)
        self.clock: SampleClock[ImuReading] = SampleClock(self._rate_hz)
        self._link = Link(address, SERVICE, _DATA, "a WT901BLE or its like")
        self._deliver, self._on_battery = deliver, on_battery
        self._has_saved = False

    def open(self) -> None:
        with blaming(self._link.address):
            if not self._link.open():
                raise KinawareError(
                    "not found; charge it, switch it on, bring it nearer, and close any app that"
                    " is connected to it"
                )
            try:
                # The rate is not saved, since every reconnection would then wear the flash.
                self._send(witmotion.UNLOCK, self._rate_command)
            except KinawareError:
                self._link.close()
                raise
        self._link.read(0)  # these came at the old rate
        self._parser, self._rate, self._wrong_rates = PacketParser(), RateCheck(), 0
        self.clock.expect(self._rate_hz)
        self._heard_t, self._asked_t = time.monotonic(), -math.inf

    def close(self) -> None:
        self._link.close()

    def interrupt(self) -> None:
        self._link.interrupt()

    def poll(self) -> bool:
        with blaming(self._link.address):
            readings = self._read_with_rush()
            if not readings:
                self._check_link()
                return False
            if stamped := self.clock.stamp(readings, self._heard_t):
                self._deliver(stamped)
            if measured_hz := self._rate.steady_hz(len(readings), self._heard_t):
                self._correct_rate(measured_hz)
            if self._heard_t - self._asked_t > _BATTERY_PERIOD_S:
                self._asked_t = self._heard_t
                self._link.write(_COMMANDS, witmotion.read_register(_VOLTAGE_REGISTER))
        return bool(stamped)

    def _check_link(self) -> None:
        if not self._link.is_connected:
            raise KinawareError("connection lost; check its battery and its distance")
        if time.monotonic() - self._heard_t > _SILENCE_S:
            raise KinawareError("connected but silent; check its battery and its distance")

    def _read(self, timeout_s: float) -> list[ImuReading]:
        readings = []
        for arrival_t, data in self._link.read(timeout_s):
            for found in self._parser.feed(data):
                if isinstance(found, Battery):
                    self._on_battery(found)
                else:
                    readings.append(found)
                    self._heard_t = arrival_t
        return readings

    def _read_with_rush(self) -> list[ImuReading]:
        before_t = self._heard_t
        readings = self._read(_POLL_S)
        is_rush = self._heard_t - before_t > _PAUSE_S
        until_t = time.monotonic() + _LONGEST_RUSH_S
        while is_rush and time.monotonic() < until_t:
            time.sleep(_RUSH_STEP_S)
            more = self._read(0)
            readings += more
            is_rush = len(more) > _RUSH_FACTOR * self._rate_hz * _RUSH_STEP_S
        return readings

    def _correct_rate(self, measured_hz: float) -> None:
        """Nothing confirms a command, and a unit that has only just connected may miss it."""
        self._wrong_rates = 0 if is_same_rate(measured_hz, self._rate_hz) else self._wrong_rates + 1
        if self._wrong_rates == _ASK_AGAIN_AFTER:
            # Some units obey only what is saved.
            saving = [] if self._has_saved else [witmotion.SAVE]
            self._has_saved = True
            self._send(witmotion.UNLOCK, self._rate_command, *saving)
        elif self._wrong_rates == _WARN_AFTER:
            _log.warning(
                "%s: it sends at %.0f Hz, not %g Hz; switch it off and on, or bring it nearer",
                self._link.address,
                measured_hz,
                self._rate_hz,
            )

    def _send(self, *commands: bytes) -> None:
        for command in commands:
            self._link.write(_COMMANDS, command)
            time.sleep(witmotion.COMMAND_S)
