"""How long work tells its caller where it is."""

from collections.abc import Callable

#: Called with what is being done, and the share (0 to 1) of the whole that is finished.
Progress = Callable[[str, float], None]


def silent(doing: str, share: float) -> None:
    """For callers who do not want to know."""


def part_of(progress: Progress, index: int, count: int) -> Progress:
    """The progress of step `index` among `count` equal steps."""
    return lambda doing, share: progress(doing, (index + share) / count)
