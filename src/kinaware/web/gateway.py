"""Phones as sensors: Sensor Logger pushes to this server, and phyphox is polled from it."""

import asyncio
import hashlib
import re
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass

import aiohttp
from aiohttp import web
from yarl import URL

from kinaware.devices.phone.data import PhoneData
from kinaware.devices.phone.phyphox import PhyphoxSession
from kinaware.devices.phone.sensor_logger import PushStream, parse_batch
from kinaware.errors import KinawareError, one_line
from kinaware.settings import Settings, parsed, setting
from kinaware.web.serving import Server

MOST_BODY_BYTES = 2_000_000
#: A phone may send this many readings a second, and a burst of so many after a dead spot.
READINGS_HZ, BURST_READINGS = 5000, 200_000
#: What a request counts for by itself, which limits requests to 25 a second.
_REQUEST_READINGS = 200
_IDLE_S = 60.0
_POLL_S, _RETRY_S = 0.2, 2.0
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", re.ASCII)


@dataclass(frozen=True)
class GatewaySettings(Settings):
    host: str = setting("127.0.0.1", "Address to listen on; 0.0.0.0 lets phones reach it")
    port: int = setting(8000, "0 takes any that is free", (0, 65535))
    token: str = setting("", "What phones must send; off loopback, empty makes one up")
    phyphox: str = setting("", "Phones to poll, as `bike=192.168.1.5:8080`, separated by commas")
    most_phones: int = setting(
        32, "One more is refused until another is silent for a minute", (1, 200)
    )
    reorder_s: float = setting(2.5, "How long a batch waits for one that is late", (0.0, 30.0))
    ios_standardised: bool = setting(
        False, "Standardise Units & Frames is on, for an iPhone whose URL does not say"
    )


@dataclass
class Phone:
    name: str
    device: str = ""
    stream: PushStream | None = None
    problem: str = ""
    samples: int = 0
    heard_t: float = 0.0
    allowance: float = BURST_READINGS


class _ShownOnThePhone(web.HTTPClientError):
    """Sensor Logger shows the text of this status to its user."""

    status_code = 499


class Gateway(Server):
    """`on_data` and `on_leave` get a phone's name, on the server's thread."""

    def __init__(
        self,
        settings: GatewaySettings,
        on_data: Callable[[str, PhoneData], None],
        on_leave: Callable[[str], None],
        now_t: Callable[[], float] = time.time,
    ) -> None:
        self.phones: dict[str, Phone] = {}
        self.refused = 0
        self._settings, self._now_t = settings, now_t
        self._on_data, self._on_leave = on_data, on_leave
        self._polled = _polled_phones(settings.phyphox)
        application = web.Application(client_max_size=MOST_BODY_BYTES)
        application.router.add_post("/{any:.*}", self._on_request)
        application.cleanup_ctx.append(self._background)
        super().__init__(application, settings.token)

    async def _background(self, application: web.Application) -> AsyncIterator[None]:
        async with aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=5)) as client:
            polls = (self._poll(client, name, url) for name, url in self._polled.items())
            tasks = [asyncio.create_task(each) for each in (self._release(), *polls)]
            yield
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)

    async def _on_request(self, request: web.Request) -> web.Response:
        try:
            if not self.admits(request):
                raise web.HTTPUnauthorized(text="the token is missing or wrong")
            if "Origin" in request.headers:
                raise web.HTTPForbidden(text="web pages may not push here")
            if (request.content_length or 0) > MOST_BODY_BYTES:
                raise web.HTTPRequestEntityTooLarge(MOST_BODY_BYTES, request.content_length or 0)
            try:
                said = request.query.get("ios_standardised", str(self._settings.ios_standardised))
                standardised = parsed("ios_standardised", said, bool)
                body = await asyncio.wait_for(request.read(), 20)
                self._accept(body, request.query.get("name"), standardised)
            except KinawareError as error:
                raise web.HTTPBadRequest(text=str(error)) from None
            except (asyncio.TimeoutError, web.RequestPayloadError, ConnectionError):
                raise web.HTTPBadRequest(text="the body did not arrive whole") from None
        except web.HTTPException:
            self.refused += 1
            raise
        return web.Response(text="ok")

    def _accept(self, body: bytes, name: str | None, ios_standardised: bool) -> None:
        batch, now = parse_batch(body), time.monotonic()
        # The app's own id would follow a person from one system to the next.
        digest = hashlib.sha256(batch.device.encode(errors="replace")).hexdigest()
        name = _checked_name(name or f"phone_{digest[:8]}")
        if not batch.size and name not in self.phones:
            return  # the app's test button
        phone = self._pushing_phone(name, batch.device, now)
        phone.allowance = min(phone.allowance + READINGS_HZ * (now - phone.heard_t), BURST_READINGS)
        phone.heard_t = now
        if phone.allowance < batch.size + _REQUEST_READINGS:
            raise web.HTTPTooManyRequests(text=f"more than {READINGS_HZ} readings a second")
        phone.allowance -= batch.size + _REQUEST_READINGS
        assert phone.stream is not None
        phone.stream.ios_standardised = ios_standardised
        self._deliver(phone, phone.stream.add(batch, now))
        phone.problem = (
            "turn on Gravity and Accelerometer, or Total Acceleration" * phone.stream.lacks_gravity
        )
        if phone.problem:
            raise _ShownOnThePhone(text=phone.problem)

    def _pushing_phone(self, name: str, device: str, now: float) -> Phone:
        known = self.phones.get(name)
        if known and known.stream and known.device == device:
            return known
        if name in self._polled or (known and now - known.heard_t < _IDLE_S):
            raise web.HTTPConflict(text=f"another phone is called {name}")
        if not known and len(self.phones) >= self._settings.most_phones:
            pushing = (each for each in self.phones.values() if each.stream)
            oldest = min(pushing, key=lambda each: each.heard_t, default=None)
            if oldest is None or now - oldest.heard_t < _IDLE_S:
                raise web.HTTPTooManyRequests(text=f"more than {self._settings.most_phones} phones")
            del self.phones[oldest.name]
            self._on_leave(oldest.name)
        stream = PushStream(self._settings.reorder_s)
        self.phones[name] = Phone(name, device, stream)
        return self.phones[name]

    def _deliver(self, phone: Phone, data: PhoneData) -> None:
        if data.motion or data.fixes:
            phone.samples += len(data.motion)
            self._on_data(phone.name, data)

    async def _release(self) -> None:
        while True:
            await asyncio.sleep(_POLL_S)
            for phone in self.phones.values():
                if phone.stream:
                    self._deliver(phone, phone.stream.take(time.monotonic()))

    async def _poll(self, client: aiohttp.ClientSession, name: str, url: str) -> None:
        async def get(path: str) -> bytes:
            async with client.get(URL(url + path, encoded=True), allow_redirects=False) as response:
                response.raise_for_status()
                body = bytearray()
                async for chunk in response.content.iter_any():
                    body += chunk
                    if len(body) > 10 * MOST_BODY_BYTES:
                        raise KinawareError("its answer is too long; clear the experiment")
                return bytes(body)

        phone, started = self.phones.setdefault(name, Phone(name)), False
        while True:
            try:
                session = PhyphoxSession(await get("/config"))
                if not started:  # once only, so that its user can still pause it
                    started = bool(await get("/control?cmd=start"))
                while True:
                    data = session.read(await get(session.query()), self._now_t())
                    if data.motion:
                        phone.problem, phone.heard_t = "", time.monotonic()
                    self._deliver(phone, data)
                    await asyncio.sleep(_POLL_S)
            except KinawareError as error:
                phone.problem = f"{url}: {error}"
            except (aiohttp.ClientError, asyncio.TimeoutError, ValueError) as error:
                phone.problem = (
                    f"{url} does not answer ({one_line(error)[:80]}); allow remote access"
                )
            await asyncio.sleep(_RETRY_S)


def _checked_name(name: str) -> str:
    if len(name) > 40 or not _NAME.fullmatch(name):
        raise KinawareError("a phone's name must be up to 40 letters, digits and _, as in bike_2")
    return name


def _polled_phones(text: str) -> dict[str, str]:
    urls = {}
    for number, item in enumerate(filter(None, map(str.strip, text.split(","))), 1):
        name, _, address = item.rpartition("=")
        address = address.strip().removeprefix("http://").rstrip("/")
        if not re.fullmatch(r"([\w.-]+|\[[\da-fA-F:]+\])(:\d{1,5})?", address, re.ASCII):
            raise KinawareError(f"phyphox: {address!r} is not an address like 192.168.1.5:8080")
        if (name := _checked_name(name.strip() or f"phyphox_{number}")) in urls:
            raise KinawareError(f"phyphox: the name {name} is given twice")
        urls[name] = f"http://{address}"
    return urls
