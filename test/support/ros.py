"""Real processes and a real node, for the system tests."""

import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions

from kinaware.nodes.runtime.listener import Listener
from support import wait_until


class Program:
    """An installed executable, with its output in files."""

    def __init__(self, words, folder, prefix=(), environment=None, **options):
        self._out, self._err = (folder / f"{id(self)}.{name}" for name in ("out", "err"))
        command = [*prefix, str(Path(sys.executable).with_name(words[0])), *map(str, words[1:])]
        environment = os.environ | {"ROS_LOG_DIR": str(folder / "log")} | (environment or {})
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = subprocess.Popen(
                command, stdout=out, stderr=err, env=environment, **options
            )

    @property
    def out(self):
        return self._out.read_text()

    @property
    def err(self):
        return self._err.read_text()

    def says(self, text, timeout_s=30):
        wait_until(
            lambda: text in self.err + self.out, timeout_s, lambda: f"{text!r} in {self.err}"
        )

    @property
    def page_url(self):
        self.says("page is at")
        return re.search(r"page is at (\S+)", self.err + self.out)[1]

    def ends(self, status=0, timeout_s=60):
        assert self.process.wait(timeout_s) == status, self.err
        assert "Traceback" not in self.err

    def stop(self, number=signal.SIGINT):
        self.process.send_signal(number)
        self.ends(timeout_s=2)


class Probe:
    """The test's own node, spun on a thread."""

    def __init__(self):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("probe", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.05)

    def close(self):
        self._closing = True
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()

    def collect(self, kind, topic):
        messages = []
        self.node.create_subscription(kind, topic, lambda m: messages.append(m), 5000)
        return messages

    def awaited_by_replay(self, kind, topic, folder):
        """A launch argument with which the replay waits for this node too, so it misses nothing."""
        Listener(self.node, kind, topic, lambda message: None, polled=True)
        path = folder / "awaited.yaml"
        path.write_text("/**/player:\n  ros__parameters:\n    subscribers: 2\n")
        return f"params_file:={path}"

    def publisher(self, kind, topic, best_effort=False):
        """Once it has a subscriber."""
        qos = QoSProfile(depth=5000)
        if best_effort:
            qos.reliability = ReliabilityPolicy.BEST_EFFORT
        publisher = self.node.create_publisher(kind, topic, qos)
        wait_until(publisher.get_subscription_count, what=f"a subscriber on {topic}")
        return publisher

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        assert client.wait_for_service(20), f"no service {name}"
        future = client.call_async(kind.Request(**fields))
        wait_until(future.done, what=name)
        return future.result()

    def statuses(self):
        """The newest diagnostics by name, kept up to date: message, level, and the values."""
        from diagnostic_msgs.msg import DiagnosticArray

        newest = {}

        def keep(message):
            for status in message.status:
                values = {each.key: each.value for each in status.values}
                newest[status.name] = {
                    "message": status.message,
                    "level": status.level[0],
                    **values,
                }

        self.node.create_subscription(DiagnosticArray, "/diagnostics", keep, 100)
        return newest


def seconds(stamp):
    return stamp.sec + stamp.nanosec * 1e-9


def parameters(**values):
    return ["--ros-args", *(word for k, v in values.items() for word in ("-p", f"{k}:={v}"))]
