"""Whether ROS can be used here, and if not, what is missing."""

import importlib
import os
import platform
import sys
import tempfile

from kinaware.errors import KinawareError, one_line
from kinaware.resources import config_file


def require_ros() -> None:
    if not os.environ.get("HOME"):  # rclpy.init fails with nowhere to log
        os.environ.setdefault("ROS_LOG_DIR", tempfile.gettempdir())
    try:
        importlib.import_module("rclpy.node")
    except ImportError as error:
        here = f"Python {sys.version_info[0]}.{sys.version_info[1]} on {platform.machine()}"
        raise KinawareError(
            f"this needs ROS 2, which is missing ({one_line(error)}). pip supplies it only for"
            f" Python 3.10 to 3.13 on x86-64 Linux, and this is {here} {platform.system()};"
            " install ROS 2, source it, and build kinaware with colcon. analyze, train, evaluate,"
            " convert and teach --from work without it"
        ) from None
    try:
        importlib.import_module("kinaware.msg")
    except ImportError:
        raise KinawareError(
            "ROS 2 is here, but kinaware's messages are not built for it; build kinaware with"
            " colcon and source install/setup.bash"
        ) from None


def stay_on_this_host() -> None:
    """Keep DDS discovery and traffic on loopback."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    os.environ.pop("ROS_STATIC_PEERS", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"


def recover_losses_quickly() -> None:
    """Give Fast DDS our profile, unless the user has one of their own."""
    names = {2: "FASTRTPS_DEFAULT_PROFILES_FILE", 3: "FASTDDS_DEFAULT_PROFILES_FILE"}
    if not any(name in os.environ for name in names.values()):
        version = 2 if os.environ.get("ROS_DISTRO") in ("humble", "iron", "jazzy") else 3
        os.environ[names[version]] = str(config_file(f"fastdds{version}.xml"))
