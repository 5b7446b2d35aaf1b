"""Every use of rclpy that is private, or that differs between distros. Check it on an upgrade."""

from collections.abc import Iterator
from typing import Any

from rclpy.node import Node

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks

__all__ = [
    "PublisherEventCallbacks",
    "SubscriptionEventCallbacks",
    "given_parameters",
    "waiting_messages",
]


def given_parameters(node: Node) -> dict[str, Any]:
    """The public way to see what was given is to declare it, which would publish the secrets."""
    return {name: each.value for name, each in node._parameter_overrides.items()}


def waiting_messages(subscription: Any, most: int) -> Iterator[Any]:
    """Take messages without the executor, each turn of which costs many times what one does."""
    with subscription.handle:
        for _ in range(most):
            taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
            if not taken:
                return
            yield taken[0]
