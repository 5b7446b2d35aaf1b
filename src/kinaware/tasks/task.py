"""What a task gives the commands."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from kinaware.events import Event
from kinaware.progress import Progress
from kinaware.recordings.dataset import Entry
from kinaware.recordings.reader import Selection
from kinaware.report import Table


@dataclass(frozen=True)
class Options:
    """What the user chose on the command line."""

    model: Path | None = None
    method: str | None = None
    select: str = ""
    #: `--set NAME=VALUE`: the recogniser's settings, which are also its node's parameters.
    settings: dict[str, str] = field(default_factory=dict)


class Task(Protocol):
    #: The channels that `--plot` draws, a panel for each group.
    plotted: Sequence[Sequence[str]]

    def selection(self, options: Options) -> Selection:
        """Which stream of a bag it reads."""

    def analyzer(self, options: Options) -> Callable[[Entry, Progress], Iterator[Event]]:
        """Load the model once, for any number of recordings."""

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]: ...

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]: ...
