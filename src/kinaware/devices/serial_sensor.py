"""A sensor that streams over a serial port."""

import time
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from kinaware.devices.clock import SampleClock, Stepped
from kinaware.devices.serial_port import SerialPort

_Sample = TypeVar("_Sample", bound=Stepped)


class Parser(Protocol[_Sample]):
    def feed(self, data: bytes) -> list[_Sample]:
        """Empty `data` tells it that the line is silent."""


class SerialSensor(Generic[_Sample]):
    """Hands `deliver` the samples with their stamps, on the clock of `time.monotonic`."""

    def __init__(
        self,
        port: SerialPort,
        make_parser: Callable[[], Parser[_Sample]],
        deliver: Callable[[list[tuple[float, _Sample]]], None],
        rate_hz: float = 0.0,
        garbage_cure: str = "",
    ) -> None:
        self.clock: SampleClock[_Sample] = SampleClock(rate_hz)
        self._port, self._make_parser, self._deliver = port, make_parser, deliver
        self._garbage_cure = garbage_cure
        self._parser = make_parser()  # now, so that a bad setting is refused at start-up

    def open(self) -> None:
        self._port.open()
        self._parser = self._make_parser()
        self.clock.restart()

    def poll(self) -> bool:
        samples = self._parser.feed(self._port.read())
        if not samples:
            self._port.check_patience("check its power and wiring, and port", self._garbage_cure)
            return False
        self._port.mark_valid()
        if stamped := self.clock.stamp(samples, time.monotonic()):
            self._deliver(stamped)
        return bool(stamped)

    def close(self) -> None:
        self._port.close()
