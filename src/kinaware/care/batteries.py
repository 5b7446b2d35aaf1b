"""Tell the carer before a worn sensor's battery runs out."""

from datetime import date

from kinaware.care import wording
from kinaware.care.alerts import Alerts

LOW_BATTERY = "low_battery"
#: A second notice goes out at this charge.
_NEARLY_EMPTY = 0.05
#: A battery's reading wavers, so it counts as charged again only this far above `low`.
_CHARGED_MARGIN = 0.2


class Batteries:
    """In each discharge, one notice goes out at the charge `low`, and one when nearly empty."""

    def __init__(self, alerts: Alerts, low: float) -> None:
        self._alerts, self._low = alerts, low
        #: By sensor: what tells its present discharge from the others.
        self._discharges: dict[str, str] = {}
        self._nearly_empty: set[str] = set()

    def read(self, sensor: str, charge: float, now: float) -> None:
        """`charge` is from 0 to 1. Anything else, such as NaN, means that it is not measured."""
        if not 0 <= charge <= 1:
            return
        if charge >= self._low + _CHARGED_MARGIN:
            self._discharges[sensor] = f"charged at {now}"
            self._nearly_empty.discard(sensor)
        if charge > self._low or sensor in self._nearly_empty:
            return
        # After a start, the last charging is unknown. The date keeps restarts from repeating it.
        occasion = self._discharges.setdefault(sensor, f"low on {date.fromtimestamp(now)}")
        if nearly_empty := charge <= _NEARLY_EMPTY:
            self._nearly_empty.add(sensor)
            occasion += ", nearly empty"
        text = wording.low_battery(sensor, charge, nearly_empty)
        self._alerts.notice(LOW_BATTERY, sensor, occasion, text, now)
