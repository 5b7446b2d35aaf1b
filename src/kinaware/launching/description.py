"""What a launch file comes to."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class NodeLaunch:
    executable: str
    name: str = ""
    namespace: str = ""
    parameters: dict[str, Any] = field(default_factory=dict)
    #: The content of parameter files, which win over `parameters`.
    files: list[dict[str, Any]] = field(default_factory=list)
    remaps: list[tuple[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Argument:
    name: str
    default: str | None
    description: str
    choices: tuple[str, ...]
