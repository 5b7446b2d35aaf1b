"""HTTP and HTTPS on one port, so that old links keep working and a firewall needs one rule."""

import asyncio
import socket
import ssl
from collections.abc import Callable

#: The first byte of every TLS handshake. No HTTP request begins with it.
_HANDSHAKE = b"\x16"
#: A connection that says nothing for this long is closed.
_PATIENCE_S = 30.0


class Doorway:
    """Looks at the first byte of each connection, and hands it to `handler` with or without TLS."""

    def __init__(
        self, handler: Callable[[], asyncio.BaseProtocol], context: ssl.SSLContext | None
    ) -> None:
        self._handler, self._context = handler, context
        self._waiting: set[asyncio.Task[None]] = set()

    async def listen(self, host: str, port: int) -> int:
        """Gives the port."""
        loop = asyncio.get_running_loop()
        self._listener = await loop.create_server(lambda: _Handover(self._take), host, port)
        return int(self._listener.sockets[0].getsockname()[1])

    async def close(self) -> None:
        self._listener.close()
        for task in self._waiting:
            task.cancel()
        await asyncio.gather(*self._waiting, return_exceptions=True)

    def _take(self, connection: socket.socket) -> None:
        task = asyncio.create_task(self._admit(connection))
        self._waiting.add(task)
        task.add_done_callback(self._waiting.discard)

    async def _admit(self, connection: socket.socket) -> None:
        loop, admitted = asyncio.get_running_loop(), False
        try:
            await asyncio.wait_for(_readable(connection), _PATIENCE_S)
            is_tls = connection.recv(1, socket.MSG_PEEK) == _HANDSHAKE
            if self._context or not is_tls:
                admitted = True  # from here on, asyncio closes it
                context = self._context if is_tls else None
                await loop.connect_accepted_socket(self._handler, connection, ssl=context)
        except (OSError, asyncio.TimeoutError):
            pass  # a browser hangs up whenever it warns about the certificate
        finally:
            if not admitted:
                connection.close()


class _Handover(asyncio.Protocol):
    """Takes a new connection's socket away from asyncio, before anything is read from it."""

    def __init__(self, take: Callable[[socket.socket], None]) -> None:
        self._take = take

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        try:
            self._take(transport.get_extra_info("socket").dup())
        finally:
            transport.close()


async def _readable(connection: socket.socket) -> None:
    loop, ready = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(connection, ready.set)
    try:
        await ready.wait()
    finally:
        loop.remove_reader(connection)
