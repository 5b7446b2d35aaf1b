"""What goes to a VR program over UDP."""

import contextlib
import json
import math
import socket
from dataclasses import dataclass

from kinaware.errors import KinawareError
from kinaware.settings import Settings, setting

_DEFAULT_PORTS = {"json": 5005, "vrchat": 9000}
#: Filling this in takes a fifth of the time that `json.dumps` does.
_NUMBERS = (
    b'"seq": %d, "t": %.6f, "speed": %.4f, "position": [%.4f, %.4f, %.4f],'
    b' "orientation": [%.6f, %.6f, %.6f, %.6f]'
)


@dataclass(frozen=True)
class UdpSettings(Settings):
    host: str = setting("127.0.0.1", "Where the VR program runs")
    port: int = setting(0, "Its UDP port; 0 is 5005 for json and 9000 for vrchat", (0, 65535))
    protocol: str = setting("json", "What it speaks", choices=tuple(_DEFAULT_PORTS))
    full_speed_m_s: float = setting(
        2.0, "vrchat: the speed that pushes the stick fully", (0.1, 10.0)
    )
    dead_zone: float = setting(0.15, "vrchat: the least deflection while moving", (0.0, 0.9))


@dataclass(frozen=True)
class View:
    """In ROS axes and metres."""

    t: float = 0.0
    speed_m_s: float = 0.0
    position_m: tuple[float, float, float] = (0.0, 0.0, 0.0)
    orientation: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)

    @property
    def valid(self) -> bool:
        return math.isfinite(self.t + self.speed_m_s + sum(self.position_m) + sum(self.orientation))


def json_datagram(sequence: int, view: View, movement: str = "") -> bytes:
    """`view` must be valid, since JSON has no NaN."""
    numbers = _NUMBERS % (sequence, view.t, view.speed_m_s, *view.position_m, *view.orientation)
    extra = b', "movement": ' + json.dumps(movement).encode() if movement else b""
    return b"{" + numbers + extra + b"}"


def vrchat_datagram(view: View, settings: UdpSettings) -> bytes:
    """VRChat takes a stick's deflection, and walks where the player's head points, or away."""
    share = min(abs(view.speed_m_s) / settings.full_speed_m_s, 1)
    size = settings.dead_zone + (1 - settings.dead_zone) * share
    deflection = math.copysign(size, view.speed_m_s) if share > 0 else 0.0
    return _osc("/input/Vertical", deflection, "f")


def _osc(address: str, value: float, kind: str) -> bytes:
    from pythonosc.osc_message_builder import OscMessageBuilder

    message = OscMessageBuilder(address)
    message.add_arg(value, kind)
    return message.build().dgram


class Sender:
    """A receiver that is not there, or a network that is down, is no error."""

    def __init__(self, settings: UdpSettings) -> None:
        self.sent = self.failed = 0
        self._settings = settings
        port = settings.port or _DEFAULT_PORTS[settings.protocol]
        self.target = f"{settings.host}:{port}"
        self._datagram(View())  # a missing library shows now
        try:
            found = socket.getaddrinfo(settings.host, port, type=socket.SOCK_DGRAM)
        except (OSError, UnicodeError):
            raise KinawareError(
                f"host {settings.host!r} is not an address or a known name"
            ) from None
        # Games listen on IPv4, also where "localhost" means ::1 first.
        family, _, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        self._address = address
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self._socket.setblocking(False)

    def send(self, view: View) -> None:
        self._transmit(self._datagram(view))

    def send_movement(self, view: View, label: str) -> None:
        """VRChat has a button for jumping alone, and `release` must follow."""
        if self._settings.protocol == "json":
            self._transmit(json_datagram(self.sent + self.failed, view, label))
        elif label == "jump":
            self._transmit(_osc("/input/Jump", 1, "i"))

    def release(self) -> None:
        if self._settings.protocol == "vrchat":
            self._transmit(_osc("/input/Jump", 0, "i"))

    def _transmit(self, datagram: bytes) -> None:
        try:
            self._socket.sendto(datagram, self._address)
            self.sent += 1
        except OSError:
            self.failed += 1

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._socket.close()

    def _datagram(self, view: View) -> bytes:
        if self._settings.protocol == "vrchat":
            return vrchat_datagram(view, self._settings)
        return json_datagram(self.sent + self.failed, view)
