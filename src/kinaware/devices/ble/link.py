"""A connection to one Bluetooth LE device, for a driver on an ordinary thread."""

import contextlib
import queue
import time
from typing import Any

from kinaware.devices.ble.radio import Interruption, Radio
from kinaware.errors import KinawareError

#: A first connection also reads the device's table of services, which takes some seconds.
_CONNECT_S = 15.0
#: On one adapter, so many devices may be waiting for their turn to connect.
_MOST_DEVICES = 8


class Link:
    """It receives what `characteristic` of `service` notifies or indicates.

    `expected` says what kind of device that is, as in "a thermometer".
    """

    def __init__(self, address: str, service: str, characteristic: str, expected: str) -> None:
        self.address = address
        self._service, self._characteristic, self._expected = service, characteristic, expected
        self._radio = Radio.shared()
        self._client: Any = None
        self._took_over = False
        self._interruption = Interruption()
        self._received: queue.SimpleQueue[tuple[float, bytes]] = queue.SimpleQueue()

    @property
    def is_connected(self) -> bool:
        return self._client is not None and bool(self._client.is_connected)

    def open(self) -> bool:
        """Search for some seconds, and connect. False if the device is not there."""
        if self._radio.taken.setdefault(self.address, self) is not self:
            raise KinawareError("this address is given for two sensors")
        is_open = False
        try:
            if (device := self._find()) is not None:
                timeout_s = _CONNECT_S * _MOST_DEVICES
                self._radio.run(self._connect(device), timeout_s, unless=self._interruption)
                self._radio.run(self._subscribe(), _CONNECT_S, unless=self._interruption)
                is_open = True
        finally:
            if not is_open:
                self.close()
        return is_open

    def close(self) -> None:
        if self._radio.taken.get(self.address) is self:
            del self._radio.taken[self.address]
        client, self._client = self._client, None
        if client is not None:  # also after a lost link, since bleak then frees its socket
            with contextlib.suppress(KinawareError):
                self._radio.run(client.disconnect())

    def interrupt(self) -> None:
        """Make `open` fail at once, now and from now on. Any thread may call this."""
        if not self._interruption.done():
            self._interruption.set_result(None)

    def read(self, timeout_s: float) -> list[tuple[float, bytes]]:
        """All that has arrived, each with its `time.monotonic`. It waits only for the first."""
        received = []
        with contextlib.suppress(queue.Empty):
            received.append(self._received.get(timeout=timeout_s))
            while True:
                received.append(self._received.get_nowait())
        return received

    def write(self, characteristic: str, data: bytes) -> None:
        self._radio.run(self._write(characteristic, data))

    def _find(self) -> Any:
        """BlueZ keeps the link of a process that was killed, so such a link is taken over.

        That is never tried twice in a row. After a crash of BlueZ, bleak believes in a link that
        is gone, and only a search sets it right.
        """
        left_over = None
        if not self._took_over:
            left_over = self._radio.find_connected(self.address, self._service)
        self._took_over = left_over is not None
        return left_over or self._radio.find(self.address, self._interruption)

    async def _connect(self, device: Any) -> None:
        async with self._radio.connecting:
            self._client = self._radio.bleak.BleakClient(device, timeout=_CONNECT_S)
            await self._client.connect()

    async def _subscribe(self) -> None:
        await self._client.start_notify(self._offered(self._characteristic), self._on_data)

    async def _write(self, uuid: str, data: bytes) -> None:
        characteristic = self._offered(uuid)
        confirmed = "write-without-response" not in characteristic.properties
        await self._client.write_gatt_char(characteristic, data, response=confirmed)

    def _offered(self, uuid: str) -> Any:
        if not self.is_connected:
            raise KinawareError("connection lost")
        characteristic = self._client.services.get_characteristic(uuid)
        if characteristic is None:
            raise KinawareError(f"not {self._expected}; `kinaware doctor` lists what is in range")
        return characteristic

    def _on_data(self, _characteristic: Any, data: bytearray) -> None:
        self._received.put((time.monotonic(), bytes(data)))
