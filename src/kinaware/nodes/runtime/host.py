"""Run nodes in this process, each on a thread of its own, until it is told to end."""

import contextlib
import gc
import importlib
import logging
import os
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import rclpy
import rclpy.logging
import yaml
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from kinaware.errors import KinawareError, blaming, one_line
from kinaware.launching.description import NodeLaunch
from kinaware.nodes.runtime.availability import recover_losses_quickly
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.signals import on_signals
from kinaware.nodes.table import node_folders

#: Before a node closes, it handles what was sent to it, for at most this long.
_DRAIN_S = 0.25
_IDLE_S = 0.02


def node_type(executable: str) -> type[KinawareNode[Any]]:
    """`gesture_node` is the class `GestureNode` in the module of that name."""
    if (folder := node_folders().get(executable)) is None:
        raise KinawareError(f"kinaware has no node {executable!r}")
    module = importlib.import_module(f"kinaware.nodes.{folder}.{executable}")
    found: type[KinawareNode[Any]] = getattr(module, executable.title().replace("_", ""))
    return found


def describe_node(executable: str) -> str:
    kind = node_type(executable)
    lines = [f"{kind.__doc__}", "", "Parameters (--ros-args -p NAME:=VALUE):"]
    rules = kind.settings_type.rules()
    return "\n".join(lines + [f"  {r.name} ({r.default!r}): {r.meaning}" for r in rules])


class _RosLog(logging.Handler):
    """Puts what the core logs on /rosout and the console, as ROS users expect."""

    def emit(self, record: logging.LogRecord) -> None:
        logger = rclpy.logging.get_logger("kinaware")
        # rclpy ties a severity to each line that calls it.
        if record.levelno >= logging.ERROR:
            logger.error(record.getMessage())
        elif record.levelno >= logging.WARNING:
            logger.warning(record.getMessage())
        else:
            logger.info(record.getMessage())


class _Spinner(threading.Thread):
    def __init__(self, node: KinawareNode[Any], on_crash: Callable[[BaseException], None]) -> None:
        super().__init__(name=node.get_name(), daemon=True)
        self._on_crash, self._stopping = on_crash, False
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)

    def run(self) -> None:
        try:
            while not self._stopping:
                self._executor.spin_once(timeout_sec=0.2)
            self._drain()
        except Exception as error:
            self._on_crash(error)

    def stop(self) -> None:
        self._stopping = True
        self._executor.wake()
        self.join(1.0)
        self._executor.shutdown(timeout_sec=0.1)

    def _drain(self) -> None:
        deadline = time.monotonic() + _DRAIN_S
        while (before := time.monotonic()) < deadline:
            self._executor.spin_once(timeout_sec=_IDLE_S)
            if time.monotonic() - before >= _IDLE_S:
                return


class Host:
    """Nodes close in waves, so that robots stop first and nothing on its way to a store is lost."""

    def __init__(self, ros_logging: bool = True) -> None:
        self.nodes: list[KinawareNode[Any]] = []
        self._ros_logging = ros_logging
        self._spinners: dict[int, _Spinner] = {}
        self._told_to_end = False
        self._crash: BaseException | None = None

    def __enter__(self) -> "Host":
        recover_losses_quickly()
        self._context = rclpy.Context()
        try:
            rclpy.init(
                args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO
            )
        except (RuntimeError, ValueError) as error:
            domain = os.environ.get("ROS_DOMAIN_ID", "0")
            raise KinawareError(
                f"ROS did not start in domain {domain}: {one_line(error)}"
            ) from None
        self._log = logging.getLogger("kinaware")
        self._handlers = self._log.handlers
        if self._ros_logging:
            self._log.handlers = [_RosLog()]
            self._log.setLevel(logging.INFO)
        if threading.current_thread() is threading.main_thread():
            on_signals(self.end)
        return self

    def __exit__(self, *raised: object) -> None:
        with contextlib.ExitStack() as steps:  # all of them run, last first, whatever fails
            steps.callback(self._context.try_shutdown)
            steps.callback(setattr, self._log, "handlers", self._handlers)
            for node in self.nodes:
                steps.callback(node.destroy_node)
            for wave in sorted({node.closing_wave for node in self.nodes}, reverse=True):
                steps.callback(self._close, [n for n in self.nodes if n.closing_wave == wave])

    def _close(self, nodes: Sequence[KinawareNode[Any]]) -> None:
        def close(node: KinawareNode[Any]) -> None:
            if spinner := self._spinners.get(id(node)):
                spinner.stop()
            node.close()

        with ThreadPoolExecutor(len(nodes)) as pool:
            list(pool.map(close, nodes))

    def add(self, launch: NodeLaunch, ros_arguments: Sequence[str] = ()) -> Any:
        kind = node_type(launch.executable)
        if ros_arguments:
            return self.add_type(kind, ros_arguments)
        with contextlib.ExitStack() as scratch:
            with blaming("the parameters' temporary file"):
                folder = Path(scratch.enter_context(tempfile.TemporaryDirectory()))
                arguments = _ros_arguments(launch, folder)
            return self.add_type(kind, arguments)

    def add_type(self, kind: type[KinawareNode[Any]], ros_arguments: Sequence[str] = ()) -> Any:
        try:
            node = kind(context=self._context, cli_args=list(ros_arguments))
        except (RuntimeError, ValueError) as error:  # from rcl, about names and arguments
            raise KinawareError(one_line(error).partition(", at ")[0]) from None
        self.nodes.append(node)
        try:
            node.set_up()
        except rclpy.exceptions.NameValidationException as error:
            raise KinawareError(one_line(error).rstrip(" ^")) from None
        return node

    def launch(self, launches: Sequence[NodeLaunch]) -> None:
        for launch in launches:
            if not self._told_to_end:
                with blaming(launch.name or launch.executable):
                    self.add(launch)

    def quieten(self) -> None:
        """Log only warnings and errors."""
        rclpy.logging.set_logger_level("", rclpy.logging.LoggingSeverity.WARN)
        self._log.setLevel(logging.WARNING)

    def end(self) -> None:
        self._told_to_end = True  # no lock here: a signal handler may have interrupted its holder

    def start(self) -> None:
        fresh = [node for node in self.nodes if id(node) not in self._spinners]
        if fresh:  # or each full collection would walk all that was imported, for some 20 ms
            gc.freeze()
        for node in reversed(fresh):  # those who listen before those who talk
            node.start()
            self._spinners[id(node)] = _Spinner(node, self._crashed)
            self._spinners[id(node)].start()

    def run(self, seconds: float = 0.0, until_finished: bool = False) -> bool:
        """Until a signal, `seconds` if not 0, or a node has finished. False after a signal."""
        if not self._told_to_end:
            self.start()
        deadline = time.monotonic() + (seconds or float("inf"))
        while not self._told_to_end and time.monotonic() < deadline:
            ended = [node for node in self.nodes if node.finished.is_set()]
            if ended and until_finished:
                break
            for node in ended:  # the others carry on
                node.finished.clear()
                if node.failure:
                    node.get_logger().error(str(node.failure))
                else:
                    node.get_logger().info("finished")
            time.sleep(0.02)
        failures = [self._crash, *(node.failure for node in self.nodes if until_finished)]
        if failure := next(filter(None, failures), None):
            raise failure
        return not self._told_to_end

    def _crashed(self, error: BaseException) -> None:
        """A robot must not go on with half of its nodes."""
        self._crash = self._crash or error
        self.end()


def _ros_arguments(launch: NodeLaunch, folder: Path) -> list[str]:
    """As launch_ros does it: parameters go through files, which rcl reads in order."""
    arguments = ["--ros-args", "-r", f"__ns:=/{launch.namespace.strip('/')}"]
    if launch.name:
        arguments += ["-r", f"__node:={launch.name}"]
    for original, new in launch.remaps:
        arguments += ["-r", f"{original}:={new}"]
    for number, content in enumerate(
        [{"/**": {"ros__parameters": launch.parameters}}, *launch.files]
    ):
        if content and content != {"/**": {"ros__parameters": {}}}:
            (path := folder / f"{number}.yaml").write_text(_quoted_yaml(content), encoding="utf-8")
            arguments += ["--params-file", str(path)]
    return arguments


def _quoted_yaml(content: object) -> str:
    """rcl has rules of its own for bare words, so all text is quoted; and it takes no aliases."""

    class Dumper(yaml.SafeDumper):
        def ignore_aliases(self, data: object) -> bool:
            return True

    Dumper.add_representer(
        str, lambda d, text: d.represent_scalar("tag:yaml.org,2002:str", text, '"')
    )
    return yaml.dump(content, Dumper=Dumper, sort_keys=False, allow_unicode=True)
