"""Every use of rclpy that is private, or that differs between distros. Check it on an upgrade."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any

from rclpy.exceptions import InvalidHandle
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.waitable import NumberOfEntities

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

__all__ = [
    "KeptWaitSet",
    "PublisherEventCallbacks",
    "SubscriptionEventCallbacks",
    "given_parameters",
    "start_timer_period",
    "take_message",
    "waiting_messages",
]


def given_parameters(node: Node) -> dict[str, Any]:
    """The public way to see what was given is to declare it, which would publish the secrets."""
    return {name: each.value for name, each in node._parameter_overrides.items()}


def take_message(subscription: Any) -> tuple[Any, ...] | None:
    """The message and its details, if there is one. The subscription's handle must be held."""
    return subscription.handle.take_message(subscription.msg_type, subscription.raw)


def waiting_messages(subscription: Any, most: int) -> Iterator[Any]:
    """Take messages without a turn of the executor for each."""
    with subscription.handle:
        for _ in range(most):
            if not (taken := take_message(subscription)):
                return
            yield taken[0]


def start_timer_period(timer: Any) -> bool:
    """If the timer is due, tell it that its callback runs now."""
    if due := timer.handle.is_timer_ready():
        timer.handle.call_timer()
    return due


class KeptWaitSet:
    """Waits for the entities that a node has now, and for `alarm`. It holds them until `close`."""

    def __init__(self, node: Node, alarm: Any) -> None:
        self._held = contextlib.ExitStack()
        self._held.enter_context(node.context.handle)
        self._subscriptions = self._hold(node.subscriptions)
        self._timers = self._hold(node.timers)
        self._waitables = self._hold(node.waitables)
        services, clients = self._hold(node.services), self._hold(node.clients)
        self._guards = self._hold(node.guards)
        guards = [*self._guards, alarm]
        counts = NumberOfEntities(
            len(self._subscriptions), len(guards), len(self._timers), len(clients), len(services)
        )
        for waitable in self._waitables:
            counts += waitable.get_num_entities()
        self._set = rclpy_implementation.WaitSet(
            counts.num_subscriptions,
            counts.num_guard_conditions,
            counts.num_timers,
            counts.num_clients,
            counts.num_services,
            counts.num_events,
            node.context.handle,
        )
        self._additions = [
            (add, entity.handle)
            for add, entities in (
                (self._set.add_subscription, self._subscriptions),
                (self._set.add_timer, self._timers),
                (self._set.add_guard_condition, guards),
                (self._set.add_service, services),
                (self._set.add_client, clients),
            )
            for entity in entities
        ]
        self._by_pointer = {e.handle.pointer: e for e in (*self._subscriptions, *self._timers)}
        self._has_clients = bool(clients)

    def wait(self, timeout_s: float) -> tuple[list[Any], list[Any], bool]:
        """Gives the timers and the subscriptions that are ready, and whether anything else is."""
        wait_set, known = self._set, self._by_pointer
        wait_set.clear_entities()  # Each wait takes out those that were not ready.
        for add, handle in self._additions:
            add(handle)
        for waitable in self._waitables:
            waitable.add_to_wait_set(wait_set)
        wait_set.wait(round(timeout_s * 1e9))
        ready = wait_set.get_ready_entities
        other = bool(ready("service") or (self._has_clients and ready("client")))
        for waitable in self._waitables:
            other |= waitable.is_ready(wait_set)
        for guard in self._guards:
            if guard.handle.pointer in ready("guard_condition"):
                # Waiting has reset it. With this mark, rclpy's executor still calls it.
                other = guard._executor_triggered = True
        return (
            [known[pointer] for pointer in ready("timer") if pointer in known],
            [known[pointer] for pointer in ready("subscription") if pointer in known],
            other,
        )

    def close(self) -> None:
        self._set.destroy_when_not_in_use()
        self._held.close()

    def _hold(self, entities: Iterable[Any]) -> list[Any]:
        """Those that their callback group lets run, and that are not being destroyed."""
        held = []
        for entity in list(entities):
            with contextlib.suppress(InvalidHandle):
                if entity.callback_group.can_execute(entity):
                    self._held.enter_context(getattr(entity, "handle", entity))
                    held.append(entity)
        return held
