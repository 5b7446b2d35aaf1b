"""What any phone app delivers, once it is in SI units and Android's (and ROS's) signs."""

import json
import math
from dataclasses import dataclass, field
from typing import Any

from kinaware.errors import KinawareError

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class PhoneFix:
    """NaN is unknown."""

    stamp_ns: int
    lat: float
    lon: float
    speed_m_s: float
    accuracy_m: float


@dataclass
class PhoneData:
    #: Stamp, acceleration with gravity, and rotation if there is any; in order of time.
    motion: list[tuple[int, Vector, Vector | None]] = field(default_factory=list)
    fixes: list[PhoneFix] = field(default_factory=list)


def parse_json(body: bytes) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        raise KinawareError("the body is not JSON") from None


def number(value: Any) -> float:
    """NaN for anything but a number, or a text of one, within any sensor's reach."""
    try:
        return (
            float(value) if not isinstance(value, bool) and abs(float(value)) < 1e12 else math.nan
        )
    except (TypeError, ValueError, OverflowError):
        return math.nan


def phone_fix(stamp_ns: int, lat: Any, lon: Any, speed: Any, accuracy: Any) -> PhoneFix:
    """A negative speed or accuracy is how phones say that it is invalid."""
    lat, lon, speed, accuracy = map(number, (lat, lon, speed, accuracy))
    if not (abs(lat) <= 90 and abs(lon) <= 180) or accuracy < 0:
        lat = lon = math.nan
    return PhoneFix(stamp_ns, lat, lon, *(v if v >= 0 else math.nan for v in (speed, accuracy)))
