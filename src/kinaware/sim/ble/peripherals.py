"""Bluetooth LE devices as they sound on the air, written from their specifications."""

import struct
from datetime import datetime

from kinaware.sim.imu.motion import Loop
from kinaware.sim.witmotion import Registers, motion_words


class Peripheral:
    """A device with one service, whose first characteristic notifies or indicates."""

    def __init__(
        self, address: str, name: str, service: str, characteristics: dict[str, list[str]]
    ) -> None:
        self.address, self.name, self.service = address, name, service
        #: By UUID, what each can do.
        self.characteristics = characteristics
        self.in_range = True
        #: The link stays up, but nothing crosses it. What is sent meanwhile comes afterwards.
        self.held_up = False
        #: It refuses to notify a computer that has not been paired with it.
        self.wants_pairing = False

    @property
    def awake(self) -> bool:
        return True

    def write(self, data: bytes) -> None:
        """Take what the host has written to it."""

    def step(self, elapsed_s: float, subscribed: bool) -> list[bytes]:
        """Let time pass, and give the notifications."""
        return []


class WitMotionUnit(Peripheral):
    """A WT901BLE as it leaves the factory, at 10 Hz. `motion` should have 200 rows a second."""

    def __init__(self, address: str, motion: Loop, packets_per_notification: int = 1) -> None:
        uuid = "0000{}-0000-1000-8000-00805f9a34fb".format
        characteristics = {uuid("ffe4"): ["notify"], uuid("ffe9"): ["write-without-response"]}
        super().__init__(address, "WT901BLE68", uuid("ffe5"), characteristics)
        self.motion, self.registers = motion, Registers()
        self.voltage_v = 3.96
        self._size = 20 * packets_per_notification
        self._unsent = b""

    def write(self, data: bytes) -> None:
        for register in self.registers.take(data):
            value = round(100 * self.voltage_v) if register == 0x64 else 0
            self._unsent += struct.pack("<BBHH14x", 0x55, 0x71, register, value)

    def step(self, elapsed_s: float, subscribed: bool) -> list[bytes]:
        for _, row in self.registers.due(self.motion, elapsed_s):
            self._unsent += struct.pack("<BB9h", 0x55, 0x61, *motion_words(row))
        notifications = []
        while len(self._unsent) >= self._size:
            notifications.append(self._unsent[: self._size])
            self._unsent = self._unsent[self._size :]
        return notifications if subscribed else []


class _Meter(Peripheral):
    """It wakes when it has measured, hands over all that it has stored, and hangs up."""

    def __init__(self, address: str, name: str, service: int, characteristic: int) -> None:
        uuid = "{:08x}-0000-1000-8000-00805f9b34fb".format
        super().__init__(address, name, uuid(service), {uuid(characteristic): ["indicate"]})
        self.stored: list[bytes] = []

    @property
    def awake(self) -> bool:
        return bool(self.stored)

    def step(self, elapsed_s: float, subscribed: bool) -> list[bytes]:
        return [self.stored.pop(0)] if subscribed and self.stored else []

    def _store(self, values: bytes, taken: datetime | None, user: int | None = None) -> None:
        when = struct.pack("<H5B", *taken.timetuple()[:6]) if taken else b""
        whose = b"" if user is None else bytes([user])
        flags = (0x02 if when else 0) | (0x08 if whose else 0)
        self.stored.append(bytes([flags]) + values + when + whose)


class Thermometer(_Meter):
    def __init__(self, address: str) -> None:
        super().__init__(address, "Thermometer", 0x1809, 0x2A1C)

    def measure(self, celsius: float, taken: datetime | None = None) -> None:
        hundredths = round(100 * celsius).to_bytes(3, "little", signed=True)
        self._store(hundredths + struct.pack("b", -2), taken)


class Cuff(_Meter):
    def __init__(self, address: str) -> None:
        super().__init__(address, "Cuff", 0x1810, 0x2A35)

    def measure(
        self,
        systolic_mmhg: int,
        diastolic_mmhg: int,
        taken: datetime | None = None,
        user: int | None = None,
    ) -> None:
        mean_mmhg = (systolic_mmhg + 2 * diastolic_mmhg) // 3
        self._store(struct.pack("<3H", systolic_mmhg, diastolic_mmhg, mean_mmhg), taken, user)
