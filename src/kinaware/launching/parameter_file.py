"""Check a ROS parameter file, so that its faults get a plain message before rcl sees it."""

import logging
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError, blaming
from kinaware.files import read_yaml

_log = logging.getLogger(__name__)


def read_parameter_file(path: Path) -> dict[str, Any]:
    content = read_yaml(path)
    with blaming(path):
        return {
            name: {"ros__parameters": values} for name, values in _sections(content, "") if values
        }


def warn_of_unused_sections(path: Path, content: dict[str, Any], nodes: Sequence[str]) -> None:
    """`nodes` are full names. A section for a node that does not exist would do nothing."""
    for section in content:
        pattern = re.escape("/" + section.lstrip("/"))
        pattern = pattern.replace(r"/\*\*", "(/[^/]+)*").replace(r"\*", "[^/]+")
        if not any(re.fullmatch(pattern, node) for node in nodes):
            _log.warning("%s: no node is called %s; running: %s", path, section, ", ".join(nodes))


def _sections(content: dict[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for key, value in content.items():
        if key == "ros__parameters" and prefix and isinstance(value or {}, dict):
            if empty := [name for name, each in (value or {}).items() if each is None]:
                raise KinawareError(f"{prefix}: {empty[0]} has no value")
            yield prefix, value
        elif isinstance(value, dict) and key != "ros__parameters":
            yield from _sections(value, f"{prefix}/{key}" if prefix else key)
        else:
            raise KinawareError(f"{key!r} must be under a node's name and `ros__parameters:`")
