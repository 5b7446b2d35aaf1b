"""Phones' browsers as sensors: who may send for which place, and what they are told in return.

The page sends a report with each event. It uses a WebSocket if it can, and otherwise POST, since
iPhones refuse a WebSocket to a server whose certificate they have only been warned about.
"""

import asyncio
import contextlib
import hmac
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from aiohttp import WSMsgType, web

from kinaware.devices.phone.browser import PLACES, BrowserStream, Sample, parse_report
from kinaware.errors import KinawareError
from kinaware.settings import refuse_unknown

LONGEST_REPORT_BYTES = 4096
#: A place takes this many samples or reports a second, and a burst of two seconds' worth.
MOST_RATE_HZ = 1000
_BURST = 2 * MOST_RATE_HZ
#: A press of a button counts as this many samples, which allows ten a second.
_PRESS_SAMPLES = 100
#: A phone that has been silent for this long leaves its place to any other.
QUIET_S = 1.0
_MOST_SOCKETS = 30
#: An answer's echo times the link. A few a second are enough once the clock is known.
_ANSWER_EVERY_S = 0.05
_BODY_WAIT_S = 5.0


class Receiver(Protocol):
    """Called on the server's thread."""

    def on_samples(self, place: str, samples: list[Sample]) -> None:
        """Their stamps are by `time.monotonic`."""

    def on_button(self, place: str, action: str, label: str) -> None: ...

    def on_battery(self, place: str, charge: float, charging: bool) -> None:
        """With every report of a browser that tells."""

    def news(self, place: str) -> dict[str, Any]:
        """All that this place's phone may know of the system."""


@dataclass
class Place:
    name: str
    stream: BrowserStream | None = None
    heard_t: float = -math.inf
    allowance: float = _BURST

    @property
    def is_streaming(self) -> bool:
        return self.stream is not None and time.monotonic() - self.stream.newest_t < QUIET_S


class _TakenError(KinawareError):
    """Another page is sending for the place."""


def place_token(page_token: str, place: str) -> str:
    """It outlives a restart as the page's token does, and gives away neither that nor another's."""
    if not page_token:
        return ""
    return hmac.new(page_token.encode(), f"sensor {place}".encode(), "sha256").hexdigest()[:16]


class BrowserSensors:
    def __init__(self, places: Sequence[str], receiver: Receiver) -> None:
        refuse_unknown(places, PLACES, "place")
        self.places = {name: Place(name) for name in places}
        self._receiver = receiver
        self._sockets = 0

    def admitted(self, request: web.Request, page_token: str) -> Place:
        """The place that the request names, if it has that place's token."""
        name = request.query.get("place", "")
        # Where there are only shoes, their topics are called left and right, so those names serve.
        place = self.places.get(name) or self.places.get(f"{name}_foot")
        offered = request.query.get("token", "").encode(errors="replace")
        own = place_token(page_token, place.name if place else name)
        if own and not hmac.compare_digest(offered, own.encode()):
            raise web.HTTPUnauthorized(text="scan the QR code that kinaware shows for this place")
        if place is None:
            known = ", ".join(self.places)
            raise web.HTTPNotFound(text=f"no such place takes a phone; those that do: {known}")
        return place

    async def serve_post(self, request: web.Request, place: Place) -> web.Response:
        try:
            body = await asyncio.wait_for(request.read(), _BODY_WAIT_S)
        except (asyncio.TimeoutError, web.RequestPayloadError, ConnectionError):
            raise web.HTTPBadRequest(text="the body did not arrive whole") from None
        answer = self._answer(place, body)
        status = 400 if "refused" in answer else 200
        return web.json_response(answer | {"t": time.monotonic()}, status=status)

    async def serve_socket(self, request: web.Request, place: Place) -> web.WebSocketResponse:
        if self._sockets >= _MOST_SOCKETS:
            raise web.HTTPServiceUnavailable(text=f"more than {_MOST_SOCKETS} phones")
        socket = web.WebSocketResponse(
            heartbeat=5, max_msg_size=LONGEST_REPORT_BYTES, compress=False
        )
        await socket.prepare(request)
        self._sockets += 1
        told, told_t = None, -math.inf
        try:
            with contextlib.suppress(ConnectionError):
                async for message in socket:
                    if message.type is not WSMsgType.TEXT:
                        break
                    answer = self._answer(place, message.data.encode())
                    now = time.monotonic()
                    if answer != told or not place.is_streaming or now - told_t > _ANSWER_EVERY_S:
                        told, told_t = answer, now
                        await socket.send_json(answer | {"t": now})
                    if "refused" in answer:
                        break
        finally:
            self._sockets -= 1
        return socket

    def _answer(self, place: Place, body: bytes) -> dict[str, Any]:
        try:
            self._accept(place, body, time.monotonic())
        except KinawareError as error:
            return {"refused": str(error), "taken": isinstance(error, _TakenError)}
        return {"streaming": place.is_streaming} | self._receiver.news(place.name)

    def _accept(self, place: Place, body: bytes, now: float) -> None:
        report, stream, silent_s = parse_report(body), place.stream, now - place.heard_t
        if stream is None or stream.session != report.session:
            if silent_s < QUIET_S:
                raise _TakenError(f"another phone is the sensor on the {PLACES[place.name]}")
            after_t = stream.newest_t if stream else -math.inf
            place.stream = stream = BrowserStream(place.name, report.session, after_t)
        place.allowance = min(place.allowance + MOST_RATE_HZ * silent_s, _BURST)
        place.heard_t = now
        cost = _PRESS_SAMPLES if report.action else max(len(report.samples), 1)
        if place.allowance < cost:
            raise KinawareError(f"more than {MOST_RATE_HZ} samples, or 10 presses, a second")
        place.allowance -= cost
        if samples := stream.add(report, now):
            self._receiver.on_samples(place.name, samples)
        if report.battery:
            self._receiver.on_battery(place.name, *report.battery)
        if report.action:
            self._receiver.on_button(place.name, report.action, report.label)
