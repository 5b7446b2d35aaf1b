"""The commands that run ROS nodes."""

import logging
import math
import os
import secrets
import shutil
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from kinaware.cli import options
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.availability import require_ros, stay_on_this_host
from kinaware.nodes.runtime.signals import leave_on_signals

if TYPE_CHECKING:
    from kinaware.launching.description import NodeLaunch
    from kinaware.nodes.runtime.host import Host

_DEMO_SECONDS = {
    "companion": 45.0,
    "floor": 50.0,
    "gait": 50.0,
    "phone": 60.0,
    "vr": 90.0,
    "home": 125.0,
}
_PHONE_SYSTEMS = ("companion", "vr", "gait", "home")
#: Its own, so that the demo cannot drive a real robot that runs on the same machine.
_DEMO_NAMESPACE = "demo"
_SECONDS = click.FloatRange(min=0)

_log = logging.getLogger(__name__)


def new_host(ros_logging: bool = True) -> "Host":
    leave_on_signals()
    require_ros()
    from kinaware.nodes.runtime.host import Host

    return Host(ros_logging)


@click.command()
@click.argument("system", default="home")
@click.option("--seconds", type=_SECONDS, help="How long to run; 0 is until Ctrl-C.")
@click.option("--no-browser", is_flag=True, help="Open no page.")
@click.option(
    "--phone", is_flag=True, help="Use your phone as the sensor. Opens the page to the network."
)
@click.option("--host", "address", metavar="ADDRESS", help="Serve the page on this address only.")
def demo(
    system: str, seconds: float | None, no_browser: bool, phone: bool, address: str | None
) -> None:
    """Run a system on simulated sensors, or your phone, and an emulated robot.

    SYSTEM is home if it is not given, or companion with --phone.
    """
    if (
        phone
        and click.get_current_context().get_parameter_source("system") is ParameterSource.DEFAULT
    ):
        system = "companion"
    nodes = _demo_nodes(system, phone, address or ("0.0.0.0" if phone else "127.0.0.1"))
    if seconds is None:
        seconds = 0.0 if phone else _DEMO_SECONDS.get(system, 45.0)
    stay_on_this_host()
    with new_host(ros_logging=False) as host:
        from kinaware.nodes.page.narrator import Narrator

        _set_up(host, nodes)
        host.add_type(Narrator, ["--ros-args", "-r", f"__ns:=/{_DEMO_NAMESPACE}"])
        what = "Only your phone is real" if phone else "All is simulated"
        print(f"kinaware demo: {system}. {what}. Topics are under /{_DEMO_NAMESPACE}.")
        if not phone and system in _PHONE_SYSTEMS:
            own = "" if system == "home" else f" {system}"
            print(f"To try it with your own phone, run: {_own_command()} demo{own} --phone")
        for url in (node.server.secret_url for node in host.nodes if node.default_name == "page"):
            print(f"The page is at {url}", flush=True)
            if not no_browser:
                _open_browser(f"{url}#sensors" if phone else url)
        host.run(seconds)


def _demo_nodes(system: str, phone: bool, address: str) -> "list[NodeLaunch]":
    from kinaware.database import MEMORY
    from kinaware.launching.reader import launch_file, read_launch
    from kinaware.web.serving import is_loopback

    known = {each.name for each in read_launch(launch_file(system), {}).arguments}
    if phone and system not in _PHONE_SYSTEMS:
        raise KinawareError(f"--phone works with {', '.join(_PHONE_SYSTEMS)}, not with {system}")
    arguments = {"source": "browser" if phone else "sim", "namespace": _DEMO_NAMESPACE}
    arguments |= {"log_level": "warn"} | dict.fromkeys(known & {"page_host"}, address)
    arguments |= dict.fromkeys(known & {"page_port", "gateway_port"}, "0")  # any that is free
    arguments |= dict.fromkeys(known & {"remember_e_stop"}, "false")
    nodes = read_launch(launch_file(system), arguments).nodes
    for node in nodes:
        if phone:  # a visitor's steps and lessons are not the resident's
            stores = node.parameters.keys() & {"store", "taught_model"}
            node.parameters.update(dict.fromkeys(stores, MEMORY))
        if node.executable == "page_node" and not is_loopback(address):
            node.parameters["token"] = secrets.token_hex(8)  # not the kept one of the real home
    return nodes


def _own_command() -> str:
    """After `make demo`, kinaware is not on the path."""
    return (
        "kinaware" if shutil.which("kinaware") else str(Path(sys.executable).with_name("kinaware"))
    )


def _set_up(host: "Host", nodes: "list[NodeLaunch]") -> None:
    """A simulated person begins their routine when all are ready to see it."""
    from kinaware.sim.imu.motion import Epoch

    Epoch.t = math.inf
    host.launch(nodes)
    Epoch.t = time.time()


def _open_browser(url: str) -> None:
    import threading
    import webbrowser

    # Without a screen, the only browser would be one that takes over the terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & os.environ.keys():
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


@click.command()
@click.argument("system")
@click.argument("arguments", nargs=-1, metavar="[NAME:=VALUE]...")
@click.option("--show-args", "-s", is_flag=True, help="List the system's arguments.")
def launch(system: str, arguments: tuple[str, ...], show_args: bool) -> None:
    """Run a launch file's nodes in one process, until Ctrl-C."""
    from kinaware.launching.reader import launch_file, read_launch
    from kinaware.launching.unused import unused_arguments

    given = options.pairs(arguments, ":=")
    described = read_launch(launch_file(system), given)
    if show_args:
        for each in described.arguments:
            choices = f" ({', '.join(each.choices)})" if each.choices else ""
            print(f"{each.name}:={each.default or ''}\n    {each.description}{choices}")
        return
    for warning in described.warnings:
        _log.warning("%s", warning)
    if unused := unused_arguments(launch_file(system), given):
        _log.warning("ignored, given the other arguments and parameters: %s", ", ".join(unused))
    with new_host() as host:
        _set_up(host, described.nodes)
        host.run()


@click.command()
@click.argument("path", type=options.PATH)
@click.option("--topic", default="", metavar="NAME", help="Publish the sensor under this name.")
@click.option(
    "--select", multiple=True, metavar="NAME", help="Which topic, table or columns to play."
)
@click.option("--speed", "--rate", default=1.0, metavar="X", help="Times real time.")
@click.option("--loop", is_flag=True, help="Start again at the end.")
@click.option("--start", "--start-offset", default=0.0, metavar="S", help="Skip this many seconds.")
@click.option("--clock", is_flag=True, help="Publish /clock.")
@click.option("--subscribers", default=1, metavar="N", help="Wait for this many subscribers.")
@click.option("--wait", default=10.0, metavar="S", help="But no longer than this.")
@click.option("--read", multiple=True, metavar="NAME=VALUE", help="What the file does not say.")
def play(
    path: Path,
    select: tuple[str, ...],
    read: tuple[str, ...],
    start: float,
    wait: float,
    **more: object,
) -> None:
    """Publish a bag or any recording."""
    from kinaware.launching.description import NodeLaunch

    own = {"recording": str(path), "select": ",".join(select), "start_s": start, "wait_s": wait}
    own["read"] = " ".join(read)
    with new_host(ros_logging=False) as host:
        host.add(NodeLaunch("player_node", f"player_{os.getpid()}", parameters=own | more))
        host.run(until_finished=True)


@click.command()
@click.argument("bag", type=options.PATH)
@click.argument("topics", nargs=-1, metavar="[TOPIC]...")
@click.option("--seconds", type=_SECONDS, default=0.0, help="Stop after this long.")
def record(bag: Path, topics: tuple[str, ...], seconds: float) -> None:
    """Record topics, or all of them, to a new bag until Ctrl-C."""
    from kinaware.launching.description import NodeLaunch

    parameters = {"bag": str(bag), "topics": ",".join(topics)}
    with new_host(ros_logging=False) as host:
        node = host.add(
            NodeLaunch("recorder_node", f"recorder_{os.getpid()}", parameters=parameters)
        )
        _log.info("recording to %s", bag)
        host.run(seconds, until_finished=True)
    if node.failure:
        raise KinawareError(str(node.failure))
    counts = node.writer.counts
    for topic in sorted({*counts, *node.wanted}):
        print(f"{counts[topic]:9d}  {topic}")
    for topic in sorted(node.wanted - set(counts)):
        _log.warning("nothing was published on %s", topic)


COMMANDS = (demo, launch, play, record)
