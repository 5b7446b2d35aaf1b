"""The thread that runs one node's callbacks."""

import contextlib
import threading
import time
import traceback
from typing import Any

from rclpy.duration import Duration
from std_msgs.msg import String

from kinaware.errors import one_line
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.executor import QuickExecutor

#: A node's last word when it crashes. The companion stops the robot on hearing it.
FAILURE_TOPIC = "node_failed"

#: Before a node closes, it handles what was sent to it, for at most this long.
_DRAIN_S = 0.25
_IDLE_S = 0.02
_LAST_WORD_TIMEOUT = Duration(nanoseconds=200_000_000)


class Spinner(threading.Thread):
    """It ends at the first exception, which is then in `crash`."""

    def __init__(self, node: KinawareNode[Any]) -> None:
        super().__init__(name=node.get_name(), daemon=True)
        self.crash: Exception | None = None
        self._node, self._stopping = node, False
        # Made now, so that its subscribers have found it by the time that it is needed.
        self._failures = node.create_publisher(String, FAILURE_TOPIC, 1)
        self._executor = QuickExecutor(node)

    def run(self) -> None:
        try:
            while not self._stopping:
                self._executor.turn(timeout_s=1.0)
            self._drain()
        except Exception as error:
            self._announce(error)
            self.crash = error
        finally:
            self._executor.release()

    def stop(self) -> None:
        self._stopping = True
        self._executor.wake()
        self.join(1.0)
        self._executor.shutdown(timeout_sec=0.1)

    def _drain(self) -> None:
        deadline = time.monotonic() + _DRAIN_S
        while time.monotonic() < deadline and self._executor.turn(_IDLE_S):
            pass

    def _announce(self, error: Exception) -> None:
        with contextlib.suppress(Exception):  # ROS itself may be what has failed.
            self._failures.publish(String(data=self._node.get_name()))
            details = "".join(traceback.format_exception(error)).rstrip()
            self._node.get_logger().error(f"crashed: {one_line(error)}\n{details}")
            self._failures.wait_for_all_acked(_LAST_WORD_TIMEOUT)
