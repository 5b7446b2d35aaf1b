"""What every recogniser takes and gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from kinaware.signal.samples import Samples


@dataclass(frozen=True)
class Event:
    """Something recognised. Each recogniser has its own kinds, which add their fields to these.

    Parameters
    ----------
    emitted
        The time of the newest sample that the decision needed, in seconds on the samples' clock.
        It does not depend on how the stream was split into blocks.

    Attributes
    ----------
    type
        The name of the kind, such as "stride", as `kinaware analyze --json` prints it.
    """

    type: ClassVar[str]
    emitted: float

    def as_dict(self) -> dict[str, Any]:
        """The type and every field, as a row for JSON or a DataFrame."""
        return {"type": self.type, **vars(self)}


class Recogniser(Protocol):
    """What every recogniser does: it takes blocks of samples and returns events.

    It is causal, so no event depends on a sample after its `emitted`, and any split of a stream
    into blocks gives the same events. It never changes a block. It holds the state of one stream,
    so use one recogniser for each person and each thread.
    """

    def push(self, samples: Samples, /) -> list[Event]:
        """Take the next block of the stream.

        Parameters
        ----------
        samples
            Any number of samples, even none, at any rate. Gaps and missing values are allowed.

        Returns
        -------
        list of Event
            What this block settles, in the order of `emitted`.

        Raises
        ------
        KinawareError
            If the block lacks a channel that the recogniser needs.
        """

    def finish(self) -> list[Event]:
        """Decide what is pending because the stream has ended. A new stream may follow."""


def recognise(recogniser: Recogniser, blocks: Iterable[Samples]) -> Iterator[Event]:
    """Push each block of one whole recording, and then finish.

    Parameters
    ----------
    recogniser
        It is ready for a new stream once the last event has been taken.
    blocks
        In the order of time, such as `read_blocks(path)` or `[samples]`.

    Yields
    ------
    Event
        Each one as soon as its block has been pushed.
    """
    for block in blocks:
        yield from recogniser.push(block)
    yield from recogniser.finish()
