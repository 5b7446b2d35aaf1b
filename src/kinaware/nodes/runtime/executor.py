"""An executor that costs a tenth of rclpy's for each message and each tick of a timer.

rclpy's executor builds a new wait set and a coroutine for every callback, which takes longer than
most of our callbacks do. This one keeps its wait set until the node's entities change, and calls
subscriptions and timers directly. All that is rare (services, clients, events and futures) is left
to rclpy's own code.
"""

from typing import Any

from rclpy.executors import SingleThreadedExecutor, TimeoutException
from rclpy.guard_condition import GuardCondition
from rclpy.node import Node
from rclpy.subscription import Subscription
from rclpy.timer import Timer

from kinaware.nodes.runtime.rclpy_private import KeptWaitSet, start_timer_period, take_message


class QuickExecutor(SingleThreadedExecutor):
    """For one node, and one thread that calls `turn` and in the end `release`."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._wait_set: KeptWaitSet | None = None
        #: The node has gained or lost an entity, or there is a task to run.
        self._woken = True
        self._alarm = GuardCondition(None, None, context=node.context)
        super().__init__(context=node.context)
        self.add_node(node)

    def wake(self) -> None:
        self._woken = True
        self._alarm.trigger()

    def create_task(self, *given: Any, **options: Any) -> Any:
        task = super().create_task(*given, **options)
        self.wake()
        return task

    def can_execute(self, entity: Any) -> bool:
        """Tells rclpy's code which entities are its own to serve."""
        return not isinstance(entity, Subscription | Timer) and super().can_execute(entity)

    def turn(self, timeout_s: float) -> bool:
        """Wait for work and do it, one message of each topic. False if there was none."""
        if self._woken or self._wait_set is None:
            self.release()
            self._woken = False
            self._wait_set = KeptWaitSet(self._node, self._alarm)
            self._serve_the_rare()
            return True
        timers, subscriptions, other_work = self._wait_set.wait(timeout_s)
        # A callback may destroy an entity that is ready. Those that remain are ready next turn.
        for timer in timers:
            if not self._woken and start_timer_period(timer):
                timer.callback()
        for subscription in subscriptions:
            if not self._woken and (taken := take_message(subscription)):
                subscription.callback(taken[0])
        if other_work:
            self._serve_the_rare()
        return bool(timers or subscriptions or other_work)

    def release(self) -> None:
        """Let go of the node's entities, which cannot be destroyed while they are held."""
        wait_set, self._wait_set = self._wait_set, None
        if wait_set is not None:
            wait_set.close()

    def _serve_the_rare(self) -> None:
        while True:
            try:
                handler, _, _ = self.wait_for_ready_callbacks(timeout_sec=0)
            except TimeoutException:
                return
            handler()
            if (error := handler.exception()) is not None:
                raise error
