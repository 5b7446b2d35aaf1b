"""An iRobot Create 1 or 2 as its Open Interface specification describes it, faults included.

It shares no code with the driver, so that a slip in one cannot hide in the other.
"""

import math
from collections import deque

OFF, PASSIVE, SAFE, FULL = range(4)

_TICK_S = 0.015
_SLEEP_AFTER_S = 300.0
_TICKS_PER_MM = 508.8 / (72 * math.pi)
#: Data bytes of each opcode; 140, 148 and 149 carry their own count.
_DATA_BYTES = {7: 0, 128: 0, 129: 1, 130: 0, 131: 0, 132: 0, 133: 0, 137: 4, 139: 3, 141: 1}
_DATA_BYTES |= {142: 1, 143: 0, 145: 4, 150: 1, 173: 0}
_TWO_BYTE_PACKETS = {19, 20, 22, 23, *range(25, 32), 33, *range(39, 45)}
_BAUD_CODES = {7: 19200, 10: 57600, 11: 115200}


def _signed(high: int, low: int) -> int:
    return int.from_bytes(bytes([high, low]), "big", signed=True)


class EmulatedCreate:
    """Tests and simulations set the public fields to make things happen to the robot."""

    def __init__(self, generation: int = 2) -> None:
        self.generation = generation
        self.baud = 57600 if generation == 1 else 115200
        self.mode = OFF
        self.asleep = False
        self.x_m = self.y_m = self.yaw_rad = 0.0
        self.left_mm_s = self.right_mm_s = 0
        self.encoder_ticks = [0.0, 0.0]  # left, right
        self.bumps_and_drops = 0  # as packet 7
        self.cliffs = [False] * 4
        self.on_cable = self.on_dock = self.seeking_dock = False
        self.dock_m = (0.0, 0.0)
        self.charge_mah = 2400.0
        self.lights = (0, 0, 0)
        self.songs_played: deque[list[int]] = deque(maxlen=100)
        #: Every command that it understood, newest last.
        self.commands: deque[bytes] = deque(maxlen=10_000)
        self.reports_mode_too_high = False
        self.checksum_includes_header = generation == 2
        self.frames_per_burst = 1
        #: Further sensor values by packet id.
        self.packets: dict[int, int] = {}
        self._wheel_base_mm = 258 if generation == 1 else 235
        self._songs: dict[int, list[int]] = {}
        self._streamed: list[int] = []
        self._streaming = False
        self._unread_mm = self._unread_deg = self._idle_s = self._unticked_s = 0.0
        self._input = bytearray()
        self._burst: list[bytes] = []

    @property
    def moving(self) -> bool:
        return bool(self.left_mm_s or self.right_mm_s or self.seeking_dock)

    @property
    def charging(self) -> bool:
        return (self.on_cable or self.on_dock) and self.mode < SAFE

    def sleep(self) -> None:
        self.asleep = True
        self._switch_off()

    def wake(self) -> None:
        """A press of its button, or a low pulse on BRC."""
        self.asleep, self._idle_s = False, 0.0

    def step(self, received: bytes, elapsed_s: float) -> bytes:
        output = b""
        self._unticked_s += elapsed_s
        while self._unticked_s >= _TICK_S - 1e-9:
            self._unticked_s -= _TICK_S
            output += self._tick()
        if not self.asleep:
            self._input += received
        while command := self._next_command():
            output += self._obey(command[0], command[1:])
        return output

    def _next_command(self) -> bytes:
        """A command that is short of data keeps the robot waiting for whatever comes next."""
        waiting = self._input
        while waiting and waiting[0] not in (*_DATA_BYTES, 140, 148, 149):
            del waiting[0]
        if not waiting:
            return b""
        padded = waiting[:3] + bytes(2)
        counted = {140: 2 + 2 * padded[2], 148: 1 + padded[1], 149: 1 + padded[1]}
        size = 1 + (_DATA_BYTES | counted)[waiting[0]]
        if len(waiting) < size:
            return b""
        command = bytes(waiting[:size])
        del waiting[:size]
        self.commands.append(command)
        return command

    def _obey(self, opcode: int, data: bytes) -> bytes:
        if opcode == 7:
            self._switch_off()
            self.encoder_ticks = [0.0, 0.0]
            return b"bl-start\r\nr3_robot/tags/release-3.5.4\r\n" if self.generation == 2 else b""
        if opcode == 128:  # the specification does not promise that this stops the wheels
            self.mode = PASSIVE
        elif self.mode == OFF:
            pass
        elif opcode in (142, 149):
            packets = data if opcode == 142 else data[1:]
            return b"".join(self._read(packet, self._values()) for packet in packets)
        else:
            self._obey_when_started(opcode, data)
        return b""

    def _obey_when_started(self, opcode: int, data: bytes) -> None:
        if opcode in (130, 131, 132):
            self.mode, self.seeking_dock = (FULL if opcode == 132 else SAFE), False
        elif opcode == 129:
            self.baud = _BAUD_CODES.get(data[0], self.baud)
        elif opcode == 140:
            self._songs[data[0]] = list(data[2::2])
        elif opcode == 143:
            self.mode, self.seeking_dock = PASSIVE, True
        elif opcode == 148:
            self._streamed, self._streaming = list(data[1:]), True
        elif opcode == 150:
            self._streaming = bool(data[0])
        elif opcode == 173 and self.generation == 2:  # not a wheel stop
            self.mode, self._streaming = OFF, False
        elif opcode == 133 and self.generation == 2:
            self.sleep()
        elif self.mode >= SAFE:
            self._actuate(opcode, data)

    def _actuate(self, opcode: int, data: bytes) -> None:
        if opcode == 145:
            self._set_wheels(_signed(*data[2:]), _signed(*data[:2]))
        elif opcode == 137:
            speed, radius = _signed(*data[:2]), _signed(*data[2:])
            if radius in (-32768, 32767, 0):
                self._set_wheels(speed, speed)
            elif abs(radius) == 1:
                self._set_wheels(-radius * speed, radius * speed)
            else:
                share = self._wheel_base_mm / 2 / radius
                self._set_wheels(speed * (1 - share), speed * (1 + share))
        elif opcode == 139:
            self.lights = (data[0], data[1], data[2])
        elif opcode == 141 and data[0] in self._songs:
            self.songs_played.append(self._songs[data[0]])

    def _set_wheels(self, left_mm_s: float, right_mm_s: float) -> None:
        self.left_mm_s = max(-500, min(500, round(left_mm_s)))
        self.right_mm_s = max(-500, min(500, round(right_mm_s)))

    def _switch_off(self) -> None:
        self.mode, self._streaming, self.seeking_dock = OFF, False, False
        self._set_wheels(0, 0)
        self._input.clear()

    def _tick(self) -> bytes:
        over_edge = any(self.cliffs) and self.left_mm_s + self.right_mm_s > 0
        if self.mode == SAFE and (over_edge or self.bumps_and_drops & 0b11100 or self.on_cable):
            self.mode = PASSIVE
            self._set_wheels(0, 0)
        self._roll(*(self._towards_dock() if self.seeking_dock else self._regulated()))
        self.charge_mah += self._current_ma() * _TICK_S / 3600
        self._idle_s = self._idle_s + _TICK_S if self.mode == PASSIVE and not self.moving else 0
        if self._idle_s > _SLEEP_AFTER_S and self.generation == 2:
            self.sleep()
        if not self._streaming:
            return b""
        values = self._values()
        body = b"".join(bytes([packet]) + self._read(packet, values) for packet in self._streamed)
        checksum = -(19 * self.checksum_includes_header + len(body) + sum(body)) % 256
        frame = bytes([19, len(body) % 256]) + body + bytes([checksum])
        self._burst.append(frame[: 86 if self.generation == 1 else 172])  # all that 15 ms carry
        if len(self._burst) < self.frames_per_burst:
            return b""
        burst, self._burst = self._burst, []
        return b"".join(burst)

    def _regulated(self) -> tuple[float, float]:
        step = 28.5 if self.generation == 2 else 1
        return round(self.left_mm_s / step) * step, round(self.right_mm_s / step) * step

    def _towards_dock(self) -> tuple[float, float]:
        ahead = (self.dock_m[0] - self.x_m, self.dock_m[1] - self.y_m)
        if math.hypot(*ahead) < 0.02:
            self.on_dock, self.seeking_dock = True, False
            return 0, 0
        error_rad = math.remainder(math.atan2(ahead[1], ahead[0]) - self.yaw_rad, math.tau)
        turn = math.copysign(100, error_rad)
        return (-turn, turn) if abs(error_rad) > 0.05 else (200, 200)

    def _roll(self, left_mm_s: float, right_mm_s: float) -> None:
        left_mm, right_mm = left_mm_s * _TICK_S, right_mm_s * _TICK_S
        self.encoder_ticks[0] += left_mm * _TICKS_PER_MM
        self.encoder_ticks[1] += right_mm * _TICKS_PER_MM
        distance_mm, turn_rad = (left_mm + right_mm) / 2, (right_mm - left_mm) / self._wheel_base_mm
        self.x_m += distance_mm / 1000 * math.cos(self.yaw_rad + turn_rad / 2)
        self.y_m += distance_mm / 1000 * math.sin(self.yaw_rad + turn_rad / 2)
        self.yaw_rad += turn_rad
        self._unread_mm += distance_mm
        self._unread_deg += math.degrees(turn_rad)
        if math.dist((self.x_m, self.y_m), self.dock_m) > 0.04:
            self.on_dock = False

    def _current_ma(self) -> int:
        if self.charging:
            return 1200 if self.charge_mah < 2696 else 0
        return -150 - abs(self.left_mm_s) - abs(self.right_mm_s)

    def _values(self) -> dict[int, int]:
        """The sensors, by their packet numbers."""
        return {
            7: self.bumps_and_drops,
            **dict(zip((9, 10, 11, 12), self.cliffs, strict=True)),
            19: int(self._unread_mm),
            20: int(self._unread_deg),
            21: 2 * self.charging,
            22: round(13000 + self.charge_mah),
            23: self._current_ma(),
            24: 27,
            25: max(round(self.charge_mah), 0),
            26: 2696,
            34: self.on_cable + 2 * self.on_dock,
            35: self.mode + self.reports_mode_too_high,
            41: self.right_mm_s,
            42: self.left_mm_s,
            43: math.floor(self.encoder_ticks[0]),
            44: math.floor(self.encoder_ticks[1]),
            **self.packets,
        }

    def _read(self, packet: int, values: dict[int, int]) -> bytes:
        if packet == 19:  # reading clears it, fraction and all
            self._unread_mm = 0
        elif packet == 20:
            self._unread_deg = 0
        size = 2 if packet in _TWO_BYTE_PACKETS else 1
        return (int(values.get(packet, 0)) % 256**size).to_bytes(size, "big")
