"""What WitMotion's serial and Bluetooth units share: their numbers and their commands."""

import math
import struct
from collections.abc import Sequence

from kinaware.signal.samples import GRAVITY_M_S2
from kinaware.sim.imu.motion import Loop

_RATES_HZ = {0x06: 10.0, 0x07: 20.0, 0x08: 50.0, 0x09: 100.0, 0x0B: 200.0}
_BAUDS = {1: 4800, 2: 9600, 3: 19200, 4: 38400, 5: 57600, 6: 115200, 7: 230400}
_SAVE, _RATE, _BAUD, _READ, _KEY = 0x00, 0x03, 0x04, 0x27, 0x69
_COMMAND = struct.Struct("<2sBH")


def counts(values: Sequence[float], full_scale: float) -> list[int]:
    """Signed 16-bit numbers, which stop at their limits."""
    return [max(-32768, min(32767, round(value / full_scale * 32768))) for value in values]


def motion_words(row: Sequence[float]) -> list[int]:
    """Acceleration, rate of turn, and the roll and pitch that gravity shows, three words each."""
    tilt = [math.atan2(row[1], row[2]), math.atan2(-row[0], math.hypot(row[1], row[2])), 0]
    return (
        counts(row[:3], 16 * GRAVITY_M_S2)
        + counts(row[3:6], math.radians(2000))
        + counts(tilt, math.pi)
    )


class Registers:
    """A unit's settings, which start as the factory's. It takes changes only once unlocked."""

    def __init__(self, rate_hz: float = 10.0, baud: int = 9600) -> None:
        self.rate_hz, self.baud = rate_hz, baud
        #: Whether commands reach it.
        self.listens = True
        #: Older units change only at the next power-on, to what was saved.
        self.changes_at_once = True
        #: How often the settings were written to flash.
        self.saves = 0
        self._written, self._saved = {_RATE: rate_hz, _BAUD: baud}, {_RATE: rate_hz, _BAUD: baud}
        self._unlocked = False
        self._buffer = b""

    def switch_off_and_on(self) -> None:
        self._written, self._unlocked = dict(self._saved), False
        self._apply()

    def take(self, received: bytes) -> list[int]:
        """Obey the commands, and give the registers that they ask to read."""
        self._buffer += received if self.listens else b""
        asked = []
        while len(self._buffer) >= _COMMAND.size:
            header, register, value = _COMMAND.unpack_from(self._buffer)
            if header != b"\xff\xaa":
                self._buffer = self._buffer[1:]
                continue
            self._buffer = self._buffer[_COMMAND.size :]
            if register == _READ:
                asked.append(value)
            elif register == _KEY:
                self._unlocked = value == 0xB588
            elif self._unlocked:
                self._write(register, value)
        return asked

    def due(self, motion: Loop, elapsed_s: float) -> list[tuple[float, list[float]]]:
        """The rows of `motion` that the unit sends at its present rate."""
        every = max(round(motion.rate_hz / self.rate_hz), 1)
        rows = motion.take(elapsed_s)
        return [(t, row) for t, row in rows if round(t * motion.rate_hz) % every == 0]

    def _write(self, register: int, value: int) -> None:
        if register == _SAVE:
            self._saved, self._unlocked = dict(self._written), False
            self.saves += 1
        elif register in self._written:
            self._written[register] = _RATES_HZ[value] if register == _RATE else _BAUDS[value]
        if self.changes_at_once:
            self._apply()

    def _apply(self) -> None:
        self.rate_hz, self.baud = self._written[_RATE], int(self._written[_BAUD])
