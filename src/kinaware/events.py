"""What every recogniser takes and gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from kinaware.signal.samples import Samples


@dataclass(frozen=True)
class Event:
    """Something recognised. `emitted` is the time of the newest sample that it needed."""

    type: ClassVar[str]
    emitted: float

    def as_dict(self) -> dict[str, Any]:
        return {"type": self.type, **vars(self)}


class Recogniser(Protocol):
    """A causal object: any split of a stream into blocks gives the same events."""

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block and return what it settles."""

    def finish(self) -> list[Event]:
        """Decide what is pending because the stream has ended. A new stream may follow."""


def recognise(recogniser: Recogniser, blocks: Iterable[Samples]) -> Iterator[Event]:
    """Every event of one whole recording."""
    for block in blocks:
        yield from recogniser.push(block)
    yield from recogniser.finish()
