"""Reads table.txt, which lists every node and task. It needs no ROS."""

from functools import cache
from pathlib import Path


@cache
def _rows() -> list[list[str]]:
    lines = Path(__file__).with_name("table.txt").read_text(encoding="utf-8").splitlines()
    return [row for line in lines if (row := line.partition("#")[0].split())]


def node_folders() -> dict[str, str]:
    """The folder under `nodes` of each executable."""
    return {executable: folder for executable, folder, *_ in _rows()}


def task_names() -> tuple[str, ...]:
    """The recognisers that `analyze` runs on recordings."""
    return tuple(dict.fromkeys(task for _, _, *tasks in _rows() for task in tasks))
