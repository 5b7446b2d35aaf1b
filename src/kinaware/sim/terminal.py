"""Put an emulated device behind a pseudo-terminal, where a driver finds it as a serial port."""

import contextlib
import os
import tempfile
import termios
import threading
import time
import tty
from pathlib import Path
from typing import Protocol

from kinaware.sim.ticker import shared_ticker


class SerialEmulator(Protocol):
    @property
    def baud(self) -> int: ...

    def step(self, received: bytes, elapsed_s: float) -> bytes:
        """Take what the host sent, let time pass, and give what the device sends."""


class Terminal:
    """`path` stays the same across unplugging, like a link under /dev/serial/by-id."""

    def __init__(self, emulator: SerialEmulator, period_s: float = 0.01) -> None:
        self._emulator, self._ticker = emulator, shared_ticker(period_s)
        self._folder = tempfile.TemporaryDirectory(prefix="kinaware-sim-")
        self.path = str(Path(self._folder.name) / "serial")
        #: Hold this to change the emulator from another thread.
        self.lock = threading.Lock()
        self._ends: tuple[int, int] | None = None
        self._stepped_t = time.monotonic()
        self.plug()
        self._ticker.add(self._step)

    def plug(self) -> None:
        with self.lock:
            device, host = self._ends = os.openpty()
            tty.setraw(host)
            os.set_blocking(device, False)
            Path(self.path).symlink_to(os.ttyname(host))

    def unplug(self) -> None:
        with self.lock:
            ends, self._ends = self._ends, None
            if ends is not None:
                Path(self.path).unlink()
                for end in ends:
                    os.close(end)

    def close(self) -> None:
        self._ticker.remove(self._step)
        self._step()  # for the host's last words
        self.unplug()
        self._folder.cleanup()

    def _step(self) -> None:
        with self.lock:
            before_t, self._stepped_t = self._stepped_t, time.monotonic()
            self._exchange(self._stepped_t - before_t)

    def _exchange(self, elapsed_s: float) -> None:
        if self._ends is None:
            self._emulator.step(b"", elapsed_s)
            return
        device, host = self._ends
        try:
            received = os.read(device, 65536)
        except BlockingIOError:
            received = b""
        agreed = termios.tcgetattr(host)[5] == getattr(termios, f"B{self._emulator.baud}")
        sent = self._emulator.step(received if agreed else b"", elapsed_s)
        if not agreed:  # a UART at the wrong rate reads noise
            sent = bytes((byte * 37 + 11) % 256 | 0x80 for byte in sent)
        if sent:
            with contextlib.suppress(BlockingIOError):  # Unread bytes are lost, as on a wire.
                os.write(device, sent)
