"""The part of BlueZ's D-Bus interface that a client of Bluetooth LE devices uses.

It keeps the habits of BlueZ that trip drivers up. Each client may run one search. A device is
unknown until a search has heard it, and is not heard while it is connected. One connection is set
up at a time. A link outlives the client that made it.
"""

import asyncio
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dbus_fast import Message, MessageType, Variant
from dbus_fast.aio import MessageBus

from kinaware.sim.ble.peripherals import Peripheral

_ADAPTER_PATH = "/org/bluez/hci0"
_ADAPTER, _DEVICE = "org.bluez.Adapter1", "org.bluez.Device1"
_SERVICE, _CHARACTERISTIC = "org.bluez.GattService1", "org.bluez.GattCharacteristic1"
_OBJECTS, _PROPERTIES = "org.freedesktop.DBus.ObjectManager", "org.freedesktop.DBus.Properties"
#: The D-Bus type of each property that is not a string.
_SIGNATURES = {
    **dict.fromkeys(["Powered", "Connected", "Paired", "ServicesResolved", "Primary"], "b"),
    **dict.fromkeys(["Adapter", "Device", "Service"], "o"),
    **dict.fromkeys(["Roles", "UUIDs", "Flags"], "as"),
    "RSSI": "n",
    "Value": "ay",
}
_CONNECTION_INTERVAL_S = 0.03
_NOTIFICATIONS_PER_INTERVAL = 6
_ADVERTISING_INTERVAL_S = 0.2
_CONNECTING_S = 0.1


class _RefusalError(Exception):
    """Its arguments are the name and the text of a D-Bus error."""


@dataclass
class _Remote:
    peripheral: Peripheral
    connected: bool = False
    subscribed: bool = False
    advertised_t: float = 0.0
    waiting: list[bytes] = field(default_factory=list)

    @property
    def path(self) -> str:
        return f"{_ADAPTER_PATH}/dev_{self.peripheral.address.replace(':', '_')}"

    @property
    def service_path(self) -> str:
        return f"{self.path}/service0010"

    def characteristic_path(self, number: int) -> str:
        return f"{self.service_path}/char{0x11 + number:04x}"


class Bluez:
    """Serves `org.bluez` on the bus at `bus_address`, from a thread of its own."""

    def __init__(
        self, bus_address: str, peripherals: Sequence[Peripheral], has_adapter: bool = True
    ) -> None:
        self.has_adapter, self.powered = has_adapter, True
        #: How many connections were refused because another was being set up.
        self.collisions = 0
        self._connecting = False
        self._remotes = [_Remote(peripheral) for peripheral in peripherals]
        self._objects: dict[str, dict[str, dict[str, Variant]]] = {}
        self._searchers: set[str] = set()
        self._closing = False
        self._loop = asyncio.new_event_loop()
        self._loop.run_until_complete(self._join(bus_address))
        self._thread = threading.Thread(
            target=self._loop.run_until_complete, args=[self._run()], name="bluez", daemon=True
        )
        self._thread.start()

    @property
    def is_searching(self) -> bool:
        return bool(self._searchers)

    def is_connected(self, peripheral: Peripheral) -> bool:
        return any(each.connected for each in self._remotes if each.peripheral is peripheral)

    def close(self) -> None:
        """It leaves the bus without a word, as in a crash."""
        if not self._closing:
            self._closing = True
            self._thread.join()
            self._loop.close()

    async def _join(self, bus_address: str) -> None:
        self._bus = await MessageBus(bus_address=bus_address).connect()
        self._bus.add_message_handler(self._on_message)
        await self._bus.request_name("org.bluez")
        self._update_adapter()

    async def _run(self) -> None:
        before = time.monotonic()
        while not self._closing:
            await asyncio.sleep(_CONNECTION_INTERVAL_S)
            if not self._bus.connected:
                return
            now = time.monotonic()
            for remote in self._remotes:
                self._step(remote, now, now - before)
            self._update_adapter()
            before = now
        self._bus.disconnect()
        await self._bus.wait_for_disconnect()

    def _update_adapter(self) -> None:
        adapter = self._objects.get(_ADAPTER_PATH, {}).get(_ADAPTER)
        if not (self.has_adapter and self.powered):
            self._searchers.clear()
        if not self.has_adapter:
            self._remove(_ADAPTER_PATH)
        elif adapter is None:
            self._add(_ADAPTER_PATH, _ADAPTER, Powered=self.powered, Roles=["central"])
        elif adapter["Powered"].value != self.powered:
            self._change(_ADAPTER_PATH, _ADAPTER, Powered=self.powered)

    def _is_reachable(self, remote: _Remote) -> bool:
        peripheral = remote.peripheral
        return self.has_adapter and self.powered and peripheral.in_range and peripheral.awake

    def _step(self, remote: _Remote, now: float, elapsed_s: float) -> None:
        reachable = self._is_reachable(remote)
        if not reachable:
            self._disconnect(remote)
        remote.waiting += remote.peripheral.step(elapsed_s, remote.subscribed)
        room = round(_NOTIFICATIONS_PER_INTERVAL * elapsed_s / _CONNECTION_INTERVAL_S)
        for _ in range(0 if remote.peripheral.held_up else min(room, len(remote.waiting))):
            value = remote.waiting.pop(0)
            self._change(remote.characteristic_path(0), _CHARACTERISTIC, Value=value)
        is_due = now - remote.advertised_t > _ADVERTISING_INTERVAL_S
        if reachable and is_due and self._searchers and not remote.connected:
            remote.advertised_t = now
            self._advertise(remote)

    def _advertise(self, remote: _Remote) -> None:
        if remote.path in self._objects:
            self._change(remote.path, _DEVICE, RSSI=-60)
            return
        peripheral = remote.peripheral
        self._add(
            remote.path,
            _DEVICE,
            Adapter=_ADAPTER_PATH,
            Address=peripheral.address,
            Name=peripheral.name,
            Alias=peripheral.name,
            UUIDs=[peripheral.service],
            RSSI=-60,
            Paired=False,
            Connected=False,
            ServicesResolved=False,
        )

    def _begin_connecting(self, remote: _Remote, call: Message) -> None:
        if self._connecting:
            self.collisions += 1
            raise _RefusalError("org.bluez.Error.Failed", "Operation already in progress")
        self._connecting = True
        self._loop.call_later(_CONNECTING_S, self._end_connecting, remote, call)

    def _end_connecting(self, remote: _Remote, call: Message) -> None:
        self._connecting = False
        if self._is_reachable(remote) and remote.path in self._objects:
            self._connect(remote)
            self._bus.send(Message.new_method_return(call))
        else:
            reason = "Software caused connection abort"
            self._bus.send(Message.new_error(call, "org.bluez.Error.Failed", reason))

    def _connect(self, remote: _Remote) -> None:
        remote.connected = True
        self._change(remote.path, _DEVICE, Connected=True)
        peripheral, service = remote.peripheral, remote.service_path
        self._add(service, _SERVICE, UUID=peripheral.service, Device=remote.path, Primary=True)
        for number, (uuid, flags) in enumerate(peripheral.characteristics.items()):
            path = remote.characteristic_path(number)
            self._add(path, _CHARACTERISTIC, UUID=uuid, Service=service, Flags=flags, Value=b"")
        self._change(remote.path, _DEVICE, ServicesResolved=True)

    def _disconnect(self, remote: _Remote) -> None:
        if not remote.connected:
            return
        remote.connected, remote.subscribed, remote.waiting = False, False, []
        self._change(remote.path, _DEVICE, ServicesResolved=False, Connected=False)
        self._remove(remote.service_path)

    def _on_message(self, call: Message) -> Message | bool | None:
        """True means that the answer comes later."""
        if call.message_type != MessageType.METHOD_CALL:
            return None
        if call.member == "GetManagedObjects":
            return Message.new_method_return(call, "a{oa{sa{sv}}}", [self._objects])
        try:
            if call.interface not in self._objects.get(call.path or "", {}):
                raise _RefusalError("org.freedesktop.DBus.Error.UnknownObject", "No such object")
            if call.interface == _ADAPTER:
                self._call_adapter(call.member or "", call.sender or "")
            elif call.member == "Connect":
                self._begin_connecting(self._remote_of(call), call)
                return True
            else:
                self._call_device(self._remote_of(call), call)
        except _RefusalError as refusal:
            return Message.new_error(call, *refusal.args)
        return Message.new_method_return(call)

    def _call_adapter(self, method: str, client: str) -> None:
        if not self.powered:
            raise _RefusalError("org.bluez.Error.NotReady", "Resource Not Ready")
        if method == "StartDiscovery":
            if client in self._searchers:
                raise _RefusalError("org.bluez.Error.InProgress", "Operation already in progress")
            self._searchers.add(client)
        elif method == "StopDiscovery":
            if client not in self._searchers:
                raise _RefusalError("org.bluez.Error.Failed", "No discovery started")
            self._searchers.remove(client)

    def _remote_of(self, call: Message) -> _Remote:
        return next(each for each in self._remotes if (call.path or "").startswith(each.path))

    def _call_device(self, remote: _Remote, call: Message) -> None:
        if call.member == "Disconnect":
            self._disconnect(remote)
        elif remote.peripheral.wants_pairing:
            raise _RefusalError("org.bluez.Error.NotPermitted", "Not paired")
        elif call.member == "StartNotify" and call.path == remote.characteristic_path(0):
            remote.subscribed = True
        elif call.member == "WriteValue" and call.path == remote.characteristic_path(1):
            remote.peripheral.write(bytes(call.body[0]))
        else:
            raise _RefusalError("org.bluez.Error.NotSupported", "Operation is not supported")

    def _add(self, path: str, interface: str, **properties: Any) -> None:
        self._objects[path] = {interface: _variants(properties)}
        self._signal("/", _OBJECTS, "InterfacesAdded", "oa{sa{sv}}", [path, self._objects[path]])

    def _remove(self, top_path: str) -> None:
        for path in sorted(self._objects, reverse=True):
            if path.startswith(top_path):
                body = [path, list(self._objects.pop(path))]
                self._signal("/", _OBJECTS, "InterfacesRemoved", "oas", body)

    def _change(self, path: str, interface: str, **properties: Any) -> None:
        changed = _variants(properties)
        self._objects[path][interface].update(changed)
        self._signal(path, _PROPERTIES, "PropertiesChanged", "sa{sv}as", [interface, changed, []])

    def _signal(
        self, path: str, interface: str, name: str, signature: str, body: list[Any]
    ) -> None:
        self._bus.send(Message.new_signal(path, interface, name, signature, body))


def _variants(properties: dict[str, Any]) -> dict[str, Variant]:
    return {name: Variant(_SIGNATURES.get(name, "s"), value) for name, value in properties.items()}
