"""A recording together with what is known to happen in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from kinaware.signal.samples import Samples


@dataclass(frozen=True)
class Span:
    """A labelled stretch of a recording.

    Parameters
    ----------
    start, end
        In seconds, on the recording's clock.
    label
        What happens there, such as a gesture's name or a stride's side.
    value
        A measure of it, such as a walk's speed in m/s.
    """

    start: float
    end: float
    label: str
    value: float | None = None


@dataclass(frozen=True)
class Labelled:
    """A recording in memory, with what is known of it. Every task trains and scores on these.

    Parameters
    ----------
    name
        What messages call the recording.
    samples
        Its sensor, or the first of a left and right pair.
    label
        What happens in all of it. `spans` outrank this.
    subject
        Who was recorded. Evaluation holds whole subjects out.
    spans
        What happens when.
    other_side
        The second sensor of a pair.
    weight_n
        The subject's weight in newtons, or 0 if it is not known.
    """

    name: str
    samples: Samples
    label: str = ""
    subject: str = ""
    spans: Sequence[Span] = ()
    other_side: Samples | None = field(default=None, kw_only=True)
    weight_n: float = field(default=0.0, kw_only=True)

    @property
    def sensors(self) -> list[Samples]:
        """The one sensor, or both of a pair."""
        return [self.samples] if self.other_side is None else [self.samples, self.other_side]
