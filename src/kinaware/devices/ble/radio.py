"""The one event loop, and the one search, that all Bluetooth LE devices of a process share.

bleak holds one D-Bus connection for each event loop, and BlueZ allows each connection one search.
"""

import asyncio
import concurrent.futures
import contextlib
import logging
import threading
from collections.abc import Coroutine, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from kinaware.errors import KinawareError, one_line

#: A search is ended and begun again this often, so that it outlives a restart of BlueZ.
SEARCH_S = 4.0
#: BlueZ answers at once unless it has to wait for a device.
ANSWER_S = 5.0

_NO_BLUEZ = "BlueZ is not running; run `sudo systemctl start bluetooth`"
_STUCK = "BlueZ does not answer; run `sudo systemctl restart bluetooth`"
_NOT_PAIRED = "it answers only a paired computer; pair it once with `bluetoothctl`"
#: By the name of bleak's reason, of a GATT error, or of a D-Bus error.
_CURES = {
    "NO_BLUETOOTH": "there is no Bluetooth adapter; plug one in",
    "NO_BLE_CENTRAL_ROLE": "the adapter has no Bluetooth LE; plug in one of version 4.0 or later",
    "POWERED_OFF": "Bluetooth is switched off; run `bluetoothctl power on`",
    "INSUFFICIENT_AUTHENTICATION": _NOT_PAIRED,
    "INSUFFICIENT_AUTHORIZATION": _NOT_PAIRED,
    "INSUFFICIENT_ENCRYPTION": _NOT_PAIRED,
    "org.bluez.Error.NotPermitted": _NOT_PAIRED,
    "org.freedesktop.DBus.Error.ServiceUnknown": _NO_BLUEZ,
    "org.freedesktop.DBus.Error.NameHasNoOwner": _NO_BLUEZ,
    "org.freedesktop.DBus.Error.NoReply": _NO_BLUEZ,
    "org.freedesktop.systemd1.NoSuchUnit": _NO_BLUEZ,
    "org.freedesktop.DBus.Error.UnknownObject": "BlueZ has lost track of it; searching again",
    "org.freedesktop.DBus.Error.AccessDenied": (
        "no permission; run `sudo usermod -aG bluetooth $USER` and log in again"
    ),
}

_Result = TypeVar("_Result")
#: Giving it a result ends the waits that were given it.
Interruption = concurrent.futures.Future[None]


@dataclass(frozen=True)
class Seen:
    """A device in range. `services` are the UUIDs that it announces."""

    address: str
    name: str
    services: frozenset[str]


def load_bleak() -> Any:
    try:
        import bleak
    except ImportError:
        raise KinawareError("bleak is not installed; run `pip install bleak`") from None
    if not hasattr(bleak, "BleakAdapter"):
        raise KinawareError("bleak is too old; run `pip install --upgrade bleak`")
    return bleak


class Radio:
    """Runs bleak on a thread of its own. Get it with `Radio.shared`."""

    _instance: "Radio | None" = None
    _instance_lock = threading.Lock()

    @classmethod
    def shared(cls) -> "Radio":
        with cls._instance_lock:
            cls._instance = cls._instance or cls()
            return cls._instance

    def __init__(self) -> None:
        self.bleak = load_bleak()
        # It would warn again at each retry, of failures that the drivers report once.
        logging.getLogger("bleak").addHandler(logging.NullHandler())
        #: The addresses that drivers have taken. BlueZ would let two of them share a device.
        self.taken: dict[str, object] = {}
        #: Many adapters can set up only one connection at a time.
        self.connecting = asyncio.Lock()
        self._loop = asyncio.new_event_loop()
        #: What each caller of `find` waits on, and the address that it wants.
        self._wanted: dict[asyncio.Future[Any], str] = {}
        self._wanted_changed = asyncio.Event()
        self._search: asyncio.Task[None] | None = None
        threading.Thread(target=self._loop.run_forever, name="bluetooth", daemon=True).start()

    def run(
        self,
        work: Coroutine[Any, Any, _Result],
        timeout_s: float = ANSWER_S,
        too_late: str = "no answer in time; bring it nearer",
        unless: Interruption | None = None,
    ) -> _Result:
        """Do `work` on the loop and wait for it. Any failure becomes a `KinawareError`."""
        future = asyncio.run_coroutine_threadsafe(asyncio.wait_for(work, timeout_s), self._loop)
        if unless is not None:
            either: list[concurrent.futures.Future[Any]] = [future, unless]
            concurrent.futures.wait(either, return_when=concurrent.futures.FIRST_COMPLETED)
            if future.cancel():
                raise KinawareError("interrupted")
        try:
            return future.result()
        except asyncio.TimeoutError:
            raise KinawareError(too_late) from None
        except Exception as error:
            raise KinawareError(_explain(error)) from None

    def find(self, address: str, unless: Interruption) -> Any:
        """bleak's handle of the device, or None if one search does not find it."""
        return self.run(self._find(address), 2 * SEARCH_S + ANSWER_S, _STUCK, unless)

    def find_connected(self, address: str, service: str) -> Any:
        """Likewise, among the devices that BlueZ is connected to. No search hears those."""
        connected = self.run(self._connected([service]), too_late=_STUCK)
        return next((device for device in connected if device.address == address), None)

    def survey(self, seconds: float, services: Sequence[str]) -> list[Seen]:
        """All that announces itself, and whatever is connected and has one of `services`."""
        return self.run(self._survey(seconds, services), seconds + ANSWER_S, _STUCK)

    async def _connected(self, services: Sequence[str]) -> list[Any]:
        adapter = await self.bleak.BleakAdapter.get()
        return list(await adapter.get_connected_devices(services))

    async def _find(self, address: str) -> Any:
        found = self._loop.create_future()
        self._wanted[found] = address
        try:
            if self._search is None or self._search.done():
                self._search = asyncio.create_task(self._search_for_wanted())
            return await found
        finally:
            del self._wanted[found]
            self._wanted_changed.set()

    def _waiting(self) -> list["asyncio.Future[Any]"]:
        return [found for found in self._wanted if not found.done()]

    async def _search_for_wanted(self) -> None:
        while self._waiting():
            # Whoever joins during a search gets the whole of the next one too.
            from_the_start = self._waiting()
            try:
                # It has no time limit. Cut off half begun, it would block all later searches.
                await self._search_once()
            except Exception as error:
                for found in self._waiting():
                    found.set_exception(error)
            for found in from_the_start:
                if not found.done():
                    found.set_result(None)

    async def _search_once(self) -> None:
        async with self.bleak.BleakScanner(self._on_seen):
            with contextlib.suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._nobody_waits(), SEARCH_S)

    def _on_seen(self, device: Any, _advertisement: Any) -> None:
        for found in self._waiting():
            if self._wanted[found] == device.address:
                found.set_result(device)

    async def _nobody_waits(self) -> None:
        while self._waiting():
            self._wanted_changed.clear()
            await self._wanted_changed.wait()

    async def _survey(self, seconds: float, services: Sequence[str]) -> list[Seen]:
        seen = {
            device.address: Seen(device.address, device.name or "", frozenset([service]))
            for service in services
            for device in await self._connected([service])
        }
        heard = await self.bleak.BleakScanner.discover(seconds, return_adv=True)
        for device, advertisement in heard.values():
            announced = frozenset(advertisement.service_uuids)
            seen[device.address] = Seen(device.address, device.name or "", announced)
        return [seen[address] for address in sorted(seen)]


def _explain(error: Exception) -> str:
    if isinstance(error, FileNotFoundError | ConnectionRefusedError):
        return "there is no system D-Bus, so Bluetooth cannot be reached; install and start bluez"
    code = getattr(error, "reason", None) or getattr(error, "code", None)
    name = getattr(code, "name", "") or getattr(error, "dbus_error", "")
    return _CURES.get(name) or one_line(error)
