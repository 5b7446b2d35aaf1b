"""Run cwiid in a child process.

Every write of cwiid waits for the remote's answer while it holds the GIL. With the remote out of
range that freezes a whole process for 20 s, so it must not be the one that drives the robot.
"""

import contextlib
import importlib.util
import logging
import os
import subprocess
import sys
import time
from multiprocessing.connection import Connection, Pipe
from typing import Any

from kinaware.devices.wii.cwiid import SILENCE_S, CwiidDevice, load_cwiid, searching
from kinaware.devices.wii.remote import WiiLink
from kinaware.errors import KinawareError

_POLL_S = 0.02
#: Starting Python and searching take 6 s. Set-up that takes much longer has lost the remote.
_OPEN_TIMEOUT_S = 20.0
#: For the child to switch rumble off before it is killed.
_END_TIMEOUT_S = 0.3
#: Samples that waited for longer than this, because this process was stalled, are dropped.
_STALE_S = 1.0

_log = logging.getLogger(__name__)


class CwiidProcess:
    """The parent's side. Messages either way are pairs of a word and its content."""

    def __init__(self, link: WiiLink) -> None:
        if importlib.util.find_spec("cwiid") is None:
            load_cwiid()  # Its refusal says how to install it.
        self.lost = 0
        self._link = link
        self._child: subprocess.Popen[bytes] | None = None

    def open(self) -> None:
        link = self._link
        if self._child is None:  # One that has only searched in vain is used again.
            self._spawn()
        with searching:
            self._send("open", (link.address, link.board, link.motion_plus, link.leds))
            word, content = self._receive(_OPEN_TIMEOUT_S)
        if word == "failed":
            raise KinawareError(content)
        if word != "opened":
            raise self._lost()
        self._heard_t, self._told = time.monotonic(), (link.leds, False)

    def poll(self) -> bool:
        link = self._link
        if (wanted := (link.leds, link.rumbling)) != self._told:
            self._told = wanted
            self._send("feedback", wanted)
        word, content = self._receive(_POLL_S)
        now = time.monotonic()
        if word == "failed":
            raise KinawareError(content)
        if word == "buttons":
            link.on_buttons(content)
        if word == "samples":
            stamped, self.lost, link.charge = content
            self._heard_t = now
            if now - stamped[-1][0] < _STALE_S:
                link.on_samples(stamped)
                return True
        # The child reports silence itself, unless a write has frozen it.
        if now - self._heard_t > SILENCE_S + 0.5:
            raise self._lost()
        return False

    def close(self) -> None:
        self._link.on_buttons(frozenset())
        child, self._child = self._child, None
        if child is not None:
            self._pipe.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(_END_TIMEOUT_S)
            child.kill()
            child.wait()

    def _spawn(self) -> None:
        self._pipe, theirs = Pipe()
        with theirs:
            # In a session of its own it gets no Ctrl-C. It ends when the pipe closes.
            self._child = subprocess.Popen(
                [sys.executable, "-m", __name__, str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )

    def _send(self, word: str, content: Any) -> None:
        try:
            self._pipe.send((word, content))
        except OSError:
            raise self._lost() from None

    def _receive(self, timeout_s: float) -> tuple[str, Any]:
        try:
            while self._pipe.poll(timeout_s):
                word, content = self._pipe.recv()
                if word != "warning":
                    return word, content
                _log.warning("%s", content)
        except (EOFError, OSError):
            raise self._lost() from None
        return "", None

    def _lost(self) -> KinawareError:
        self.close()
        return KinawareError(f"{self._link.kind}: connection lost; check its batteries and range")


class _ToParent(logging.Handler):
    def __init__(self, pipe: Connection) -> None:
        super().__init__(logging.WARNING)
        self._pipe = pipe

    def emit(self, record: logging.LogRecord) -> None:
        self._pipe.send(("warning", record.getMessage()))


def _serve(pipe: Connection, address: str, board: bool, motion_plus: bool, leds: int) -> None:
    """The child's side of one connection to a remote."""
    link = WiiLink(
        lambda stamped: pipe.send(("samples", (stamped, device.lost, link.charge))),
        lambda pressed: pipe.send(("buttons", pressed)),
        *(address, board, motion_plus, leds),
    )
    device = CwiidDevice(load_cwiid(), link)
    device.open()
    try:
        pipe.send(("opened", None))
        while True:
            while pipe.poll():
                link.leds, rumbling = pipe.recv()[1]
                link.rumble(rumbling)
            device.poll()
    except KinawareError as error:
        pipe.send(("failed", str(error)))  # Before closing, which may freeze.
        raise EOFError from None
    finally:
        link.on_buttons = lambda pressed: None
        device.close()


def _main() -> None:
    pipe = Connection(int(sys.argv[1]))
    logging.getLogger("kinaware").handlers = [_ToParent(pipe)]
    with contextlib.suppress(EOFError, OSError):  # The parent has gone, or is done with us.
        while True:
            try:
                _serve(pipe, *pipe.recv()[1])
            except KinawareError as error:
                pipe.send(("failed", str(error)))


if __name__ == "__main__":
    _main()
