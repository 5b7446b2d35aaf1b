"""An aiohttp server on a thread of its own, which needs a token anywhere but on loopback."""

import asyncio
import contextlib
import errno
import hmac
import inspect
import ipaddress
import os
import re
import secrets
import socket
import ssl
import struct
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import aiohttp
from aiohttp import web

from kinaware.errors import KinawareError, one_line
from kinaware.web.doorway import Doorway

_GET_ADDRESS = 0x8915  # Linux's SIOCGIFADDR
_TOKEN = re.compile(r"[\w-]{8,200}", re.ASCII)
_SELF_TEST_S = 20.0  # only a fault takes this long, even on a busy small computer

# How long open connections may hold up the end. The runner takes it only since aiohttp 3.9.
_SHUTDOWN_S = 0.2
_RUNNER_TAKES_IT = "shutdown_timeout" in inspect.signature(web.BaseRunner).parameters
_RUNNER_OPTIONS: dict[str, Any] = {"shutdown_timeout": _SHUTDOWN_S} if _RUNNER_TAKES_IT else {}


class Server:
    def __init__(self, application: web.Application, token: str = "") -> None:
        if token and not _TOKEN.fullmatch(token):
            raise KinawareError("token must be 8 or more letters, digits, - and _")
        #: `url` is for logs and diagnostics, which others can read. `secret_url` has the token.
        self.url = self.secret_url = self.host = ""
        #: Given the host's name in `url`, this may give what HTTPS needs, on the same port.
        self.secure: Callable[[str], ssl.SSLContext | None] = lambda name: None
        #: Like `url`, but empty without HTTPS.
        self.https_url = ""
        #: Where a token that was made up is kept, so that a browser's link outlives a restart.
        self.token_file: Path | None = None
        self.token, self.loop = token, asyncio.new_event_loop()
        self._thread = threading.Thread(target=self.loop.run_forever, name="http", daemon=True)
        self._runner = web.AppRunner(application, access_log=None, **_RUNNER_OPTIONS)

    @property
    def is_local(self) -> bool:
        """No other device can reach it."""
        return is_loopback(self.host)

    def open(self, host: str, port: int, or_any: bool = False) -> None:
        """Port 0 takes any that is free. Off loopback, a token is made up if none was given."""
        self.host = host = host or "127.0.0.1"
        if not self.is_local:
            self.token = self.token or _made_up_token(self.token_file)
        if self._runner.server is None:
            self._set_up()
        assert self._runner.server is not None
        name = _own_address() if host in ("0.0.0.0", "::") else host
        context = self.secure(name)
        self._doorway = Doorway(self._runner.server, context)
        try:
            bound_port = self.loop.run_until_complete(self._doorway.listen(host, port))
        except (OSError, UnicodeError) as error:
            code = getattr(error, "errno", None) or 0
            if or_any and code == errno.EADDRINUSE:
                self.open(host, 0)
                return
            cause = os.strerror(code) if code > 0 else "no such address"
            raise KinawareError(f"cannot serve on {host}:{port}: {cause}; choose another") from None
        address = f"[{name}]:{bound_port}" if ":" in name else f"{name}:{bound_port}"
        self.url = f"http://{address}/"
        self.https_url = f"https://{address}/" if context else ""
        self.secret_url = self.url + f"?token={self.token}" * bool(self.token)
        self._thread.start()

    def _set_up(self) -> None:
        """A server can listen and yet answer nobody, so it must answer one request first."""
        try:
            self.loop.run_until_complete(self._runner.setup())
            self.loop.run_until_complete(asyncio.wait_for(self._self_test(), _SELF_TEST_S))
        except Exception as error:
            raise KinawareError(
                f"the web server did not start with aiohttp {aiohttp.__version__}:"
                f" {one_line(error)}"
            ) from None

    async def _self_test(self) -> None:
        """Over a socket pair, which no firewall sees. A refusal is an answer too."""
        assert self._runner.server is not None
        ours, theirs = socket.socketpair()
        with ours:
            ours.setblocking(False)
            await self.loop.connect_accepted_socket(self._runner.server, theirs)
            request = b"OPTIONS / HTTP/1.0\r\nHost: localhost:80\r\n\r\n"
            await self.loop.sock_sendall(ours, request)
            answer = b""
            while more := await self.loop.sock_recv(ours, 4096):  # until the server hangs up
                answer += more
        if not re.match(rb"HTTP/\S+ [234]", answer):
            status = answer.partition(b"\r")[0].decode(errors="replace")
            raise KinawareError(f"its answer to a request was {status or 'nothing'}")

    def admits(self, request: web.Request) -> bool:
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        offers = (request.query.get("token", ""), bearer)
        own = self.token.encode()
        return not own or any(hmac.compare_digest(o.encode(errors="replace"), own) for o in offers)

    def close(self) -> None:
        if self._thread.is_alive():
            with contextlib.suppress(Exception):
                asyncio.run_coroutine_threadsafe(self._shut_down(), self.loop).result(0.6)
            self.loop.call_soon_threadsafe(self.loop.stop)
            self._thread.join(0.2)

    async def _shut_down(self) -> None:
        await self._doorway.close()
        if not _RUNNER_TAKES_IT and self._runner.server is not None:
            await self._runner.server.shutdown(_SHUTDOWN_S)
        await self._runner.cleanup()


def _made_up_token(path: Path | None) -> str:
    """If the file cannot be used, the token lasts for this run."""
    token = secrets.token_hex(8)
    if path is not None:
        with contextlib.suppress(OSError, ValueError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(0o600)
            if _TOKEN.fullmatch(kept := path.read_text().strip()):
                return kept
            path.write_text(token)
    return token


def address_of(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := address_of(host)) and address.is_loopback)


def _own_address() -> str:
    """That of the first interface which another device could reach."""
    import fcntl

    with socket.socket() as probe:
        for _, name in socket.if_nameindex():
            with contextlib.suppress(OSError):
                answer = fcntl.ioctl(probe, _GET_ADDRESS, struct.pack("256s", name.encode()))
                if not is_loopback(address := socket.inet_ntoa(answer[20:24])):
                    return address
    return "127.0.0.1"
