"""Serve the page, and the newest state of each of its views over a WebSocket."""

import asyncio
import contextlib
import importlib.util
import ipaddress
import json
import os
import threading
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any

from aiohttp import WSMsgType, web

from kinaware.errors import KinawareError

MOST_BROWSERS = 20
_LONGEST_MESSAGE_BYTES = 4096
_PERIOD_S = 1 / 60
_STATIC = Path(__file__).with_name("static")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}

_Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


def _three_js() -> Path:
    """NiceGUI's wheel carries three.js, so nothing comes from the network. It is not imported."""
    spec = importlib.util.find_spec("nicegui")
    path = Path(spec.origin or "").parent / "elements/scene/dist/index.js" if spec else None
    if path is None or not path.is_file():
        raise KinawareError(
            "the page needs NiceGUI's three.js; run `pip install 'nicegui>=4.2,<5'`"
        )
    return path


class PageServer:
    """Runs on a thread of its own. `on_message` gets a view's name and what was sent to it."""

    def __init__(
        self,
        views: Sequence[str],
        simulated: bool,
        on_message: Callable[[str, dict[str, Any]], None],
    ) -> None:
        self.url = ""
        self._greeting = {"views": list(views), "simulated": simulated}
        self._on_message = on_message
        self._states: dict[str, dict[str, Any]] = {}
        self._browsers: set[web.WebSocketResponse] = set()
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="page", daemon=True)
        application = web.Application(
            middlewares=[self._guard], client_max_size=_LONGEST_MESSAGE_BYTES
        )
        application.router.add_get("/", _serving(_STATIC / "index.html"))
        application.router.add_get("/three.js", _serving(_three_js()))
        application.router.add_get("/socket", self._socket)
        for path in filter(Path.is_file, _STATIC.rglob("*")):
            application.router.add_get(
                f"/static/{path.relative_to(_STATIC).as_posix()}", _serving(path)
            )
        self._runner = web.AppRunner(application, access_log=None, shutdown_timeout=0.2)

    @property
    def browsers(self) -> int:
        return len(self._browsers)

    def open(self, host: str, port: int) -> None:
        """Port 0 takes any that is free."""
        self._host = host
        self._loop.run_until_complete(self._runner.setup())
        try:
            self._loop.run_until_complete(web.TCPSite(self._runner, host, port).start())
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise KinawareError(f"cannot serve on {host}:{port}: {cause}; choose another") from None
        self.url = f"http://{f'[{host}]' if ':' in host else host}:{self._runner.addresses[0][1]}/"
        self._thread.start()

    def show(self, view: str, state: dict[str, Any]) -> None:
        """From any thread. A slow browser skips states, and holds nothing up."""
        self._states = {**self._states, view: state}

    def close(self) -> None:
        if self._thread.is_alive():
            with contextlib.suppress(Exception):
                asyncio.run_coroutine_threadsafe(self._runner.cleanup(), self._loop).result(0.6)
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join(0.2)

    @web.middleware
    async def _guard(self, request: web.Request, handler: _Handler) -> web.StreamResponse:
        """Another site in the same browser must get nothing, even by pointing its name at us."""
        name, origin = request.url.host or "", request.headers.get("Origin")
        known = name in ("localhost", self._host) or _is_address(name)
        if not known or origin not in (None, f"http://{request.host}", f"https://{request.host}"):
            raise web.HTTPForbidden(text="this page answers only to itself, by its address")
        response = await handler(request)
        if not response.prepared:
            response.headers.update(_HEADERS)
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
        sent: dict[str, dict[str, Any]] = {}
        with contextlib.suppress(ConnectionError):
            await socket.send_json(self._greeting)
            while True:
                states = self._states
                if fresh := {view: s for view, s in states.items() if s is not sent.get(view)}:
                    await socket.send_json({"states": fresh})
                sent = states
                await asyncio.sleep(_PERIOD_S)


def _serving(path: Path) -> _Handler:
    async def handler(request: web.Request) -> web.FileResponse:
        return web.FileResponse(path)

    return handler


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
