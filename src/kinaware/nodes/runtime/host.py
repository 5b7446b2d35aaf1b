"""Run nodes in this process, each on a thread of its own, until it is told to end."""

import contextlib
import gc
import importlib
import logging
import os
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import rclpy
import rclpy.logging
from rclpy.signals import SignalHandlerOptions

from kinaware.database import store_path
from kinaware.errors import KinawareError, blaming, one_line
from kinaware.launching.description import NodeLaunch
from kinaware.nodes.runtime.availability import recover_losses_quickly
from kinaware.nodes.runtime.base import KinawareNode
from kinaware.nodes.runtime.hosted import Hosted
from kinaware.nodes.runtime.ros_arguments import ros_arguments as arguments_of
from kinaware.nodes.runtime.signals import on_signals
from kinaware.nodes.table import node_folders

_TEND_PERIOD_S = 0.05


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


class Host:
    """A node that crashes is closed, and started again if its launch says so. The others go on.

    At the end nodes close in waves, so that robots stop first and nothing on its way to a store
    is lost.
    """

    def __init__(self, ros_logging: bool = True) -> None:
        self._hosted: list[Hosted] = []
        self._ros_logging = ros_logging
        self._told_to_end = False

    @property
    def nodes(self) -> list[Any]:
        """Those that are up."""
        return [node for each in self._hosted if (node := each.node) is not None]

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
            steps.callback(self._destroy_nodes)
            waves = [each.node.closing_wave if each.node else 0 for each in self._hosted]
            for wave in sorted(set(waves), reverse=True):
                own = [each for each, its in zip(self._hosted, waves, strict=True) if its == wave]
                steps.callback(_close_together, own)

    def _destroy_nodes(self) -> None:
        for node in self.nodes:
            node.destroy_node()

    def add(self, launch: NodeLaunch, ros_arguments: Sequence[str] = ()) -> Any:
        """Set a node up, and give it. `ros_arguments` take the place of those of `launch`."""
        kind = node_type(launch.executable)
        if ros_arguments:
            return self.add_type(kind, ros_arguments)
        name = launch.name or launch.executable
        self._hosted.append(Hosted(name, partial(self._from_launch, kind, launch), launch.respawn))
        return self._hosted[-1].set_up()

    def add_type(self, kind: type[KinawareNode[Any]], ros_arguments: Sequence[str] = ()) -> Any:
        make = partial(self._made, kind, ros_arguments)
        self._hosted.append(Hosted(kind.default_name, make, respawn=False))
        return self._hosted[-1].set_up()

    def _from_launch(self, kind: type[KinawareNode[Any]], launch: NodeLaunch) -> KinawareNode[Any]:
        with contextlib.ExitStack() as scratch:
            with blaming("the parameters' temporary file"):
                folder = Path(scratch.enter_context(tempfile.TemporaryDirectory()))
                arguments = arguments_of(launch, folder)
            return self._made(kind, arguments)

    def _made(self, kind: type[KinawareNode[Any]], arguments: Sequence[str]) -> KinawareNode[Any]:
        try:
            node = kind(context=self._context, cli_args=list(arguments))
        except (RuntimeError, ValueError) as error:  # from rcl, about names and arguments
            raise KinawareError(one_line(error).partition(", at ")[0]) from None
        with contextlib.ExitStack() as unless_set_up:
            unless_set_up.callback(node.destroy_node)
            unless_set_up.callback(node.close)
            try:
                node.set_up()
            except rclpy.exceptions.NameValidationException as error:
                raise KinawareError(one_line(error).rstrip(" ^")) from None
            unless_set_up.pop_all()
        return node

    def launch(self, launches: Sequence[NodeLaunch]) -> None:
        """Set all up. A refusal ends the launch, unless that would leave falls unwatched."""
        watches_falls = any(launch.executable == "care_node" for launch in launches)
        data_folder = f"{store_path('', '')}{os.sep}"
        for launch in launches:
            if self._told_to_end:
                return
            if launch.log_level:
                self.set_log_level(launch.log_level)
            try:
                with blaming(launch.name or launch.executable):
                    self.add(launch)
            except KinawareError as error:
                # A bad argument is seen by whoever typed it. But what kinaware stored may be found
                # damaged after a power cut, when the home starts with nobody there to mend it.
                if not (watches_falls and launch.respawn and data_folder in str(error)):
                    raise
                self._log.error("%s; the other nodes start without it", error)

    def set_log_level(self, name: str) -> None:
        """One of ROS's names, for the whole process."""
        severity = rclpy.logging.get_logging_severity_from_string(name)
        rclpy.logging.set_logger_level("", severity)
        self._log.setLevel(int(severity))  # ROS numbers its levels as Python does.

    def end(self) -> None:
        self._told_to_end = True  # no lock here: a signal handler may have interrupted its holder

    def start(self) -> None:
        gc.freeze()  # Or each full collection would walk all that was imported, for some 20 ms.
        for each in reversed(self._hosted):  # Those who listen start before those who talk.
            each.start()

    def run(self, seconds: float = 0.0, until_finished: bool = False) -> bool:
        """Until a signal, `seconds` if not 0, or a node has finished. False after a signal."""
        if not self._told_to_end:
            self.start()
        deadline = time.monotonic() + (seconds or float("inf"))
        while not self._told_to_end and time.monotonic() < deadline:
            if until_finished and self._one_has_ended():
                break
            if not until_finished:
                self._tend()
            time.sleep(_TEND_PERIOD_S)
        return not self._told_to_end

    def _one_has_ended(self) -> bool:
        for each in self._hosted:
            if each.crash:
                raise KinawareError(f"ended by a crash: {one_line(each.crash)}")
        for node in self.nodes:
            if node.failure:
                raise node.failure
        return any(node.finished.is_set() for node in self.nodes)

    def _tend(self) -> None:
        for each in self._hosted:
            each.tend()
        if self._hosted and all(each.gone for each in self._hosted):
            raise KinawareError("every node has crashed")
        for node in self.nodes:
            if node.finished.is_set():  # The others carry on.
                node.finished.clear()
                if node.failure:
                    node.get_logger().error(str(node.failure))
                else:
                    node.get_logger().info("finished")


def _close_together(hosted: Sequence[Hosted]) -> None:
    with ThreadPoolExecutor(len(hosted)) as pool:
        list(pool.map(Hosted.close, hosted))
