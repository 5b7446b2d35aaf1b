"""The conversation with a Create, free of I/O: bytes and the time go in, bytes come out."""

import math
from dataclasses import dataclass
from enum import Enum

from kinaware.devices.create import protocol as oi
from kinaware.devices.create.odometry import Odometer
from kinaware.signal.planar import Point, Pose, Velocity

#: A driver that is not run for this long has stalled, and its guard stops the wheels.
STALL_S = 0.3
#: The default for how long a velocity holds. With the delay to the wheels, it stays under 0.5 s.
COMMAND_TIMEOUT_S = 0.4
#: Stops the wheels in any mode, even while docking, and leaves the robot passive.
HALT = oi.SAFE + oi.STOP_WHEELS + oi.START

#: After a stall, commands that waited in a queue have been delivered within this time.
_DEAF_AFTER_STALL_S = 0.2
_SILENCE_S = 0.5
#: Frames from before our Start command have surely passed by then.
_SETTLE_S = 0.2
_DRIVE_PERIOD_S = 0.05
_MODE_PERIOD_S = 0.25
_WAKE_PULSE_S = 0.6  # three of 50 to 500 ms after power-on would select 19200 baud
_KEEP_AWAKE_PERIOD_S = 60.0
_DOCKING_LIMIT_S = 180.0
_UNDOCK_DISTANCE_M = 0.3
_UNDOCK_VELOCITY = Velocity(-0.1, 0.0)
#: Not an opcode. It completes a command that an earlier program left short of data.
_PADDING = bytes(36)
_CLIFFS = ("cliff_left", "cliff_front_left", "cliff_front_right", "cliff_right")
_HAZARDS = ("bumps_and_drops", *_CLIFFS)


@dataclass(frozen=True)
class CreateState:
    pose: Pose
    velocity: Velocity
    values: dict[str, int]
    in_safe_mode: bool
    #: Of the position in m², and of the heading in rad².
    variances: tuple[float, float]

    @property
    def bumps(self) -> tuple[bool, bool]:
        """Left, right."""
        return bool(self.values["bumps_and_drops"] & 2), bool(self.values["bumps_and_drops"] & 1)

    @property
    def cliffs(self) -> tuple[bool, ...]:
        return tuple(bool(self.values[name]) for name in _CLIFFS)

    @property
    def wheel_drop(self) -> bool:
        return bool(self.values["bumps_and_drops"] & 0b11100)

    @property
    def on_cable(self) -> bool:
        return bool(self.values["charging_sources"] & 1)

    @property
    def on_dock(self) -> bool:
        return bool(self.values["charging_sources"] & 2)


class _Phase(Enum):
    OFFLINE = "offline"
    GREETING = "greeting"
    READY = "ready"
    DOCKING = "docking"


class CreateSession:
    """Keeps the robot in safe mode, and its wheels still unless commands keep coming."""

    def __init__(self, model: oi.CreateModel, command_timeout_s: float = COMMAND_TIMEOUT_S) -> None:
        #: None while the robot is silent.
        self.state: CreateState | None = None
        self.frames = self.lost_frames = 0
        self._model, self._command_timeout_s = model, command_timeout_s
        self._odometer = Odometer(model)
        self._wake_t = self._deaf_until_t = -math.inf
        self._step_t = math.inf
        self.e_stopped = False
        self.restart()

    def restart(self) -> None:
        """Start over, as on a port that has just been opened. Only the pose is kept."""
        self._parser = oi.StreamParser(self._model.packets, self._model.generation == 1)
        self._enter(_Phase.OFFLINE, -math.inf)
        self.state = None
        self._command, self._command_t = Velocity(), -math.inf
        self._frame_t = self._drive_t = self._mode_t = -math.inf
        self._sent_drive = self._pending_cue = b""
        self._mode_offset = 0
        self._undocking_from: Point | None = None
        self._odometer.restart()

    @property
    def docking(self) -> bool:
        return self._phase is _Phase.DOCKING

    @property
    def may_move(self) -> bool:
        """Whether the wheels may be turning, once the bytes of the last `step` are sent."""
        return self.docking or self._sent_drive not in (b"", oi.STOP_WHEELS)

    @property
    def mode(self) -> str:
        if self.state is None or self.docking:
            return "docking" if self.docking else "offline"
        return "safe" if self.state.in_safe_mode else "passive"

    def command(self, velocity: Velocity, now: float) -> None:
        """Any command, a zero too, takes the robot back from docking."""
        if self.state is not None:
            valid = math.isfinite(velocity.forward_m_s + velocity.turn_rad_s)
            obeyed = valid and not self.e_stopped and now >= self._deaf_until_t
            self._command, self._command_t = velocity if obeyed else Velocity(), now
        if self.docking:
            self._enter(_Phase.READY, now)
            self._pending_cue = oi.SAFE + oi.STOP_WHEELS

    def e_stop(self, engaged: bool, now: float) -> None:
        """While it is engaged, no command moves the wheels. Releasing it resumes nothing."""
        self.e_stopped = engaged
        if engaged:
            self.command(Velocity(), now)

    def cue(self, colour: int, brightness: int, notes: list[int]) -> None:
        if self.state is not None and self.state.in_safe_mode:
            self._pending_cue = oi.power_light(colour, brightness) + oi.song(notes)

    def dock(self, now: float) -> bool:
        """Let the robot look for its dock. False if it is not there, or is e-stopped."""
        if self.state is None or self.e_stopped:
            return False
        self._enter(_Phase.DOCKING, now)
        self._command, self._pending_cue = Velocity(), oi.STOP_WHEELS + oi.START
        return True

    def waking(self, now: float) -> bool:
        """Whether to hold the robot's BRC pin low, which wakes it and keeps it awake."""
        return now - self._wake_t < _WAKE_PULSE_S

    def farewell(self) -> bytes:
        """Stop, even while docking, and leave the robot passive: only then can it charge."""
        closing = oi.CLOSE if self._model.generation == 2 else b""
        return oi.SAFE + oi.STOP_WHEELS + oi.PAUSE_STREAM + oi.START + closing

    def step(self, received: bytes, now: float) -> bytes:
        if now - self._step_t > STALL_S:
            self._deaf_until_t = now + _DEAF_AFTER_STALL_S
            self.command(Velocity(), now)
        self._step_t = now
        frames = self._parser.feed(received)
        for number, frame in enumerate(frames):
            self._take(frame, now, frames[max(number - 10, 0) : number])
        if now - max(self._frame_t, self._phase_t) > _SILENCE_S:
            return self._greet(now)
        if self.state is None:
            return b""
        if not self.state.in_safe_mode and now - self._wake_t > _KEEP_AWAKE_PERIOD_S:
            self._wake_t = now
        cue, self._pending_cue = self._pending_cue, b""
        return cue + (self._dock if self.docking else self._drive)(self.state, now)

    def _enter(self, phase: _Phase, now: float) -> None:
        self._phase, self._phase_t, self._seeking = phase, now, False

    def _greet(self, now: float) -> bytes:
        if self._phase is _Phase.GREETING and now - self._wake_t > 3 * _WAKE_PULSE_S:
            self._wake_t = now
        self.restart()
        self._enter(_Phase.GREETING, now)
        # Safe ends a search for the dock; Start then gives a mode that is known.
        return _PADDING + oi.START + HALT + oi.stream(self._model.packets)

    def _take(self, frame: oi.Frame, now: float, earlier: list[oi.Frame]) -> None:
        if self._phase is _Phase.OFFLINE:
            return
        self._frame_t = now
        if self._phase is _Phase.GREETING:
            if now - self._phase_t < _SETTLE_S:
                return
            # Some units report every mode one too high. Right after Start it must be passive.
            self._mode_offset = int(frame.values["mode"] == oi.MODE_PASSIVE + 1)
            self._enter(_Phase.READY, now)
        self.frames += 1
        self.lost_frames += frame.lost_before
        self._odometer.update(frame, self.docking)
        safe = frame.values["mode"] - self._mode_offset == oi.MODE_SAFE
        values = dict(frame.values)
        for other in earlier:  # a brief bump must not be hidden by the rest of its burst
            values |= {name: values[name] | other.values[name] for name in _HAZARDS}
        odometer = self._odometer
        self.state = CreateState(odometer.pose, odometer.velocity, values, safe, odometer.variances)

    def _dock(self, state: CreateState, now: float) -> bytes:
        elapsed_s = now - self._phase_t
        if state.on_dock or state.wheel_drop or elapsed_s > _DOCKING_LIMIT_S:
            self._enter(_Phase.READY, now)
        elif not self._seeking and elapsed_s > (1.0 if self._model.generation == 1 else 0.1):
            self._seeking = True
            return oi.SEEK_DOCK
        return b""

    def _drive(self, state: CreateState, now: float) -> bytes:
        velocity, output = self._allowed_velocity(state, now), b""
        # Safe mode never charges, so a robot that rests on its dock is left passive.
        wants_safe = not (state.wheel_drop or state.on_cable or (state.on_dock and not velocity))
        if wants_safe != state.in_safe_mode and now - self._mode_t > _MODE_PERIOD_S:
            self._mode_t = now
            output = oi.SAFE if wants_safe else oi.STOP_WHEELS + oi.START
        drive = oi.drive(velocity.forward_m_s, velocity.turn_rad_s, self._model.wheel_base_m)
        # Repeating the command mends one that was damaged on the wire.
        due_s = _DRIVE_PERIOD_S if drive == self._sent_drive else oi.FRAME_PERIOD_S
        if now - self._drive_t >= due_s:
            self._sent_drive, self._drive_t = drive, now
            output += drive
        return output

    def _allowed_velocity(self, state: CreateState, now: float) -> Velocity:
        quiet = now - self._command_t > self._command_timeout_s
        if quiet or not self._command or state.wheel_drop or state.on_cable:
            self._undocking_from = None  # or a later "forward" would be answered by reversing
            return Velocity()
        if state.on_dock:
            self._undocking_from = state.pose.point
        if self._undocking_from is not None:
            if state.pose.distance_m(self._undocking_from) < _UNDOCK_DISTANCE_M:
                return _UNDOCK_VELOCITY
            self._undocking_from = None
        if self._command.forward_m_s > 0 and any(state.bumps + state.cliffs):
            return Velocity()
        return self._command
