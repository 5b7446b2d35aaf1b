"""A view works only while somebody watches it."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from rclpy.clock import Clock, ClockType

from kinaware.nodes.runtime.base import KinawareNode, to_seconds
from kinaware.nodes.runtime.listener import Listener

#: A browser says every second which view it shows; `WATCHING_MS` in cards.js.
_LINGER_S = 5.0
#: While nobody watches, slow topics are emptied this often, so that their queues do not overflow.
UNWATCHED_PERIOD_S = 15.0


class Closable(Protocol):
    def close(self) -> None: ...


class Watch:
    """Calls `update` on the node's thread every `period_s`, for as long as it is renewed.

    `subscribe` is called when a watch begins. It listens to the fast topics, and gives what must
    be closed when the watch ends. Slow topics are heard all the time, through `listen`.
    """

    def __init__(
        self,
        node: KinawareNode[Any],
        period_s: float,
        update: Callable[[], None],
        subscribe: Callable[[], Sequence[Closable]] = tuple,
    ) -> None:
        #: When the present watch began, by the monotonic clock. It is infinite if there is none.
        self.began_t = math.inf
        #: When the slow topics were last emptied. What they hand over has come since.
        self.polled_t = time.monotonic()
        self._node, self._update, self._subscribe = node, update, subscribe
        self._slow: list[Listener] = []
        self._fast: Sequence[Closable] = ()
        self._until_t = -math.inf
        self._wake = node.create_guard_condition(self._begin)
        self._timer = node.create_timer(
            period_s, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        self._timer.cancel()
        node.every(UNWATCHED_PERIOD_S, self._poll)

    def listen(
        self, kind: Any, topic: str, callback: Callable[[Any], None], **options: Any
    ) -> None:
        """Its messages wait in DDS, and do not wake the node. They are taken before `update`."""
        self._slow.append(self._node.listen(kind, topic, callback, polled=True, **options))

    def renew(self) -> None:
        """From any thread."""
        self._until_t = time.monotonic() + _LINGER_S
        if self.began_t == math.inf:
            self._wake.trigger()

    def _begin(self) -> None:
        if self.began_t == math.inf:
            self.began_t, self._fast = time.monotonic(), self._subscribe()
            self._timer.reset()
            self._tick()

    def _tick(self) -> None:
        if time.monotonic() < self._until_t:
            self._poll()
            self._update()
            return
        self._timer.cancel()
        for each in self._fast:
            each.close()
        self.began_t, self._fast = math.inf, ()

    def _poll(self) -> None:
        now = time.monotonic()
        for listener in self._slow:
            listener.poll()
        self.polled_t = now


def sent_t(header: Any, polled_t: float) -> float | None:
    """When a message that has waited since `polled_t` at most was sent, by the monotonic clock.

    None if its stamp cannot be of this computer's clock.
    """
    now = time.monotonic()
    stamp_t = now - (time.time() - to_seconds(header.stamp))
    return stamp_t if polled_t <= stamp_t <= now else None
