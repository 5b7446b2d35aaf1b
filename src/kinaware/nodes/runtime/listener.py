"""A subscription that hears reliable and best-effort publishers alike."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from kinaware.nodes.runtime.rclpy_private import SubscriptionEventCallbacks, waiting_messages

#: Messages that may wait on a sensor's topic: some seconds' worth, even in a fast replay.
DEEP = 5000
#: While a polled topic is silent, its publishers are counted this often.
_COUNT_PERIOD_S = 0.4
#: One publisher may take another's place between two counts, which is noticed within this time.
_FIT_PERIOD_S = 3.0


class _Unscheduled(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False

    def beginning_execution(self, entity: Any) -> bool:
        return False

    def ending_execution(self, entity: Any) -> None:
        """Nothing ever began."""


class Listener:
    """Reliable, so that nothing is lost, until a publisher turns up that offers less."""

    def __init__(
        self,
        node: Node,
        kind: Any,
        topic: str,
        callback: Callable[[Any], None],
        depth: int = 10,
        raw: bool = False,
        latched: bool = False,
        gather_s: float = 0.0,
        on_gathered: Callable[[], None] | None = None,
        polled: bool = False,
    ) -> None:
        """`on_gathered` is called `gather_s` after a message, when all there are have been taken.

        If `polled`, messages wait for `poll`, and do not wake the node.
        """
        self._group = _Unscheduled() if polled else None
        self._gather_s, self._on_gathered = gather_s, on_gathered
        self._node, self._kind, self._callback = node, kind, callback
        self.topic: str = node.resolve_topic_name(topic)
        self._given_topic, self._depth, self._raw = topic, depth, raw
        self.reliable, self.latched = True, latched
        self._subscription: Any = None
        self._publishers, self._counted_t, self._next_fit_t = 0, 0.0, 0.0
        self._fit_publishers()

    def _fit_publishers(self, event: Any = None) -> None:
        offers = [each.qos_profile for each in self._node.get_publishers_info_by_topic(self.topic)]
        before = (self.reliable, self.latched)
        self.reliable &= all(qos.reliability != ReliabilityPolicy.BEST_EFFORT for qos in offers)
        self.latched &= all(qos.durability != DurabilityPolicy.VOLATILE for qos in offers)
        if self._subscription is not None:
            # The graph does not show the publisher that caused the event yet.
            if event and before == (self.reliable, self.latched):
                self.reliable = self.latched = False
            if before == (self.reliable, self.latched):
                return
            self._node.destroy_subscription(self._subscription)
        qos = QoSProfile(depth=self._depth)
        if not self.reliable:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        if self.latched:
            qos.durability = DurabilityPolicy.TRANSIENT_LOCAL
        events = SubscriptionEventCallbacks(
            incompatible_qos=None if self._group else self._fit_publishers,
            use_default_callbacks=False,
        )
        self._subscription = self._node.create_subscription(
            self._kind,
            self._given_topic,
            self._gather if self._on_gathered else self._callback,
            qos,
            raw=self._raw,
            event_callbacks=events,
            callback_group=self._group,
        )

    def close(self) -> None:
        self._node.destroy_subscription(self._subscription)

    def poll(self) -> None:
        """Take all that is there."""
        taken = False
        for message in waiting_messages(self._subscription, self._depth):
            taken = True
            self._callback(message)
        # The executor does not tell an unscheduled subscription of a publisher that offers less.
        if self._group and not taken and time.monotonic() - self._counted_t > _COUNT_PERIOD_S:
            self._look_at_publishers()

    def _look_at_publishers(self) -> None:
        """Counting them is quick. Reading what they offer is not, so it is done less often."""
        self._counted_t, count = time.monotonic(), self._node.count_publishers(self.topic)
        if count and (count != self._publishers or self._counted_t > self._next_fit_t):
            self._next_fit_t = self._counted_t + _FIT_PERIOD_S
            self._fit_publishers()
        self._publishers = count

    def _gather(self, first: Any) -> None:
        """Waking for a message costs many times what taking one more does."""
        self._callback(first)
        if self._gather_s:
            time.sleep(self._gather_s)
        self.poll()
        if self._on_gathered:
            self._on_gathered()
