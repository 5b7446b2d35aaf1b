"""Which of the Bluetooth LE devices in range there is a driver for."""

from kinaware.devices.ble import witmotion
from kinaware.devices.ble.radio import Radio, Seen
from kinaware.devices.ble.vitals import CUFF, THERMOMETER

_KINDS = {witmotion.SERVICE: "IMU", THERMOMETER.service: THERMOMETER.name, CUFF.service: CUFF.name}
#: Not every WitMotion unit announces its service, but their names begin alike.
_WITMOTION_NAME = "WT9"


def survey(seconds: float) -> tuple[list[tuple[str, Seen]], int]:
    """The sensors, each with its kind, and the number of other devices."""
    in_range = Radio.shared().survey(seconds, list(_KINDS))
    sensors = [(kind, seen) for seen in in_range if (kind := _kind_of(seen))]
    return sensors, len(in_range) - len(sensors)


def _kind_of(seen: Seen) -> str:
    if seen.name.startswith(_WITMOTION_NAME):
        return _KINDS[witmotion.SERVICE]
    return next((kind for service, kind in _KINDS.items() if service in seen.services), "")
