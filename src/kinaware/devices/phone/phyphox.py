"""The phyphox app's remote interface: what to ask, and what its answers mean."""

import math
from typing import Any
from urllib.parse import quote

from kinaware.devices.phone.data import PhoneData, number, parse_json, phone_fix
from kinaware.errors import KinawareError

_KEYS: dict[str, tuple[str, ...]] = {
    "accelerometer": ("t", "x", "y", "z"),
    "location": ("t", "lat", "lon", "v", "accuracy"),
}
#: For a phone whose /config lists no inputs: the names in phyphox's own and user-made experiments.
_USUAL: dict[str, list[tuple[str, ...]]] = {
    "accelerometer": [("acc_time", "accX", "accY", "accZ")],
    "location": [
        ("gps_time", "gpsLat", "gpsLon", "gpsV", "gpsAccuracy"),
        ("loc_time", "locLat", "locLon", "locV", "locAccuracy"),
    ],
}
#: Measuring time stands still in a pause, so the stamps are set again when they are this far off.
_ADRIFT_S = 10.0
_BACKLOG_S = 5.0
_NO_GRAVITY = "the experiment has no acceleration with g"


class PhyphoxSession:
    """Made from the answer to /config. Then `query` and `read` take turns."""

    def __init__(self, config: bytes) -> None:
        try:
            self._buffers = _buffer_names(parse_json(config))
        except (AttributeError, KeyError, TypeError):
            raise KinawareError("its /config is not that of phyphox") from None
        if "accelerometer" not in self._buffers:
            raise KinawareError(_NO_GRAVITY)
        self._newest_s: dict[str, float] = {}
        self._before_s: dict[str, float] = {}
        self._session: Any = None
        self._offset_s, self._empty = math.inf, 0

    def query(self) -> str:
        """The first asks only how far the experiment is, since it may hold hours."""
        parts = []
        for source, (clock, *values) in self._buffers.items():
            if (newest_s := self._newest_s.get(source)) is None:
                parts.append(quote(clock))
            else:
                parts.append(f"{quote(clock)}={newest_s!r}")
                parts += [f"{quote(name)}={newest_s!r}%7C{quote(clock)}" for name in values if name]
        return "/get?" + "&".join(parts)

    def read(self, body: bytes, now_t: float) -> PhoneData:
        """`now_t` is ROS time. A refusal means that a new session must begin."""
        data, asked_rows = PhoneData(), bool(self._newest_s)
        try:
            content = parse_json(body)
            session = content["status"].get("session")
            if self._session not in (None, session):
                raise KinawareError("the experiment has changed")
            self._session = session
            rows = {source: self._fresh_rows(source, content["buffer"]) for source in self._buffers}
        except (AttributeError, KeyError, TypeError):
            raise KinawareError("its answer is not that of phyphox") from None
        if motion := rows["accelerometer"]:
            if abs(self._offset_s + motion[-1][0] - now_t) > _ADRIFT_S:
                self._offset_s = now_t - motion[-1][0]
            if len(motion) > 20 and max(math.hypot(*row[1:]) for row in motion) < 2:
                raise KinawareError(_NO_GRAVITY)
        elif asked_rows and (not content["status"].get("measuring") or self._empty > 10):
            self._look_again()
        self._empty = 0 if motion or not asked_rows else self._empty + 1
        for t, x, y, z in motion:
            if math.isfinite(x + y + z):
                data.motion.append((round((t + self._offset_s) * 1e9), (x, y, z), None))
        for t, *values in rows.get("location", []) if math.isfinite(self._offset_s) else []:
            if abs(t + self._offset_s - now_t) < 3600:
                data.fixes.append(phone_fix(round((t + self._offset_s) * 1e9), *values))
        return data

    def _look_again(self) -> None:
        """When nothing comes, the data may have been cleared, and time have started from 0."""
        self._before_s, self._newest_s = self._before_s | self._newest_s, {}

    def _fresh_rows(self, source: str, buffers: dict[str, Any]) -> list[tuple[float, ...]]:
        times, *columns = (
            [number(value) for value in buffers.get(name, {}).get("buffer", [])]
            for name in self._buffers[source]
        )
        if (newest_s := self._newest_s.get(source)) is None:
            last_s = times[-1] if times and math.isfinite(times[-1]) else 0.0
            before_s = self._before_s.get(source, math.inf)
            self._newest_s[source] = max(
                last_s - _BACKLOG_S, before_s if before_s <= last_s else -1.0
            )
            return []
        # A full answer repeats old rows; and the phone may add a row between two buffers.
        filled = [column or [math.nan] * len(times) for column in columns]
        rows = [row for row in zip(times, *filled, strict=False) if row[0] > newest_s]
        self._newest_s[source] = rows[-1][0] if rows else newest_s
        return rows


def _buffer_names(config: dict[str, Any]) -> dict[str, tuple[str, ...]]:
    found = {}
    for each in config.get("inputs") or []:
        outputs = {
            key: str(name) for output in each.get("outputs", []) for key, name in output.items()
        }
        if each.get("source") in _KEYS and "t" in outputs:
            found[each["source"]] = tuple(outputs.get(key, "") for key in _KEYS[each["source"]])
    if not config.get("inputs"):
        present = {each["name"] for each in config["buffers"]}
        found = {
            source: names for source in _USUAL for names in _USUAL[source] if set(names) <= present
        }
    return found
