"""Units as files spell them, and their sizes in SI."""

import math
import re

from kinaware.signal.samples import GRAVITY_M_S2

TIME_UNITS = {
    "s": 1.0,
    "ms": 1e-3,
    "us": 1e-6,
    "ns": 1e-9,
    "min": 60.0,
    "hours": 3600.0,
    "days": 86_400.0,
}
ACCELERATION_UNITS = {
    "m/s2": 1.0,
    "g": GRAVITY_M_S2,
    "mg": GRAVITY_M_S2 / 1000,
    "ft/s2": 0.3048,
    "cm/s2": 0.01,
    "mm/s2": 0.001,
}
ROTATION_UNITS = {"rad/s": 1.0, "deg/s": math.pi / 180, "mdeg/s": math.pi / 180_000}
FORCE_UNITS = {"n": 1.0, "dan": 10.0, "kn": 1000.0, "kg": GRAVITY_M_S2, "lb": 4.448222}
LENGTH_UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
SPEED_UNITS = {"m/s": 1.0, "km/h": 1 / 3.6, "mph": 0.44704, "kt": 0.514444}
#: Known, so that a column in one of them is not taken for something else.
OTHER_UNITS = (
    *("deg", "rad", "ut", "gauss", "nm", "nmm", "v", "mv", "bw", "hz", "%", "counts"),
    *("km", "mm/s", "rad/s2", "deg/s2"),
)

# ruff: noqa: RUF001 (Cyrillic letters are meant)
_SPELLINGS = {
    "s": "sec secs second seconds sek sekunden secondes seg segundos 秒 сек",
    "ms": "msec msecs millis millisec millisecond milliseconds millisekunden"
    " millisecondes milisegundos 毫秒 мс",
    "us": "usec usecs micros microsecond microseconds 微秒",
    "ns": "nsec nsecs nanosec nanos nanosecond nanoseconds",
    "min": "minutes",
    "hours": "hr hrs",
    "m/s2": "ms2 ms-2 m/s/s mps2 m/sec2 mss m/ss m/s-2 m/ssquared м/с2",
    "g": "gs g's gn",
    "mg": "millig milli-g",
    "ft/s2": "ft/s/s ft/sec2 fps2",
    "rad/s": "rads rads-1 rad/sec rps radps radians/s radians/sec radians/second рад/с",
    "deg/s": "dps degs degs-1 deg/sec degree/s degrees/s degrees/sec degrees/second degps"
    " grad/s grados/s 度/秒 度/s deg/秒 deg/с град/с",
    "mdeg/s": "mdps",
    "n": "newton newtons 牛 牛顿",
    "kn": "千牛",
    "kg": "kgf kgs 千克 公斤",
    "lb": "lbs lbf pounds",
    "m": "meters metres 米",
    "cm": "centimeters centimetres 厘米",
    "mm": "millimeters millimetres 毫米",
    "in": "inch inches",
    "m/s": "ms-1 mps m/sec м/с",
    "km/h": "kmh kph kmph km/hr км/ч",
    "kt": "knots kts",
    "deg": "degree degrees degc degf grad",
    "ut": "utesla microtesla mgauss",
    "nm": "n-m",
    "nmm": "n-mm",
    "v": "volt volts",
    "counts": "lsb raw bits adc",
}
_KNOWN = {
    **{unit: unit for units in (TIME_UNITS, ACCELERATION_UNITS, ROTATION_UNITS) for unit in units},
    **{
        unit: unit
        for units in (FORCE_UNITS, LENGTH_UNITS, SPEED_UNITS, OTHER_UNITS)
        for unit in units
    },
    **{other: unit for unit, others in _SPELLINGS.items() for other in others.split()},
}
_SIGNS = str.maketrans(
    {"²": "2", "°": "deg", "º": "deg", "\u00b5": "u", "\u03bc": "u", "\u2212": "-"}
)


def unit_named(text: str) -> str:
    """Its usual spelling, or nothing."""
    text = re.sub(r"^(in|en) (?=\w)", "", text)  # as in `Force (en kN)`
    return _KNOWN.get(re.sub(r"[\sâ^*·._\[\]()]", "", text.lower().translate(_SIGNS)), "")
