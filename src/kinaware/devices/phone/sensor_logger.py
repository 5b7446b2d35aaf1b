"""The Sensor Logger app's HTTP push."""

import bisect
import math
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Any

from kinaware.devices.phone.data import PhoneData, PhoneFix, Vector, number, parse_json, phone_fix
from kinaware.errors import KinawareError

_MOTION = ("accelerometer", "totalacceleration", "gravity", "gyroscope")
#: 2001 to 2038, when ROS stamps end. Anything else is not in nanoseconds.
_STAMPS_NS = range(10**18, (2**31 - 1) * 10**9)
_SAME_MOMENT_NS = 250_000_000
_MOST_WAITING = 50

_Reading = tuple[int, Vector]


@dataclass(frozen=True)
class Batch:
    device: str
    session: str
    number: int | None
    #: By sensor, in order of time.
    readings: dict[str, list[_Reading]]
    fixes: list[PhoneFix]
    #: Only Android marks its readings with an accuracy, and has a total acceleration.
    android: bool

    @property
    def size(self) -> int:
        return len(self.fixes) + sum(map(len, self.readings.values()))


def parse_batch(body: bytes) -> Batch:
    """Sensors that are of no use here are skipped, and so is a reading that is not finite."""
    content = parse_json(body)
    if not isinstance(content, dict) or not isinstance(content.get("payload"), list):
        raise KinawareError("expected a JSON object with a list `payload`")
    readings: dict[str, list[_Reading]] = defaultdict(list)
    fixes, android = [], False
    for entry in content["payload"]:
        if not isinstance(entry, dict):
            raise KinawareError("each entry of `payload` must be an object")
        if (name := str(entry.get("name")).lower()) not in (*_MOTION, "location"):
            continue
        stamp_ns, values = _stamp_ns(entry.get("time"), name), entry.get("values", entry)
        if not isinstance(values, dict):
            raise KinawareError(f"`values` of {name} must be an object")
        if name == "location":
            keys = ("latitude", "longitude", "speed", "horizontalAccuracy")
            fixes.append(phone_fix(stamp_ns, *map(values.get, keys)))
        elif not {"x", "y", "z"} <= values.keys():
            raise KinawareError(f"`values` of {name} needs x, y and z")
        elif math.isfinite(
            sum(vector := (number(values["x"]), number(values["y"]), number(values["z"])))
        ):
            readings[name].append((stamp_ns, vector))
            android = android or "accuracy" in entry or name == "totalacceleration"
    count = content.get("messageId")
    return Batch(
        str(content.get("deviceId", ""))[:200],
        str(content.get("sessionId", ""))[:200],
        count if type(count) is int else None,
        {name: sorted(own) for name, own in readings.items()},
        sorted(fixes, key=lambda fix: fix.stamp_ns),
        android,
    )


def _stamp_ns(value: Any, name: str) -> int:
    try:
        if (stamp_ns := int(value)) in _STAMPS_NS:
            return stamp_ns
    except (TypeError, ValueError, OverflowError):
        pass
    raise KinawareError(f"`time` of {name} must be nanoseconds since 1970")


class PushStream:
    """One phone's batches, put back in order. `now` is by the wall clock."""

    def __init__(self, reorder_s: float, ios_standardised: bool = False) -> None:
        #: Batches that came again or too late, and batches that never came.
        self.dropped = self.missed = 0
        #: The app has turned an iPhone's signs into Android's already. No batch says so.
        self.ios_standardised = ios_standardised
        self._reorder_s = reorder_s
        self._old_sessions: deque[str] = deque(maxlen=8)
        self._next = self._newest_ns = 0
        self._restart("")

    def add(self, batch: Batch, now: float) -> PhoneData:
        """Gives what is now in order."""
        data = PhoneData()
        if (
            batch.session != self._session
            and batch.session not in self._old_sessions
            and batch.size
        ):
            data = self.take(math.inf)
            self._old_sessions.append(self._session)
            self._restart(batch.session)
        place = (
            max(self._waiting, default=self._next - 1) + 1 if batch.number is None else batch.number
        )
        starts_ns = [own[0][0] for own in batch.readings.values()]
        if (
            place < self._next
            and batch.session == self._session
            and min(starts_ns, default=0) > self._newest_ns
        ):
            self._next = place  # it is not late: the count has gone astray, or started again
        if batch.session != self._session or place < self._next or place in self._waiting:
            self.dropped += bool(batch.size)
        else:
            self._waiting[place] = (now, batch)
            self._sensors |= batch.readings.keys()
        return self.take(now, data)

    @property
    def lacks_gravity(self) -> bool:
        """The app's `accelerometer` has it removed, which is of no use alone."""
        whole = (
            "totalacceleration" in self._sensors or {"accelerometer", "gravity"} <= self._sensors
        )
        return bool(self._sensors) and not whole

    def take(self, now: float, data: PhoneData | None = None) -> PhoneData:
        """A missing batch is given up once a later one has waited for it long enough."""
        data = data or PhoneData()
        while self._waiting:
            first = min(self._waiting)
            waited_s = now - min(since for since, _ in self._waiting.values())
            if (
                first != self._next
                and waited_s < self._reorder_s
                and len(self._waiting) < _MOST_WAITING
            ):
                break
            self.missed += first - self._next if self._next else 0
            self._next = first + 1
            self._convert(self._waiting.pop(first)[1], data)
        return data

    def _restart(self, session: str) -> None:
        self._session, self._next = session, 0
        self._waiting: dict[int, tuple[float, Batch]] = {}
        self._sensors: set[str] = set()
        self._last: dict[str, list[_Reading]] = defaultdict(list)
        self._motion_ns = self._fix_ns = self._newest_ns = 0

    def _convert(self, batch: Batch, data: PhoneData) -> None:
        gravities, turns = (
            self._last[n][-1:] + batch.readings.get(n, []) for n in ("gravity", "gyroscope")
        )
        self._newest_ns = max([self._newest_ns, *(own[-1][0] for own in batch.readings.values())])
        self._last.update(gravity=gravities, gyroscope=turns)
        total = "totalacceleration" in self._sensors
        sign = 1.0 if batch.android or total or self.ios_standardised else -1.0
        for stamp_ns, (x, y, z) in batch.readings.get(
            "totalacceleration" if total else "accelerometer", []
        ):
            gravity = (0.0, 0.0, 0.0) if total else _nearest(gravities, stamp_ns)
            if gravity and _is_new(stamp_ns, self._motion_ns):
                self._motion_ns = stamp_ns
                whole = (sign * (x + gravity[0]), sign * (y + gravity[1]), sign * (z + gravity[2]))
                data.motion.append((stamp_ns, whole, _nearest(turns, stamp_ns)))
        for fix in batch.fixes:
            if _is_new(fix.stamp_ns, self._fix_ns):
                self._fix_ns = fix.stamp_ns
                data.fixes.append(fix)


def _is_new(stamp_ns: int, last_ns: int) -> bool:
    """Batches may overlap. But after a large step back, the phone's clock has been set."""
    return not 0 <= last_ns - stamp_ns < 60 * 10**9


def _nearest(readings: list[_Reading], stamp_ns: int) -> Vector | None:
    place = bisect.bisect(readings, stamp_ns, key=lambda reading: reading[0])
    near = min(
        readings[max(place - 1, 0) : place + 1], key=lambda r: abs(r[0] - stamp_ns), default=None
    )
    return near[1] if near and abs(near[0] - stamp_ns) < _SAME_MOMENT_NS else None
