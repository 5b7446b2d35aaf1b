"""Where the launch files, the configuration and the message definitions are."""

import os
import sys
from pathlib import Path

from kinaware.errors import KinawareError


def share_folder() -> Path:
    """The checkout, or `share/kinaware` of the prefix that pip or colcon installed into."""
    for parent in Path(__file__).absolute().parents:
        if (parent / "src/kinaware/resources.py").is_file() and (parent / "launch").is_dir():
            return parent
        if (parent / "share/kinaware/launch").is_dir():
            return parent / "share/kinaware"
    for prefix in prefixes():
        if (prefix / "share/kinaware/launch").is_dir():
            return prefix / "share/kinaware"
    raise KinawareError("share/kinaware is missing from this installation; install it again")


def config_file(name: str) -> Path:
    return share_folder() / "config" / name


def prefixes() -> list[Path]:
    """Where ROS packages may be installed: the sourced workspaces, then this Python's own."""
    sourced = os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)
    return [Path(prefix) for prefix in (*sourced, sys.prefix) if prefix]
