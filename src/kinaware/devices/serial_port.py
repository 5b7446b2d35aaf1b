"""A serial port whose failures say what to do about them."""

import contextlib
import errno
import os
import select
import termios
import time
from collections.abc import Iterator

import serial
from serial.tools import list_ports

from kinaware.errors import KinawareError, one_line

#: How long a read waits. The short wait, a little over the period of a 50 Hz sensor, is for a
#: driver that acts on a silence. The long one spares the others from waking for nothing.
SHORT_WAIT_S, LONG_WAIT_S = 0.025, 0.1
#: pyserial also counts the time for which a busy machine did not run us.
_WRITE_TIMEOUT_S = 2.0
_MOST_BYTES = 65536
#: What Linux holds ready for one read of a terminal.
_BUFFER_BYTES = 4095
#: Fewer stray bytes than this may be a glitch of plugging in, or a greeting.
_NOISE_BYTES = 64


class SerialPort:
    """`patience_s` is how long it may go without valid data before that is a failure."""

    def __init__(
        self,
        path: str,
        baud: int,
        expected: str,
        patience_s: float = 3.0,
        wait_s: float = SHORT_WAIT_S,
    ) -> None:
        self._wait_s = wait_s
        self.path, self.baud, self.expected, self._patience_s = path, baud, expected, patience_s
        self._port: serial.Serial | None = None

    def open(self) -> None:
        try:
            self._port = serial.Serial(
                self.path,
                self.baud,
                write_timeout=_WRITE_TIMEOUT_S,
                exclusive=True,
            )
        except (OSError, ValueError, termios.error) as error:
            raise KinawareError(f"{self.path}: {_explain(error)}") from None
        self.mark_valid()

    def close(self) -> None:
        port, self._port = self._port, None
        if port is not None:
            with contextlib.suppress(OSError):
                port.close()

    def fileno(self) -> int:
        with self._connected() as port:
            return port.fileno()

    def read(self) -> bytes:
        """All that has arrived; empty after `wait_s` of silence."""
        # pyserial would make six system calls of these two, and each hands over Python's lock.
        with self._connected() as port:
            if not select.select([port.fileno()], [], [], self._wait_s)[0]:
                return b""
            data = b""
            with contextlib.suppress(BlockingIOError):
                # One read gives at most the kernel's buffer, so a full one is followed up.
                while len(data) % _BUFFER_BYTES == 0 and len(data) < _MOST_BYTES:
                    if not (more := os.read(port.fileno(), _BUFFER_BYTES)):
                        break
                    data += more
            if not data:  # Only a port that has gone is ready, and gives nothing.
                raise OSError(errno.EIO, "end of file")
        self._unexplained_bytes += len(data)
        return data

    def write(self, data: bytes) -> None:
        with self._connected() as port:
            port.write(data)

    def set_baud(self, baud: int) -> None:
        """The port stays open, since opening it resets an Arduino. Unread bytes are dropped."""
        with self._connected() as port:
            port.baudrate = self.baud = baud
            port.reset_input_buffer()

    @property
    def hears_noise(self) -> bool:
        return self._unexplained_bytes >= _NOISE_BYTES

    def set_rts(self, asserted: bool) -> None:
        if self._port is not None and self._port.rts != asserted:
            with contextlib.suppress(OSError):  # not every adapter has the line
                self._port.rts = asserted

    def mark_valid(self) -> None:
        self._valid_t, self._unexplained_bytes = time.monotonic(), 0

    def check_patience(self, silence_cure: str, garbage_cure: str = "") -> None:
        if time.monotonic() - self._valid_t < self._patience_s:
            return
        if not self.hears_noise:
            raise KinawareError(f"{self.path}: no data at {self.baud} baud; {silence_cure}")
        raise KinawareError(
            f"{self.path}: bytes arrive at {self.baud} baud, but they are not {self.expected};"
            f" set baud to the device's rate{garbage_cure}"
        )

    @contextlib.contextmanager
    def _connected(self) -> Iterator[serial.Serial]:
        assert self._port is not None
        try:
            yield self._port
        except (OSError, termios.error):
            raise KinawareError(f"{self.path}: disconnected; plug it in again") from None


def serial_ports() -> list[tuple[str, str]]:
    """The path and description of each port that has hardware behind it."""
    return [(port.device, port.description) for port in list_ports.comports() if port.hwid != "n/a"]


def _explain(error: Exception) -> str:
    code = getattr(error, "errno", None)
    if code == errno.ENOENT:
        found = ", ".join(path for path, _ in serial_ports()) or "none"
        return f"no such device; plug it in, or set port (serial ports here: {found})"
    if code in (errno.EACCES, errno.EPERM):
        return "no permission; run `sudo usermod -aG dialout $USER` and log in again"
    if code in (errno.EBUSY, errno.EAGAIN):
        return "in use by another program; stop that, or ModemManager"
    return f"not a usable serial port; check port and baud ({one_line(error)})"
