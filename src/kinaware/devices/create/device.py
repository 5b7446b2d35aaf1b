"""A Create on a serial port."""

import contextlib
import threading
import time
from collections.abc import Callable

from kinaware.devices.create.guard import Guard
from kinaware.devices.create.protocol import CreateModel
from kinaware.devices.create.session import COMMAND_TIMEOUT_S, HALT, CreateSession, CreateState
from kinaware.devices.serial_port import SerialPort
from kinaware.errors import KinawareError
from kinaware.signal.planar import Velocity


class CreateDevice:
    """Its watchdog runs in `poll`, by the wall clock, whatever ROS or its time is doing."""

    def __init__(
        self,
        path: str,
        baud: int,
        model: CreateModel,
        on_state: Callable[[CreateState], None],
        command_timeout_s: float = COMMAND_TIMEOUT_S,
    ) -> None:
        self.session = CreateSession(model, command_timeout_s)
        self._port = SerialPort(path, baud or model.baud, f"from a Create {model.generation}")
        self._on_state = on_state
        self._lock = threading.Lock()

    def command(self, velocity: Velocity) -> None:
        with self._lock:
            self.session.command(velocity, time.monotonic())

    def e_stop(self, engaged: bool) -> None:
        with self._lock:
            self.session.e_stop(engaged, time.monotonic())

    def cue(self, colour: int, brightness: int, notes: list[int]) -> None:
        with self._lock:
            self.session.cue(colour, brightness, notes)

    def dock(self) -> bool:
        with self._lock:
            return self.session.dock(time.monotonic())

    def open(self) -> None:
        self._port.open()
        try:
            self._guard = Guard(self._port.fileno(), HALT, self.session.farewell())
        except KinawareError:
            self._port.close()
            raise
        self._port.mark_valid()

    def poll(self) -> bool:
        received = self._port.read()
        with self._lock:
            now, frames = time.monotonic(), self.session.frames
            output = self.session.step(received, now)
            state = self.session.state if self.session.frames > frames else None
            self._port.set_rts(self.session.waking(now))
            may_move = self.session.may_move
        # The guard is armed before the wheels start, and stands down only after they have stopped.
        if may_move:
            self._guard.beat(True, now)
        if output:
            self._port.write(output)
        if not may_move:
            self._guard.beat(False, now)
        if state is None:
            self._port.check_patience(
                "switch the robot on or press its button, and check model and baud",
                ", and model to create1 or create2",
            )
            return False
        self._port.mark_valid()
        self._on_state(state)
        return True

    def close(self) -> None:
        with self._lock:
            with contextlib.suppress(KinawareError):
                self._port.write(self.session.farewell())
            self._guard.dismiss()
            self._port.close()
            self.session.restart()
