"""A double of the cwiid module, with its quirks. Bluetooth has no wire that could be emulated."""

import time
from collections import deque
from collections.abc import Sequence
from typing import Any

from kinaware.sim.wii.remote import SimulatedWii, gyro_counts

_CELLS = ("right_top", "right_bottom", "left_top", "left_bottom")
#: Counts at 0, 17 and 34 kg. As on a real board, the two segments differ in slope.
_CELL_COUNTS = ([4800, 6500, 8260], [17500, 19250, 20950], [2400, 4150, 5950], [9000, 10720, 12400])


class Cwiid:
    """Stands where the module would, with `remotes` within reach of Bluetooth."""

    FLAG_MESG_IFC, FLAG_CONTINUOUS, FLAG_REPEAT_BTN, FLAG_NONBLOCK, FLAG_MOTIONPLUS = 1, 2, 4, 8, 16
    RPT_STATUS, RPT_BTN, RPT_ACC, RPT_BALANCE, RPT_MOTIONPLUS = 1, 2, 4, 64, 128
    EXT_NONE, EXT_BALANCE, EXT_MOTIONPLUS = 0, 3, 4
    BTN_2, BTN_1, BTN_B, BTN_A, BTN_MINUS, BTN_HOME = 1, 2, 4, 8, 16, 128
    BTN_LEFT, BTN_RIGHT, BTN_DOWN, BTN_UP, BTN_PLUS = 256, 512, 1024, 2048, 4096
    MESG_STATUS, MESG_BTN, MESG_ACC, MESG_BALANCE, MESG_MOTIONPLUS, MESG_ERROR = 0, 1, 2, 6, 7, 8
    ERROR_DISCONNECT = 1
    BATTERY_MAX = 208

    def __init__(self, remotes: Sequence[SimulatedWii], broken_calibration: bool = False) -> None:
        self._free = list(remotes)
        self._broken_calibration = broken_calibration

    def Wiimote(self, bdaddr: str = "", flags: int = 0) -> "Wiimote":  # noqa: N802
        if bdaddr and len(bdaddr.split(":")) != 6:
            raise ValueError("bad bdaddr")
        for remote in self._free:
            if remote.in_range and bdaddr.upper() in ("", remote.address):
                self._free.remove(remote)
                return Wiimote(remote, flags, self._free, self._broken_calibration)
        time.sleep(0.1)
        raise RuntimeError("Error opening wiimote connection")


class Wiimote:
    def __init__(
        self, remote: SimulatedWii, flags: int, free: list[SimulatedWii], broken_calibration: bool
    ) -> None:
        self._remote, self._flags, self._free = remote, flags, free
        self._broken_calibration = broken_calibration
        self._reports = self._buttons = 0
        self._counts: tuple[int, ...] = ()
        self._queue: deque[list[tuple[int, Any]]] = deque()
        self._lost = self._closed = False
        remote.connect()

    def __setattr__(self, name: str, value: Any) -> None:
        """`rpt_mode`, `led` and `rumble` can be written and not read."""
        if name.startswith("_"):
            super().__setattr__(name, value)
            return
        if name == "mesg_callback":
            raise SystemError("a callback is a segmentation fault in the PyPI build")
        self._check(AttributeError)
        if name == "rpt_mode":
            self._reports = value
        else:
            setattr(self._remote, {"led": "leds", "rumble": "rumbling"}[name], value)

    def enable(self, flags: int) -> None:
        self._flags |= flags

    def disable(self, flags: int) -> None:
        self._flags &= ~flags

    def close(self) -> None:
        self._check(None)
        self._closed = True
        self._free.append(self._remote)

    def get_acc_cal(self, ext_type: int) -> tuple[list[int], list[int]]:
        self._check(RuntimeError)
        return [126, 128, 130], [126, 128, 130] if self._broken_calibration else [150, 153, 156]

    def get_balance_cal(self) -> list[list[int]]:
        if not self._remote.board or not self._remote.in_range:
            raise RuntimeError("Error getting balance board calibration")
        return [list(counts) for counts in _CELL_COUNTS]

    def request_status(self) -> None:
        self._check(RuntimeError)
        extension = Cwiid.EXT_MOTIONPLUS if self._has_gyro() else Cwiid.EXT_NONE
        status = {
            "battery": 156,
            "ext_type": Cwiid.EXT_BALANCE if self._remote.board else extension,
        }
        if self._reports & Cwiid.RPT_STATUS:
            self._queue.append([(Cwiid.MESG_STATUS, status)])

    def get_mesg(self) -> list[tuple[int, Any]] | None:
        self._check(None)
        if not (self._flags & Cwiid.FLAG_MESG_IFC and self._flags & Cwiid.FLAG_NONBLOCK):
            raise SystemError("a blocking get_mesg holds the GIL and freezes every thread")
        if not self._lost and not self._remote.in_range:
            self._lost = True
            self._queue.append([(Cwiid.MESG_ERROR, Cwiid.ERROR_DISCONNECT)])
        if not self._lost and not self._queue:
            self._queue.extend(filter(None, map(self._report, self._remote.due())))
        return self._queue.popleft() if self._queue else None

    def _check(self, when_lost: type[Exception] | None) -> None:
        if self._closed:
            raise ValueError("Wiimote is closed")
        if when_lost and (self._lost or not self._remote.in_range):
            raise when_lost("Error talking to the wiimote")

    def _has_gyro(self) -> bool:
        return self._remote.motion_plus and bool(self._flags & Cwiid.FLAG_MOTIONPLUS)

    def _report(self, row: list[float]) -> list[tuple[int, Any]]:
        report: list[tuple[int, Any]] = []
        buttons = sum(getattr(Cwiid, f"BTN_{name.upper()}") for name in self._remote.pressed)
        if buttons != self._buttons and self._reports & Cwiid.RPT_BTN:
            report.append((Cwiid.MESG_BTN, buttons))
        self._buttons = buttons
        if self._remote.board:
            cells = dict(zip(_CELLS, map(_cell_count, row, _CELL_COUNTS), strict=True))
            return report + [(Cwiid.MESG_BALANCE, cells)] * bool(self._reports & Cwiid.RPT_BALANCE)
        own = zip(row[:3], (126, 128, 130), (24, 25, 26), strict=True)
        counts = tuple(max(0, min(255, round(zero + g * per_g))) for g, zero, per_g in own)
        unchanged, self._counts = counts == self._counts, counts
        if self._reports & Cwiid.RPT_ACC and (self._flags & Cwiid.FLAG_CONTINUOUS or not unchanged):
            report.append((Cwiid.MESG_ACC, counts))
        if self._reports & Cwiid.RPT_MOTIONPLUS and self._has_gyro():
            axes = [gyro_counts(rate) for rate in row[3:]]
            rates = tuple(8192 + count for count, _ in axes)
            slow = tuple(int(is_slow) for _, is_slow in axes)
            report.append((Cwiid.MESG_MOTIONPLUS, {"angle_rate": rates, "low_speed": slow}))
        return report


def _cell_count(kg: float, counts: list[int]) -> int:
    if kg < 17:
        return round(counts[0] + (counts[1] - counts[0]) * kg / 17)
    return round(counts[1] + (counts[2] - counts[1]) * (kg - 17) / 17)
