"""Reads table.txt, which lists every node. It needs no ROS."""

from functools import cache
from pathlib import Path


@cache
def node_folders() -> dict[str, str]:
    """The folder under `nodes` of each executable."""
    lines = Path(__file__).with_name("table.txt").read_text(encoding="utf-8").splitlines()
    rows = [line.split() for line in lines if line.strip() and not line.startswith("#")]
    return {row[0]: row[1] for row in rows}
