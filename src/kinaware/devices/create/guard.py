"""A Create has no timeout of its own, so a second process stops it if the driver dies or stalls."""

import contextlib
import math
import os
import select
import subprocess
import sys
from pathlib import Path

from kinaware.devices.create import guard_process
from kinaware.devices.create.session import STALL_S
from kinaware.errors import KinawareError

_BEAT_PERIOD_S = 0.05
#: Python starts in some 20 ms, but a busy small computer may take far longer.
_START_TIMEOUT_S = 10.0
_END_TIMEOUT_S = 0.3


class Guard:
    """Shares the open serial port `port_fd` with a child process.

    The child sends `halt` if the wheels were moving and `beat` is not called for `STALL_S`. It
    sends `farewell` if this process ends without calling `dismiss`.
    """

    def __init__(self, port_fd: int, halt: bytes, farewell: bytes) -> None:
        script = Path(guard_process.__file__)
        # Without our name in its command line, `pkill -f kinaware` spares it.
        words = [os.path.realpath(sys.executable), "-E", "-S", script.name]
        words += [str(port_fd), str(STALL_S), halt.hex(), farewell.hex()]
        try:
            # In a session of its own, Ctrl-Z and a kill of the process group do not reach it.
            self._process = subprocess.Popen(
                words,
                bufsize=0,
                cwd=script.parent,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                pass_fds=[port_fd],
                start_new_session=True,
            )
        except OSError as error:
            raise KinawareError(f"the robot's guard process did not start: {error}") from None
        assert self._process.stdin and self._process.stdout
        self._pipe, answers = self._process.stdin, self._process.stdout
        os.set_blocking(self._pipe.fileno(), False)
        self._moving, self._beat_t = False, -math.inf
        with answers:
            answered = select.select([answers], [], [], _START_TIMEOUT_S)[0]
            if not answered or answers.read(1) != guard_process.READY:
                self.dismiss()
                raise KinawareError("the robot's guard process did not start")

    def beat(self, moving: bool, now: float) -> None:
        """Call it steadily, and before any command that moves the wheels is sent."""
        if moving == self._moving and (not moving or now - self._beat_t < _BEAT_PERIOD_S):
            return
        self._moving, self._beat_t = moving, now
        try:
            os.write(self._pipe.fileno(), guard_process.MOVING if moving else guard_process.STILL)
        except OSError:
            raise KinawareError("the robot's guard process has gone; starting another") from None

    def dismiss(self) -> None:
        """The driver has stopped the robot itself. The port is free once this returns."""
        with contextlib.suppress(OSError), self._pipe:
            self._pipe.write(guard_process.DISMISSED)
        try:
            self._process.wait(_END_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
