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
    #: Start it again after a crash.
    respawn: bool = False
    #: Empty leaves the level as it is.
    log_level: str = ""

    @property
    def full_name(self) -> str:
        return f"/{self.namespace}/{self.name}".replace("//", "/")


@dataclass(frozen=True)
class Argument:
    name: str
    default: str | None
    description: str
    choices: tuple[str, ...]
