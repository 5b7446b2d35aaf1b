"""Tell a Wii Remote that lies perfectly still from one that has left range.

Through evdev both are silent, since the kernel reports only changes and keeps a lost remote's
devices until Bluetooth gives up. But reading the battery's level makes the kernel ask the remote,
and wait up to a second for its answer. So a prompt reading shows that the remote is there.
"""

import contextlib
import math
import threading
import time
from pathlib import Path

#: The remote is asked after this much silence. Its reports come every 10 ms, in bursts.
_ASK_AFTER_S = 0.04
#: Well under the kernel's second, after which it gives the level that it had stored.
_PROMPT_S = 0.5


class Pulse:
    """`folder` is the remote's in sysfs. Times are those of `time.monotonic`."""

    def __init__(self, folder: Path) -> None:
        #: When the remote last gave a sign of life.
        self.alive_t = -math.inf
        #: Of the battery, from 0 to 1, once it has been read.
        self.charge: float | None = None
        self._folder = folder
        self._closing = threading.Event()
        threading.Thread(target=self._run, name="wii pulse", daemon=True).start()

    def heard(self, t: float) -> None:
        self.alive_t = max(self.alive_t, t)

    def close(self) -> None:
        self._closing.set()

    def _run(self) -> None:
        while not self._closing.wait(_ASK_AFTER_S):
            if time.monotonic() - self.alive_t >= _ASK_AFTER_S:
                with contextlib.suppress(OSError, ValueError):
                    self._ask()

    def _ask(self) -> None:
        for capacity in self._folder.glob("power_supply/*/capacity"):
            asked_t = time.monotonic()
            percent = int(capacity.read_text())
            if time.monotonic() - asked_t < _PROMPT_S:
                self.charge = percent / 100
                self.heard(time.monotonic())
