"""Put an emulated device behind a pseudo-terminal, where a driver finds it as a serial port."""

import contextlib
import os
import select
import tempfile
import termios
import threading
import time
import tty
from pathlib import Path
from typing import Protocol


class SerialEmulator(Protocol):
    @property
    def baud(self) -> int: ...

    def step(self, received: bytes, elapsed_s: float) -> bytes:
        """Take what the host sent, let time pass, and give what the device sends."""


class Terminal:
    """`path` stays the same across unplugging, like a link under /dev/serial/by-id."""

    def __init__(self, emulator: SerialEmulator, period_s: float = 0.01) -> None:
        self._emulator, self._period_s = emulator, period_s
        self._folder = tempfile.TemporaryDirectory(prefix="kinaware-sim-")
        self.path = str(Path(self._folder.name) / "serial")
        #: Hold this to change the emulator from another thread.
        self.lock = threading.Lock()
        self._ends: tuple[int, int] | None = None
        self._closing = threading.Event()
        self.plug()
        self._thread = threading.Thread(target=self._run, name="emulator", daemon=True)
        self._thread.start()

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
        self._closing.set()
        self._thread.join()
        self.unplug()
        self._folder.cleanup()

    def _run(self) -> None:
        before, closing = time.monotonic(), False
        while not closing:  # one round more after closing, for the host's last words
            closing = self._closing.wait(self._period_s)
            now = time.monotonic()
            with self.lock:
                self._exchange(now - before)
            before = now

    def _exchange(self, elapsed_s: float) -> None:
        if self._ends is None:
            self._emulator.step(b"", elapsed_s)
            return
        device, host = self._ends
        received = os.read(device, 65536) if select.select([device], [], [], 0)[0] else b""
        agreed = termios.tcgetattr(host)[5] == getattr(termios, f"B{self._emulator.baud}")
        sent = self._emulator.step(received if agreed else b"", elapsed_s)
        if not agreed:  # a UART at the wrong rate reads noise
            sent = bytes((byte * 37 + 11) % 256 | 0x80 for byte in sent)
        with contextlib.suppress(BlockingIOError):  # nobody reads, so bytes are lost, as on a wire
            os.write(device, sent)
