"""A Wii Remote or Balance Board through cwiid."""

import contextlib
import logging
import math
import threading
import time
from typing import Any

from kinaware.devices.clock import SampleClock
from kinaware.devices.imu.reading import Vector
from kinaware.devices.wii.remote import (
    BUTTONS,
    GYRO_FAST_COUNTS,
    GYRO_SLOW_COUNTS,
    RATE_HZ,
    AccelCalibration,
    GyroZero,
    WiiLink,
    WiiSample,
    body_axes,
)
from kinaware.errors import KinawareError, one_line

_POLL_S = 0.005
SILENCE_S = 2.0
_STATUS_PERIOD_S = 30.0
_TYPICAL = AccelCalibration((128.0,) * 3, (25.0,) * 3)
_GYRO_ZERO_COUNTS = 8192
#: By the flag `low_speed`.
_GYRO_COUNTS = (GYRO_FAST_COUNTS, GYRO_SLOW_COUNTS)
_CELLS = ("right_top", "right_bottom", "left_top", "left_bottom")

#: One adapter can run one search at a time, and the order of connecting tells remotes apart.
searching = threading.Lock()
_log = logging.getLogger(__name__)


def load_cwiid() -> Any:
    try:
        import cwiid
    except ImportError:
        raise KinawareError(
            "cwiid is not installed; run `sudo apt install libcwiid-dev libbluetooth-dev` and"
            " `pip install cwiid`, or use evdev"
        ) from None
    return cwiid


class CwiidDevice:
    """It polls, since a callback crashes the PyPI build. `CwiidProcess` keeps it at a distance."""

    def __init__(self, cwiid: Any, link: WiiLink) -> None:
        self._cwiid, self._link = cwiid, link
        # A board's samples come at uneven intervals, at a rate of its own.
        self._clock: SampleClock[WiiSample] = SampleClock(0.0 if link.board else RATE_HZ)
        self._remote: Any = None

    @property
    def lost(self) -> int:
        return self._clock.lost

    def open(self) -> None:
        cwiid, link = self._cwiid, self._link
        flags = cwiid.FLAG_MESG_IFC | cwiid.FLAG_NONBLOCK | cwiid.FLAG_CONTINUOUS
        try:
            with searching:
                address = {"bdaddr": link.address} if link.address else {}
                self._remote = cwiid.Wiimote(**address, flags=flags)
        except RuntimeError:
            press = "its red sync button" if link.board else "1 and 2 together"
            raise KinawareError(
                f"no {link.kind} found; switch Bluetooth on and press {press}."
                " A Wii Remote Plus (RVL-CNT-01-TR) pairs only through evdev"
            ) from None
        try:
            self._set_up()
        except (RuntimeError, AttributeError) as error:
            self.close()
            raise KinawareError(f"{link.kind}: set-up failed ({one_line(error)})") from None

    def close(self) -> None:
        remote, self._remote = self._remote, None
        self._link.on_buttons(frozenset())
        with contextlib.suppress(AttributeError, ValueError):
            remote.rumble = 0
        with contextlib.suppress(RuntimeError, AttributeError, ValueError):
            remote.close()

    def poll(self) -> bool:
        time.sleep(_POLL_S)
        samples, now = [], time.monotonic()
        try:
            while (report := self._remote.get_mesg()) is not None:
                samples += self._read(dict(report))
            self._send(now)
        except (RuntimeError, AttributeError):  # which is what a failed write raises
            raise self._link_lost() from None
        if samples:
            self._heard_t = now
        elif now - self._heard_t > SILENCE_S:
            wanted = "a board, and not a remote" if self._link.board else "in range"
            raise KinawareError(f"{self._link.kind}: connected but silent; is it {wanted}?")
        if stamped := self._clock.stamp(samples, now):
            self._link.on_samples(stamped)
        return bool(stamped)

    def _link_lost(self) -> KinawareError:
        return KinawareError(f"{self._link.kind}: connection lost; check its batteries and range")

    def _set_up(self) -> None:
        cwiid, remote = self._cwiid, self._remote
        reports = cwiid.RPT_STATUS | cwiid.RPT_BTN
        if self._link.board:
            self._cell_counts = remote.get_balance_cal()
            if not all(empty < half < full for empty, half, full in self._cell_counts):
                raise RuntimeError("no valid calibration; is it a Balance Board?")
            reports |= cwiid.RPT_BALANCE
        else:
            self._calibration = self._read_calibration()
            reports |= cwiid.RPT_ACC
            if self._link.motion_plus:  # without one, this does nothing
                remote.enable(cwiid.FLAG_MOTIONPLUS)
                reports |= cwiid.RPT_MOTIONPLUS
        remote.rpt_mode = reports
        self._clock.restart()
        self._gyro_zero = GyroZero()
        self._gyro_rad_s: Vector | None = None
        self._sent: tuple[int, bool] | None = None
        self._heard_t, self._status_t, self._gyro_age = time.monotonic(), -math.inf, 0

    def _read_calibration(self) -> AccelCalibration:
        zero, one = self._remote.get_acc_cal(self._cwiid.EXT_NONE)
        per_g = tuple(high - low for low, high in zip(zero, one, strict=True))
        if all(15 <= counts <= 40 for counts in per_g):
            return AccelCalibration(tuple(zero), per_g)
        _log.warning("%s: its stored calibration is broken; using typical values", self._link.kind)
        return _TYPICAL

    def _send(self, now: float) -> None:
        if (wanted := (self._link.leds, self._link.rumbling)) != self._sent:
            self._remote.led, self._remote.rumble = wanted[0], int(wanted[1])
            self._sent = wanted
        if now - self._status_t > _STATUS_PERIOD_S:
            self._status_t = now
            self._remote.request_status()

    def _read(self, report: dict[int, Any]) -> list[WiiSample]:
        cwiid = self._cwiid
        if cwiid.MESG_ERROR in report:
            raise self._link_lost()
        if status := report.get(cwiid.MESG_STATUS):
            self._link.charge = min(status["battery"] / cwiid.BATTERY_MAX, 1.0)
        if (mask := report.get(cwiid.MESG_BTN)) is not None:
            pressed = (name for name in BUTTONS if mask & getattr(cwiid, f"BTN_{name.upper()}"))
            self._link.on_buttons(frozenset(pressed))
        if self._link.board and (cells := report.get(cwiid.MESG_BALANCE)):
            pairs = zip(_CELLS, self._cell_counts, strict=True)
            return [WiiSample(cells_kg=tuple(_cell_kg(cells[name], *own) for name, own in pairs))]
        if self._link.board or cwiid.MESG_ACC not in report:
            return []
        accel_m_s2 = self._calibration.to_m_s2(report[cwiid.MESG_ACC])
        self._gyro_age += 1
        if turning := report.get(cwiid.MESG_MOTIONPLUS):
            own = zip(turning["angle_rate"], turning["low_speed"], strict=True)
            rates = [(count - _GYRO_ZERO_COUNTS) / _GYRO_COUNTS[slow] for count, slow in own]
            measured = body_axes(rates, math.pi / 180)
            self._gyro_rad_s, self._gyro_age = self._gyro_zero.corrected(measured, accel_m_s2), 0
        # A report may lack the gyro now and then; many in a row mean that it was pulled off.
        return [WiiSample(accel_m_s2, self._gyro_rad_s if self._gyro_age < 5 else None)]


def _cell_kg(count: int, empty: int, at_17_kg: int, at_34_kg: int) -> float:
    if count < at_17_kg:
        return 17 * (count - empty) / (at_17_kg - empty)
    return 17 + 17 * (count - at_17_kg) / (at_34_kg - at_17_kg)
