"""The measurements of GATT's Health Thermometer and Blood Pressure services."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from kinaware.errors import KinawareError

#: Flags in the first byte of either measurement. The other unit is Fahrenheit, or kPa.
_OTHER_UNIT, _HAS_TIME = 0x01, 0x02
#: Flags of a blood pressure alone.
_HAS_PULSE, _HAS_USER = 0x04, 0x08
#: The bytes of the flags and the values, which every measurement has.
_TEMPERATURE_SIZE, _PRESSURE_SIZE = 5, 7
_PULSE_SIZE = 2
_UNKNOWN_USER = 255
_DATE_TIME = struct.Struct("<H5B")
_MMHG_PER_KPA = 7.50062
#: Wider than a living person's values, so that only a failed measurement falls outside.
_BODY_C = (20.0, 46.0)
_PRESSURE_MMHG = (10.0, 350.0)
#: A clock that was never set gives a date years back.
_OLDEST = timedelta(days=365)


@dataclass(frozen=True)
class Measurement:
    #: Degrees Celsius; or the systolic and the diastolic pressure, in mmHg.
    values: tuple[float, ...]
    #: By the device's clock, which keeps local time.
    taken: datetime | None = None
    #: Whose it is, on a cuff that several people share.
    user: int | None = None


def ages_s(handed_over: Sequence[Measurement], now: datetime) -> list[float]:
    """How long ago each was taken, of the measurements that a device has sent in one go.

    A device wakes because it has measured. So if its clock cannot be right, the newest measurement
    is taken to be of this moment, and the others keep their distance from it.
    """
    dates = [each.taken for each in handed_over if each.taken]
    if dates and not now - _OLDEST < max(dates) <= now:
        now = max(dates)
    return [(now - each.taken).total_seconds() if each.taken else 0.0 for each in handed_over]


def parse_temperature(data: bytes) -> Measurement:
    """Flags, a 32-bit number, and optionally the time."""
    taken = _time_taken(data, _TEMPERATURE_SIZE)
    degrees = _medical_float(data[1:5], mantissa_bits=24)
    celsius = (degrees - 32) / 1.8 if data[0] & _OTHER_UNIT else degrees
    if not _BODY_C[0] <= celsius <= _BODY_C[1]:
        raise KinawareError(f"{celsius:.4g} °C is no body temperature")
    return Measurement((celsius,), taken)


def parse_pressure(data: bytes) -> Measurement:
    """Flags, the systolic, diastolic and mean pressure, and optionally time, pulse and user."""
    taken = _time_taken(data, _PRESSURE_SIZE)
    to_mmhg = _MMHG_PER_KPA if data[0] & _OTHER_UNIT else 1.0
    systolic = to_mmhg * _medical_float(data[1:3], mantissa_bits=12)
    diastolic = to_mmhg * _medical_float(data[3:5], mantissa_bits=12)
    if not _PRESSURE_MMHG[0] <= diastolic < systolic <= _PRESSURE_MMHG[1]:
        raise KinawareError(f"{systolic:.4g}/{diastolic:.4g} mmHg is no blood pressure")
    return Measurement((systolic, diastolic), taken, _user(data))


def _user(data: bytes) -> int | None:
    offset = _PRESSURE_SIZE
    offset += _DATE_TIME.size if data[0] & _HAS_TIME else 0
    offset += _PULSE_SIZE if data[0] & _HAS_PULSE else 0
    is_known = data[0] & _HAS_USER and offset < len(data) and data[offset] != _UNKNOWN_USER
    return data[offset] if is_known else None


def _medical_float(data: bytes, mantissa_bits: int) -> float:
    """IEEE 11073: a signed power of ten above a signed mantissa."""
    word, half = int.from_bytes(data, "little", signed=True), 1 << (mantissa_bits - 1)
    exponent, mantissa = word >> mantissa_bits, (word + half) % (2 * half) - half
    if exponent == 0 and abs(mantissa) >= half - 2:  # five codes for "no value" and infinity
        return math.nan
    return mantissa * 10.0**exponent


def _time_taken(data: bytes, offset: int) -> datetime | None:
    """The values end at `offset`, so this also refuses data that is too short for them."""
    has_time = bool(data and data[0] & _HAS_TIME)
    if len(data) < offset + (_DATE_TIME.size if has_time else 0):
        raise KinawareError(f"a measurement of {len(data)} bytes is cut short")
    try:
        return datetime(*_DATE_TIME.unpack_from(data, offset)) if has_time else None
    except ValueError:  # zeros stand for an unknown date
        return None
