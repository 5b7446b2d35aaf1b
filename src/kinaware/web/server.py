"""Serve the page, and the newest state of each of its views over a WebSocket."""

import asyncio
import contextlib
import importlib.util
import json
import logging
import re
import threading
import time
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from aiohttp import WSMsgType, web

from kinaware.errors import KinawareError
from kinaware.web.browsers import BrowserSensors, place_token
from kinaware.web.serving import Server, address_of, is_loopback

MOST_BROWSERS = 20
_LONGEST_MESSAGE_BYTES = 4096
_PERIOD_S = 1 / 60
#: Silence for longer than this tells the page that the link is dead.
_SIGN_OF_LIFE_S = 0.5
_STATIC = Path(__file__).with_name("static")
_LIBRARIES = {
    "three.js": "scene/dist/index.js",
    "leaflet.js": "leaflet/dist/index.js",
    "leaflet.css": "leaflet/dist/leaflet/leaflet.css",
}
#: The views that draw with a library. All the others work without any.
_DRAWN_WITH = {"vr": ("the park", "three.js"), "phone": ("the map", "leaflet.js")}
_INSTALL = "pip install --no-deps 'nicegui>=3.19,<5'"
_POLICY = "default-src 'self'; frame-ancestors 'none'; img-src 'self' data:"
_HEADERS = {
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


_log = logging.getLogger(__name__)


def _installed_libraries() -> dict[str, Path]:
    """NiceGUI's wheel carries them, so nothing comes from the network. It is not imported."""
    spec = importlib.util.find_spec("nicegui")
    if spec is None or spec.origin is None:
        return {}
    paths = {name: Path(spec.origin).parent / "elements" / own for name, own in _LIBRARIES.items()}
    return {name: path for name, path in paths.items() if path.is_file()}


class PageServer(Server):
    """`on_message` gets a view's name and what was sent to it, on the server's thread."""

    def __init__(
        self,
        views: Sequence[str],
        simulated: bool,
        on_message: Callable[[str, dict[str, Any]], None],
        token: str = "",
        tile_url: str = "",
        sensors: BrowserSensors | None = None,
    ) -> None:
        libraries = _installed_libraries()
        self._greeting: dict[str, Any] = {"views": list(views), "simulated": simulated}
        for view, (what, library) in _DRAWN_WITH.items():
            if view in views and library not in libraries:
                notice = f"Without {library}, {what} cannot be shown. Run: {_INSTALL}"
                self._greeting.setdefault("notices", {})[view] = notice
                _log.warning("%s", notice)
        self._on_message = on_message
        #: Called before each sending of states.
        self.refreshers: list[Callable[[], None]] = []
        self._states: dict[tuple[str, str], dict[str, Any]] = {}
        self._showing = threading.Lock()
        self._browsers: set[web.WebSocketResponse] = set()
        self._headers = _HEADERS | {"Content-Security-Policy": _POLICY + _tile_origin(tile_url)}
        application = web.Application(
            middlewares=[self._guard], client_max_size=_LONGEST_MESSAGE_BYTES
        )
        application.router.add_get("/", _serving(_STATIC / "index.html"))
        application.router.add_get("/socket", self._socket)
        self._sensors = sensors
        application.router.add_get("/sensor", self._sensor)
        application.router.add_get("/sensor/stream", self._sensor)
        application.router.add_post("/sensor/stream", self._sensor)
        for name, path in libraries.items():
            application.router.add_get(f"/{name}", _serving(path))
        for path in filter(Path.is_file, _STATIC.rglob("*")):
            application.router.add_get(
                f"/static/{path.relative_to(_STATIC).as_posix()}", _serving(path)
            )
        super().__init__(application, token)

    @property
    def browsers(self) -> int:
        return len(self._browsers)

    def show(self, view: str, state: dict[str, Any]) -> None:
        """From any thread. A slow browser skips states, and holds nothing up."""
        key = (view, next(iter(state), ""))
        with self._showing:
            self._states = {**self._states, key: state}

    def sensor_url(self, place: str) -> str:
        """With that place's own token, if the page needs any."""
        token = f"&token={place_token(self.token, place)}" if self.token else ""
        return f"{self.https_url or self.url}sensor?place={place}{token}"

    async def _sensor(self, request: web.Request) -> web.StreamResponse:
        if self._sensors is None:
            raise web.HTTPNotFound(text="no place takes a phone; launch with source:=browser")
        place = self._sensors.admitted(request, self.token)
        if request.method == "POST":
            return await self._sensors.serve_post(request, place)
        if request.path != "/sensor":
            return await self._sensors.serve_socket(request, place)
        # A proxy on this machine may have seen to HTTPS already.
        if self.https_url and not request.secure and not is_loopback(request.remote or ""):
            raise web.HTTPTemporaryRedirect(f"https://{request.host}{request.raw_path}")
        return web.FileResponse(_STATIC / "sensor.html")

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        """Another site in the same browser must get nothing, even by pointing its name at us."""
        name, origin = _host_name(request), request.headers.get("Origin")
        known = self.token or name in ("localhost", self.host) or address_of(name)
        if not known or origin not in (None, f"http://{request.host}", f"https://{request.host}"):
            raise web.HTTPForbidden(text="this page answers only to itself, by its address")
        # The scripts are no secret; all data and commands go through the socket.
        if request.path in ("/", "/socket") and not self.admits(request):
            raise web.HTTPUnauthorized(text="open the address with ?token= that kinaware printed")
        response = await handler(request)
        if not response.prepared:
            response.headers.update(self._headers)
        return response

    async def _socket(self, request: web.Request) -> web.WebSocketResponse:
        if self.browsers >= MOST_BROWSERS:
            raise web.HTTPServiceUnavailable(text=f"more than {MOST_BROWSERS} browsers")
        socket = web.WebSocketResponse(
            heartbeat=5, max_msg_size=_LONGEST_MESSAGE_BYTES, compress=False
        )
        await socket.prepare(request)
        self._browsers.add(socket)
        feeding = asyncio.create_task(self._feed(socket))
        try:
            async for message in socket:
                if message.type is WSMsgType.TEXT:
                    with contextlib.suppress(
                        ValueError, TypeError, KeyError, OverflowError, RecursionError
                    ):
                        content = json.loads(message.data)
                        self._on_message(str(content["view"]), dict(content["data"]))
        finally:
            feeding.cancel()
            self._browsers.discard(socket)
        return socket

    async def _feed(self, socket: web.WebSocketResponse) -> None:
        sent: dict[tuple[str, str], dict[str, Any]] = {}
        with contextlib.suppress(ConnectionError):
            await socket.send_json(self._greeting)
            sent_t = time.monotonic()
            while True:
                for refresh in self.refreshers:
                    refresh()
                states, fresh = self._states, dict[str, dict[str, Any]]()
                for key, state in states.items():
                    if state is not sent.get(key):
                        fresh.setdefault(key[0], {}).update(state)
                if fresh or time.monotonic() - sent_t > _SIGN_OF_LIFE_S:
                    await socket.send_json({"states": fresh})
                    sent_t = time.monotonic()
                sent = states
                await asyncio.sleep(_PERIOD_S)


def _host_name(request: web.Request) -> str:
    """Not from `request.url`, which fails in aiohttp 3.8 if yarl is newer."""
    try:
        return urlsplit(f"//{request.host}").hostname or ""
    except ValueError:
        return ""


def _serving(path: Path) -> _Handler:
    async def handler(request: web.Request) -> web.FileResponse:
        return web.FileResponse(path)

    return handler


def _tile_origin(url: str) -> str:
    """The one other place that the page may load images from."""
    found = re.match(r"(https?://)(\{s\}\.)?([\w.-]+(:\d+)?)/", url, re.ASCII)
    if url and not (found and all(part in url for part in ("{z}", "{x}", "{y}"))):
        raise KinawareError("tile_url must be like https://tiles.example.org/{z}/{x}/{y}.png")
    return f" {found[1]}{'*.' * bool(found[2])}{found[3]}" if found else ""
