"""The kernel's hid-wiimote driver, as seen from user space: a sysfs tree and event streams.

Events travel as `struct input_event` over a socket into the real evdev module. Only its ioctl
calls, which a socket cannot answer, are replaced.
"""

import contextlib
import os
import shutil
import socket
import struct
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from evdev import AbsInfo, ecodes
from evdev.eventio import EventIO

from kinaware.sim.wii.remote import SimulatedWii, gyro_counts

_ANSWER_TIMEOUT_S = 1.0  # That of the kernel's driver.
_EVENT = struct.Struct("llHHi")
_KEYS = {"a": "BTN_A", "b": "BTN_B", "1": "BTN_1", "2": "BTN_2", "home": "BTN_MODE"}
_KEYS |= {"plus": "KEY_NEXT", "minus": "KEY_PREVIOUS"}
_KEYS |= {name: f"KEY_{name.upper()}" for name in ("left", "right", "up", "down")}


class _Node(EventIO):
    """One open /dev/input/event*."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._user, self.kernel = socket.socketpair()
        self._user.setblocking(False)
        self.kernel.setblocking(False)
        self.fd = self._user.fileno()
        self.values: dict[tuple[int, int], int] = {}
        self.gone = False

    def read(self) -> Any:
        if self.gone:
            raise OSError(19, "No such device")
        return super().read()

    def absinfo(self, code: int) -> AbsInfo:
        return AbsInfo(self.values.get((ecodes.EV_ABS, code), 0), -500, 500, 0, 0, 0)

    def upload_effect(self, effect: Any) -> int:
        if effect.type != ecodes.FF_RUMBLE:
            raise OSError(22, "Invalid argument")
        return 0

    def close(self) -> None:
        self._user.close()

    def report(self, kind: int, values: dict[str, int]) -> None:
        """Like the kernel, send only what has changed."""
        now = divmod(time.time_ns() // 1000, 1_000_000)
        fresh = {(kind, ecodes.ecodes[name]): value for name, value in values.items()}
        changed = [
            (*key, value) for key, value in fresh.items() if self.values.get(key, 0) != value
        ]
        self.values |= fresh
        if changed:
            events = [*changed, (ecodes.EV_SYN, ecodes.SYN_REPORT, 0)]
            with contextlib.suppress(OSError):
                self.kernel.send(b"".join(_EVENT.pack(*now, *event) for event in events))


class HidWiimote:
    """`root` stands for /, and `open_node` for `evdev.InputDevice`."""

    def __init__(self, remotes: Sequence[SimulatedWii]) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="kinaware-sim-")
        self.root = Path(self._folder.name)
        self._remotes = remotes
        self._nodes: dict[str, _Node] = {}
        #: For each remote whose battery is being read: the pipe to the reader, and since when.
        self._asked: dict[Path, tuple[int, float]] = {}
        self._closing = threading.Event()
        self._step()
        self._thread = threading.Thread(target=self._run, name="emulator", daemon=True)
        self._thread.start()

    def open_node(self, path: str) -> _Node:
        if stale := self._nodes.get(Path(path).name):
            stale.kernel.close()
        node = self._nodes[Path(path).name] = _Node(path)
        return node

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        for node in self._nodes.values():
            node.kernel.close()
        for folder in list(self._asked):
            self._end_question(folder)
        self._folder.cleanup()

    def _run(self) -> None:
        while not self._closing.wait(0.005):
            self._step()

    def _step(self) -> None:
        for number, remote in enumerate(self._remotes):
            folder = self.root / f"sys/devices/0005:057E:0306.{number:04X}"
            functions = ["Balance Board"] if remote.board else ["", "Accelerometer", "Motion Plus"]
            functions = functions[: 2 + remote.motion_plus]
            events = {each: f"event{10 * number + i}" for i, each in enumerate(functions)}
            if remote.in_range and not folder.exists():
                self._appear(remote, folder, events)
            nodes = {
                each: self._nodes[name] for each, name in events.items() if name in self._nodes
            }
            if remote.in_range:
                self._exchange(remote, folder, nodes)
            elif folder.exists():
                self._end_question(folder)
                shutil.rmtree(folder)
                for node in nodes.values():
                    node.gone = True

    def _appear(self, remote: SimulatedWii, folder: Path, events: dict[str, str]) -> None:
        for led in range(4):
            (path := folder / f"leds/{folder.name}:blue:p{led}").mkdir(parents=True)
            (path / "brightness").write_text("0")
        (battery := folder / "power_supply/wiimote_battery").mkdir(parents=True)
        os.mkfifo(battery / "capacity")
        (folder / "uevent").write_text(f"DRIVER=wiimote\nHID_UNIQ={remote.address.lower()}\n")
        for function, event in events.items():
            (device := self.root / "sys/class/input" / event / "device").mkdir(0o755, True, True)
            (device / "name").write_text(f"Nintendo Wii Remote {function}".strip() + "\n")
            with contextlib.suppress(FileExistsError):
                (device / "device").symlink_to(folder)
        remote.connect()

    def _exchange(self, remote: SimulatedWii, folder: Path, nodes: dict[str, _Node]) -> None:
        lit = [(led / "brightness").read_text() == "1" for led in sorted(folder.glob("leds/*"))]
        remote.leds = sum(on << number for number, on in enumerate(lit))
        if keys := nodes.get(""):
            keys.report(ecodes.EV_KEY, {_KEYS[name]: int(name in remote.pressed) for name in _KEYS})
            with contextlib.suppress(OSError):
                for *_, kind, _, value in _EVENT.iter_unpack(keys.kernel.recv(_EVENT.size * 64)):
                    remote.rumbling = bool(value) if kind == ecodes.EV_FF else remote.rumbling
        self._answer_for_battery(remote, folder)
        for row in remote.due():
            for function, node in nodes.items():
                node.report(ecodes.EV_ABS, _axes(function, row))

    def _answer_for_battery(self, remote: SimulatedWii, folder: Path) -> None:
        """The kernel asks the remote, and gives its stored level if no answer comes in time."""
        if folder not in self._asked:
            with contextlib.suppress(OSError):  # Nobody is reading.
                capacity = folder / "power_supply/wiimote_battery/capacity"
                self._asked[folder] = (
                    os.open(capacity, os.O_WRONLY | os.O_NONBLOCK),
                    time.monotonic(),
                )
        elif (
            not remote.unreachable or time.monotonic() - self._asked[folder][1] > _ANSWER_TIMEOUT_S
        ):
            self._end_question(folder, b"75\n")

    def _end_question(self, folder: Path, answer: bytes = b"") -> None:
        if folder in self._asked:
            pipe, _ = self._asked.pop(folder)
            with contextlib.suppress(OSError):
                os.write(pipe, answer)
            os.close(pipe)


def _kernel_gyro(rate_deg_s: float) -> int:
    """The kernel brings the counts of both modes to one scale."""
    count, slow = gyro_counts(rate_deg_s)
    return 9 * count if slow else int(count * 2000 * 9 / 440)


def _axes(function: str, row: list[float]) -> dict[str, int]:
    if function == "Balance Board":
        names = ("ABS_HAT0X", "ABS_HAT0Y", "ABS_HAT1X", "ABS_HAT1Y")
        return {name: max(round(100 * kg), 0) for name, kg in zip(names, row, strict=True)}
    if function == "Accelerometer":
        return {f"ABS_R{axis}": round(100 * g) for axis, g in zip("XYZ", row[:3], strict=True)}
    if function == "Motion Plus":  # pitch is on RZ and yaw on RX
        return {f"ABS_R{a}": _kernel_gyro(rate) for a, rate in zip("ZYX", row[3:], strict=True)}
    return {}
