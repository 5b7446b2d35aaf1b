"""Find the arguments of a launch that change nothing, so that none is ignored in silence."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from kinaware.errors import KinawareError
from kinaware.launching.description import NodeLaunch
from kinaware.launching.parameter_file import final_parameters
from kinaware.launching.reader import Launch, read_launch


def unused_arguments(path: Path, given: Mapping[str, str]) -> list[str]:
    """Those that differ from their default, and without which the same nodes would run."""
    launch, unused = read_launch(path, given), []
    defaults = {argument.name: argument.default for argument in launch.arguments}
    for name, value in given.items():
        others = {other: text for other, text in given.items() if other != name}
        with contextlib.suppress(KinawareError):  # Then it is needed.
            if _differs(value, defaults[name]) and _effect(read_launch(path, others)) == _effect(
                launch
            ):
                unused.append(name)
    return unused


def _differs(value: str, default: str | None) -> bool:
    try:
        return float(value) != float(default or "")
    except ValueError:
        return value.lower() != (default or "").lower()


def _effect(launch: Launch) -> list[NodeLaunch]:
    """The nodes, with the parameters that they end up with."""
    return [replace(node, parameters=final_parameters(node), files=[]) for node in launch.nodes]
