"""A Wii Remote or Balance Board through the kernel's hid-wiimote driver and evdev."""

import contextlib
import logging
import math
import select
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kinaware.devices.wii.pulse import Pulse
from kinaware.devices.wii.remote import (
    GYRO_SLOW_COUNTS,
    RATE_HZ,
    AccelCalibration,
    GyroZero,
    WiiLink,
    WiiSample,
    body_axes,
)
from kinaware.errors import KinawareError

#: The kernel does not apply the remote's stored calibration.
NOMINAL_CALIBRATION = AccelCalibration((0.0,) * 3, (100.0,) * 3)

_NAME = "Nintendo Wii Remote"
_KEYS, _ACCEL, _GYRO, _BOARD = "", "Accelerometer", "Motion Plus", "Balance Board"
# From linux/input-event-codes.h.
_EV_SYN, _EV_KEY, _EV_ABS, _EV_FF, _SYN_DROPPED, _FF_RUMBLE = 0, 1, 3, 0x15, 3, 0x50
_AXES = {_ACCEL: (3, 4, 5), _GYRO: (5, 4, 3), _BOARD: (16, 17, 18, 19), _KEYS: ()}
_BUTTONS = {0x101: "1", 0x102: "2", 0x130: "a", 0x131: "b", 0x197: "plus", 0x19C: "minus"}
_BUTTONS |= {105: "left", 106: "right", 103: "up", 108: "down", 0x13C: "home"}
#: The kernel reports both of the gyro's modes in ninths of a count of the slow one.
_GYRO_COUNTS_PER_DEG_S = 9 * GYRO_SLOW_COUNTS
#: Bluetooth delivers in bursts, so a report may be this late without having been left out.
_LATENESS_S = 0.04
#: Values are held for this long after the last sign of life, which is two of `Pulse`'s questions.
_HOLD_S = 0.1
#: After a stall or a lost link, no more of the past than this is made up.
_LONGEST_FILL_S = 0.3

_claims_lock = threading.Lock()
_claims: set[Path] = set()
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Found:
    """One paired remote or board: its folder in sysfs, and a device node for each function."""

    folder: Path
    address: str
    nodes: dict[str, Path]

    @property
    def is_board(self) -> bool:
        return _BOARD in self.nodes


def find_paired(root: Path = Path("/")) -> list[Found]:
    found: dict[Path, Found] = {}
    for event in sorted((root / "sys/class/input").glob("event*")):
        with contextlib.suppress(OSError):  # it may vanish while we look
            name = (event / "device/name").read_text(errors="replace").strip()
            function = name.removeprefix(_NAME).strip()
            if name.startswith(_NAME) and function in _AXES:
                folder = (event / "device/device").resolve()
                lines = (folder / "uevent").read_text().splitlines()
                address = next((each[9:] for each in lines if each.startswith("HID_UNIQ=")), "")
                entry = found.setdefault(folder, Found(folder, address.upper(), {}))
                entry.nodes[function] = root / "dev/input" / event.name
    return list(found.values())


def load_evdev() -> Any:
    try:
        import evdev
    except ImportError:
        raise KinawareError("evdev is not installed; run `pip install evdev`") from None
    return evdev


class EvdevDevice:
    """The kernel reports only changes, so values are held to give a sample every 10 ms."""

    def __init__(
        self,
        link: WiiLink,
        calibration: AccelCalibration = NOMINAL_CALIBRATION,
        root: Path = Path("/"),
        open_node: Callable[[str], Any] | None = None,
    ) -> None:
        self.lost = 0
        self._link, self._calibration, self._root = link, calibration, root
        self._evdev = load_evdev()
        self._open_node = open_node or self._evdev.InputDevice
        self._main = _BOARD if link.board else _ACCEL
        self._devices: dict[str, Any] = {}
        self._values: dict[str, dict[int, int]] = {}

    def open(self) -> None:
        self._found = self._claim()
        self._pulse = Pulse(self._found.folder)
        try:
            self._open_functions(self._found)
        except KinawareError:
            self.close()
            raise
        self._pressed: frozenset[str] = frozenset()
        self._gyro_zero = GyroZero()
        self._leds, self._rumbling, self._effect = -1, False, None
        self._stamp_t = self._looked_t = time.monotonic()
        self._reported = False

    def close(self) -> None:
        self._link.on_buttons(frozenset())
        self._pulse.close()
        for device in self._devices.values():  # which also ends its rumble
            with contextlib.suppress(OSError):
                device.close()
        self._devices, self._values = {}, {}
        with _claims_lock:
            _claims.discard(self._found.folder)

    def poll(self) -> bool:
        try:
            select.select(list(self._devices.values()), [], [], 1 / RATE_HZ)
            stamped = self._read()
            self._send()
        except OSError:
            raise KinawareError(
                f"{self._link.kind}: connection lost; press a button on it to reconnect"
            ) from None
        self._link.charge = self._pulse.charge
        if stamped:
            self._link.on_samples(stamped)
        if time.monotonic() - self._looked_t > 1.0:  # a MotionPlus appears after the remote
            self._looked_t = time.monotonic()
            for found in find_paired(self._root):
                if found.folder == self._found.folder:
                    self._open_functions(found)
        return bool(stamped)

    def _claim(self) -> Found:
        with _claims_lock:
            for found in find_paired(self._root):
                named = self._link.address.upper() in ("", found.address)
                if named and self._main in found.nodes and found.folder not in _claims:
                    _claims.add(found.folder)
                    return found
        raise KinawareError(
            f"no {self._link.kind} is connected; run `sudo modprobe hid-wiimote`, press its red"
            " sync button and pair it with bluetoothctl"
        )

    def _open_functions(self, found: Found) -> None:
        for function, node in found.nodes.items():
            if function in self._devices or (function == _GYRO and not self._link.motion_plus):
                continue
            try:
                self._devices[function] = self._open_node(str(node))
                self._fetch_values(function)
            except OSError as error:
                denied = isinstance(error, PermissionError)
                cure = (
                    "run `sudo usermod -aG input $USER` and log in again" if denied else "reconnect"
                )
                raise KinawareError(f"{node}: {error.strerror}; {cure}") from None

    def _fetch_values(self, function: str) -> None:
        device = self._devices[function]
        self._values[function] = {code: device.absinfo(code).value for code in _AXES[function]}

    def _read(self) -> list[tuple[float, WiiSample]]:
        now, events = time.monotonic(), []
        to_monotonic_s = now - time.time()
        for function, device in self._devices.items():
            # One report reaches the accelerometer's node just before the gyro's; reunite them.
            shift_s = to_monotonic_s - 0.002 * (function == _GYRO)
            with contextlib.suppress(BlockingIOError):
                while batch := list(device.read()):
                    events += [(event.timestamp() + shift_s, function, event) for event in batch]
        stamped = []
        for t, function, event in sorted(events, key=lambda each: each[0]):
            if function == self._main:
                stamped += self._held(until_t=min(t, now) - _LATENESS_S)
            self._pulse.heard(min(t, now))
            if event.type == _EV_ABS:
                self._values[function][event.code] = event.value
            elif event.type == _EV_KEY and event.code in _BUTTONS:
                button = {_BUTTONS[event.code]}
                self._pressed = self._pressed | button if event.value else self._pressed - button
                self._link.on_buttons(self._pressed)
            elif event.type == _EV_SYN and event.code == _SYN_DROPPED:
                self.lost += 1
                self._fetch_values(function)
            elif event.type == _EV_SYN and function == self._main:
                # Before its first report the kernel holds only zeros, and a lost link is a gap.
                if not self._reported or t - self._stamp_t > _HOLD_S + _LATENESS_S:
                    self._reported, self._stamp_t = True, t - 1 / RATE_HZ
                self._stamp_t += min(max(t - self._stamp_t, 0.8 / RATE_HZ), 1 / RATE_HZ)
                stamped.append((self._stamp_t, self._sample()))
        return stamped + self._held(until_t=now - _LATENESS_S)

    def _held(self, until_t: float) -> list[tuple[float, WiiSample]]:
        stamped = []
        self._reported |= self._link.board  # an empty board does read zero
        until_t = min(until_t, self._pulse.alive_t + _HOLD_S)
        self._stamp_t = max(self._stamp_t, until_t - _LONGEST_FILL_S)
        while self._reported and self._stamp_t + 1 / RATE_HZ <= until_t:
            self._stamp_t += 1 / RATE_HZ
            stamped.append((self._stamp_t, self._sample()))
        return stamped

    def _sample(self) -> WiiSample:
        counts = {name: [own[code] for code in _AXES[name]] for name, own in self._values.items()}
        if self._link.board:
            return WiiSample(cells_kg=tuple(count / 100 for count in counts[_BOARD]))
        accel_m_s2 = self._calibration.to_m_s2(counts[_ACCEL])
        if _GYRO not in counts:
            return WiiSample(accel_m_s2)
        gyro_rad_s = body_axes(
            [*map(float, counts[_GYRO])], math.radians(1 / _GYRO_COUNTS_PER_DEG_S)
        )
        return WiiSample(accel_m_s2, self._gyro_zero.corrected(gyro_rad_s, accel_m_s2))

    def _send(self) -> None:
        if self._link.leds != self._leds:
            self._leds = self._link.leds
            try:
                for number, led in enumerate(sorted(self._found.folder.glob("leds/*:blue:p?"))):
                    (led / "brightness").write_text(str(self._leds >> number & 1))
            except PermissionError as error:
                _log.warning("%s: no permission; docs/sensors.md has a udev rule", error.filename)
        if self._link.rumbling != self._rumbling and _KEYS in self._devices:
            self._rumbling, keys, ff = not self._rumbling, self._devices[_KEYS], self._evdev.ff
            if self._effect is None:
                rumble = ff.EffectType(ff_rumble_effect=ff.Rumble(0xFFFF, 0xFFFF))
                effect = ff.Effect(_FF_RUMBLE, -1, 0, ff.Trigger(0, 0), ff.Replay(0, 0), rumble)
                self._effect = keys.upload_effect(effect)
            keys.write(_EV_FF, self._effect, int(self._rumbling))
