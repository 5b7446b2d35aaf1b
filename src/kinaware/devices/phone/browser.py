"""What the sensor page sends: `devicemotion` events, as the phone's browser gave them."""

import math
from dataclasses import dataclass
from typing import Any

from kinaware.devices.phone.data import Vector, number, parse_json
from kinaware.devices.phone.round_trip import RoundTripClock
from kinaware.errors import KinawareError

#: Each place on the body, and what people call it.
PLACES = {
    "hand": "hand",
    "waist": "waist",
    "left": "left thigh",
    "right": "right thigh",
    "left_foot": "left foot",
    "right_foot": "right foot",
}
#: These move the robot or the camera, which must not obey what was held up on its way.
_COMMANDING_PLACES = ("hand", "left", "right")
_STALE_COMMAND_S = 0.5
#: A fall or a stride is still worth knowing of when it comes late.
_STALE_S = 10.0
#: A browser's clock is coarse and its offset uncertain, so a sample may seem to be this early.
_AHEAD_S = 0.2
_ROW_LENGTH = 7
_LONGEST_TEXT = 40

#: Time in seconds, acceleration with gravity in m/s², and rotation in rad/s if there is a gyro.
Sample = tuple[float, Vector, Vector | None]


@dataclass(frozen=True)
class Report:
    """One message of the page. Times are the phone's, in seconds."""

    #: Made up anew each time that the page is loaded.
    session: str
    sent_t: float
    #: Our time in the last answer that the phone got, and the phone's when it got it.
    echo: tuple[float, float] | None
    samples: list[Sample]
    #: The button that was pressed, if any, and the gesture that it is about.
    action: str = ""
    label: str = ""
    #: The charge from 0 to 1, and whether it is charging. Only some browsers tell.
    battery: tuple[float, bool] | None = None


def parse_report(body: bytes) -> Report:
    """A row of `motion` is milliseconds, `accelerationIncludingGravity` and `rotationRate`."""
    content = parse_json(body)
    if not isinstance(content, dict) or not isinstance(content.get("motion"), list):
        raise KinawareError("expected a JSON object with a list `motion`")
    if not math.isfinite(sent_ms := number(content.get("sent"))):
        raise KinawareError("`sent` must be a time in milliseconds")
    echo = None
    if content.get("echo") is not None:
        our_t, phone_ms = _numbers(content["echo"], 2, "`echo`")
        echo = (our_t, phone_ms / 1000) if math.isfinite(our_t + phone_ms) else None
    # Apple's browsers pass on Core Motion's sign, which is the opposite of the W3C's and of ROS's.
    sign = -1.0 if content.get("apple") is True else 1.0
    samples: list[Sample] = []
    for row in content["motion"]:
        t_ms, x, y, z, alpha, beta, gamma = _numbers(row, _ROW_LENGTH, "a row of `motion`")
        if math.isfinite(t_ms + x + y + z):
            # In `rotationRate`, unlike in `deviceorientation`, alpha is about x and gamma about z.
            turn = (math.radians(alpha), math.radians(beta), math.radians(gamma))
            gyro = turn if math.isfinite(sum(turn)) else None
            samples.append((t_ms / 1000, (sign * x, sign * y, sign * z), gyro))
    session, action, label = (_text(content, name) for name in ("session", "action", "label"))
    charge = number(content.get("charge"))
    battery = (charge, content.get("charging") is True) if 0 <= charge <= 1 else None
    return Report(session, sent_ms / 1000, echo, samples, action, label, battery)


def _numbers(row: Any, length: int, what: str) -> list[float]:
    if not isinstance(row, list) or len(row) != length:
        raise KinawareError(f"{what} must be a list of {length} numbers")
    return [number(each) for each in row]


def _text(content: dict[str, Any], name: str) -> str:
    text = content.get(name, "")
    if not isinstance(text, str) or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise KinawareError(f"`{name}` must be a text of up to {_LONGEST_TEXT} characters")
    return text


class BrowserStream:
    """One page's samples, with stamps that are on our clock and rise from `after_t`."""

    def __init__(self, place: str, session: str, after_t: float = -math.inf) -> None:
        self.session = session
        self.clock = RoundTripClock()
        self.newest_t = after_t
        #: Samples that came too late, or out of order.
        self.dropped = 0
        self._stale_s = _STALE_COMMAND_S if place in _COMMANDING_PLACES else _STALE_S

    def add(self, report: Report, now: float) -> list[Sample]:
        """Samples from before the clock is known are left out. That takes some 0.1 s."""
        if report.echo:
            self.clock.add(*report.echo, report.sent_t, now)
        if (offset_s := self.clock.offset_s) is None:
            return []
        stamped = []
        for phone_t, accel_m_s2, gyro_rad_s in report.samples:
            t = phone_t + offset_s
            # One stamp in the future would shut out all that follow it.
            if max(self.newest_t, now - self._stale_s) < t < now + _AHEAD_S:
                self.newest_t = t
                stamped.append((t, accel_m_s2, gyro_rad_s))
        self.dropped += len(report.samples) - len(stamped)
        return stamped
