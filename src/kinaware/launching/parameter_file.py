"""Check a ROS parameter file, so that its faults get a plain message before rcl sees it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError, blaming
from kinaware.files import read_yaml
from kinaware.launching.description import NodeLaunch


def read_parameter_file(path: Path) -> dict[str, Any]:
    content = read_yaml(path)
    with blaming(path):
        return {
            name: {"ros__parameters": values} for name, values in _sections(content, "") if values
        }


def parameters_for(content: dict[str, Any], node: str) -> dict[str, Any]:
    """What a file's content sets for the node with this full name."""
    sections = [section for name, section in content.items() if _is_for(name, node)]
    return {name: value for each in sections for name, value in each["ros__parameters"].items()}


def final_parameters(node: NodeLaunch) -> dict[str, Any]:
    """Those that it ends up with, once its files have had their say."""
    parameters = dict(node.parameters)
    for content in node.files:
        parameters |= parameters_for(content, node.full_name)
    return parameters


def unused_sections(content: dict[str, Any], nodes: Sequence[str]) -> list[str]:
    """`nodes` are full names. A section for a node that does not exist would do nothing."""
    return [name for name in content if not any(_is_for(name, node) for node in nodes)]


def _is_for(section: str, node: str) -> bool:
    pattern = re.escape("/" + section.lstrip("/"))
    pattern = pattern.replace(r"/\*\*", "(/[^/]+)*").replace(r"\*", "[^/]+")
    return re.fullmatch(pattern, node) is not None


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
