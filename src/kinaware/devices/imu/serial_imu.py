"""A serial IMU whose baud rate is searched for, and which is set up if it is a WitMotion unit."""

import contextlib
import logging
import time
from collections.abc import Callable

from kinaware.devices.clock import SampleClock
from kinaware.devices.imu import witmotion
from kinaware.devices.imu.any_protocol import AnyProtocolParser
from kinaware.devices.imu.rate_check import RateCheck, is_same_rate
from kinaware.devices.imu.reading import ImuReading
from kinaware.devices.serial_port import SerialPort
from kinaware.devices.serial_sensor import Parser
from kinaware.errors import KinawareError

#: The likeliest come first. A WitMotion unit leaves the factory at 9600.
_BAUDS = (9600, 115200, 230400, 57600, 38400, 19200, 4800, 460800, 921600)
#: The time at each baud rate. At 10 Hz, it takes 0.7 s to be sure of a protocol.
_LISTEN_S = 1.2
#: Without `rate_hz`, a WitMotion unit that is slower than this is set to the usual rate.
_TOO_SLOW_HZ = 40.0
_USUAL_RATE_HZ = 100.0

_log = logging.getLogger(__name__)


class SearchingImu:
    """A `Device` that hands `deliver` its samples, stamped on the clock of `time.monotonic`.

    It starts at the port's baud rate, and tries the others while it hears only noise. Nothing is
    written to the port unless WitMotion frames have come from it at the wrong sample rate.
    """

    def __init__(
        self,
        port: SerialPort,
        make_parser: Callable[[], Parser[ImuReading]],
        deliver: Callable[[list[tuple[float, ImuReading]]], None],
        rate_hz: float = 0.0,
    ) -> None:
        self.clock: SampleClock[ImuReading] = SampleClock(rate_hz)
        self._port, self._make_parser, self._deliver = port, make_parser, deliver
        self._rate_hz = rate_hz
        #: The last at which the sensor was understood, or else the one that was given.
        self._likely_baud = port.baud
        #: Since when there have been bytes that are no samples, or a baud rate has been tried.
        self._noise_t: float | None = None

    def open(self) -> None:
        self._port.baud = self._likely_baud
        self._port.open()
        #: The baud rates that are left to try. None while there is no search.
        self._untried: list[int] | None = None
        self._was_set_up = self._has_warned = False
        self._listen_afresh()

    def close(self) -> None:
        self._port.close()

    def poll(self) -> bool:
        data, now = self._port.read(), time.monotonic()
        samples = self._parser.feed(data)
        if not samples:
            self._search(bool(data), now)
            return False
        self._port.mark_valid()
        if self._untried is not None:
            _log.info("%s: the sensor sends at %d baud", self._port.path, self._port.baud)
        self._likely_baud, self._untried, self._noise_t = self._port.baud, None, None
        if stamped := self.clock.stamp(samples, now):
            self._deliver(stamped)
        count = sum(1 + sample.lost_before for sample in samples)
        if (measured_hz := self._rate.steady_hz(count, now)) and self._is_witmotion():
            self._correct_rate(measured_hz)
        return bool(stamped)

    def _listen_afresh(self) -> None:
        self._parser, self._rate = self._make_parser(), RateCheck()
        self._port.mark_valid()
        self._noise_t = None if self._untried is None else time.monotonic()
        self.clock.expect(self._rate_hz)

    def _search(self, heard: bool, now: float) -> None:
        if heard and self._noise_t is None:
            self._noise_t = now
        if self._untried is None and not self._port.hears_noise:
            self._port.check_patience("check its power and wiring, and port")
        elif self._noise_t is not None and now - self._noise_t > _LISTEN_S:
            self._try_next_baud()

    def _try_next_baud(self) -> None:
        if self._untried is None:
            self._untried = self._bauds_to_try()
        if not self._untried:
            raise KinawareError(
                f"{self._port.path}: bytes arrive, but at no usual baud rate are they"
                f" {self._port.expected}; check port, protocol and baud"
            )
        self._port.set_baud(self._untried.pop(0))
        self._listen_afresh()

    def _bauds_to_try(self) -> list[int]:
        """The present one gets further turns, since the noise may be an Arduino's long greeting."""
        present = self._port.baud
        others = [baud for baud in dict.fromkeys([self._likely_baud, *_BAUDS]) if baud != present]
        return [others[0], present, *others[1:], present]

    def _is_witmotion(self) -> bool:
        parser = self._parser
        chosen = parser.chosen if isinstance(parser, AnyProtocolParser) else parser
        return isinstance(chosen, witmotion.WitMotionParser)

    def _is_wrong(self, measured_hz: float) -> bool:
        if self._rate_hz in witmotion.RATES_HZ:
            return not is_same_rate(measured_hz, self._rate_hz)
        return not self._rate_hz and measured_hz < _TOO_SLOW_HZ

    def _correct_rate(self, measured_hz: float) -> None:
        """A unit that does not obey is asked only once, since each try costs samples."""
        if not self._is_wrong(measured_hz):
            self._was_set_up = self._has_warned = False
        elif not self._was_set_up:
            self._was_set_up = True
            # A line that takes nothing may still be read. If it is gone, the next read says so.
            with contextlib.suppress(KinawareError):
                self._set_up(self._rate_hz or _USUAL_RATE_HZ)
            self._listen_afresh()
        elif not self._has_warned:
            self._has_warned = True
            _log.warning(
                "%s: the unit stays at %.0f Hz; switch it off and on, and check the wire to its"
                " RX pin",
                self._port.path,
                measured_hz,
            )

    def _set_up(self, rate_hz: float) -> None:
        """Some units change at once. Others change only when saved and switched on again."""
        _log.info("%s: setting the WitMotion unit to %g Hz", self._port.path, rate_hz)
        self._send(witmotion.UNLOCK, witmotion.set_rate(rate_hz), witmotion.SAVE)
        if self._port.baud < rate_hz * witmotion.SAMPLE_BITS:
            self._send(witmotion.UNLOCK, witmotion.SET_FAST_BAUD, witmotion.SAVE)
            self._port.set_baud(witmotion.FAST_BAUD)
            self._send(witmotion.UNLOCK, witmotion.SAVE)
        self._port.read()  # these came at the old rate

    def _send(self, *commands: bytes) -> None:
        for command in commands:
            self._port.write(command)
            time.sleep(witmotion.COMMAND_S)
