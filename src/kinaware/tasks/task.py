"""What a task gives the commands."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from kinaware.errors import blaming
from kinaware.events import Event, Recogniser
from kinaware.progress import Progress
from kinaware.recordings.bags.bag_samples import IMU
from kinaware.recordings.dataset import Entry
from kinaware.recordings.hints import Hints
from kinaware.recordings.reader import Selection
from kinaware.report import Table
from kinaware.signal.plausibility import check_motion
from kinaware.signal.samples import Samples

#: An event as `analyze --json` prints it.
Record = dict[str, Any]
Analyzer = Callable[[Entry, Progress], Iterator[Event]]

DECIMALS = 7  # a centimetre of latitude, and finer than any sensor's clock


@dataclass(frozen=True)
class Options:
    """What the user chose on the command line."""

    model: Path | None = None
    method: str | None = None
    select: str = ""
    #: `--set NAME=VALUE`: the recogniser's settings, which are also its node's parameters.
    settings: dict[str, str] = field(default_factory=dict)
    hints: Hints = field(default_factory=Hints)

    @property
    def imu(self) -> Selection:
        return Selection(self.select, (IMU,), self.hints)


class Task(Protocol):
    """A task may also have `further_columns`: by type of event, the name and the Python type of
    each column of `analyze --out` that is not a plain field of that event.
    """

    #: The channels that `--plot` draws, a panel for each group.
    plotted: Sequence[Sequence[str]]

    #: The events' key that it draws as a line, with its unit; or None if they are spans.
    traced: tuple[str, str] | None

    def signal(self, entry: Entry, options: Options) -> Samples:
        """What `--plot` draws the events on."""

    def tables(self, records: Iterable[Record], several: bool) -> list[Table]:
        """The events as a person would read them. `several` recordings need their names shown."""

    def analyzer(self, options: Options) -> Analyzer:
        """Load the model once, for any number of recordings."""

    def train(
        self, entries: Sequence[Entry], out: Path, options: Options, progress: Progress
    ) -> list[Table]: ...

    def evaluate(
        self, entries: Sequence[Entry], options: Options, progress: Progress
    ) -> list[Table]:
        """Train the method and score it, with whole subjects held out."""

    def score(self, entries: Sequence[Entry], options: Options, progress: Progress) -> list[Table]:
        """Score `options.model`, or else the built-in model, as it is."""


def records_of(analyze: Analyzer, entry: Entry, progress: Progress) -> Iterator[Record]:
    """The events of one recording, as `analyze --json` prints them."""
    return (record_of(entry.name, event) for event in analyze(entry, progress))


def record_of(recording: str, event: Event) -> Record:
    fields = event.as_dict().items()
    return {
        "recording": recording,
        **{k: round(v, DECIMALS) if isinstance(v, float) else v for k, v in fields},
    }


def streamed(
    recogniser: Recogniser,
    entry: Entry,
    blocks: Iterable[Samples],
    lowest_rate_hz: float,
    progress: Progress,
) -> Iterator[Event]:
    """The events of one recording, whose first block of each side is checked for wrong units."""
    checked = set()
    for block in blocks:
        with blaming(entry.paths.get(block.side, entry.name)):
            if block.side not in checked:
                checked.add(block.side)
                check_motion(entry.name, block, lowest_rate_hz)
            events = recogniser.push(block)
        yield from events
        progress(f"{entry.name} at {block.t[-1]:.0f} s", 0.0)
    yield from recogniser.finish()


def event_tables(records: Sequence[Record], several: bool) -> Iterator[Table]:
    """A table for each type, with a row for each event."""
    for kind in dict.fromkeys(record["type"] for record in records):
        own = [record for record in records if record["type"] == kind]
        hidden = ("type", "emitted") if several else ("type", "emitted", "recording")
        columns = [name for name in own[0] if name not in hidden] + ["emitted"]
        rows = [[record[name] for name in columns] for record in own]
        yield Table(f"{kind}: {len(own)} (times in seconds)", columns, rows)
