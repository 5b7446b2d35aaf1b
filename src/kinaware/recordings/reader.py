"""The one way in for recordings, whatever their form."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from kinaware.errors import KinawareError
from kinaware.recordings.bag import is_bag
from kinaware.recordings.bag_samples import SENSOR_TYPES, read_bag
from kinaware.recordings.plain_csv import read_csv
from kinaware.signal.samples import Samples


@dataclass(frozen=True)
class Selection:
    """Which stream to take from a recording that holds several."""

    #: A topic, or the end of one.
    name: str = ""
    #: The message types that the reader has a use for.
    types: tuple[str, ...] = SENSOR_TYPES


def read_blocks(path: Path, selection: Selection | None = None) -> Iterator[Samples]:
    """A recording, block by block."""
    selection = selection or Selection()
    if not path.exists():
        raise KinawareError(f"{path}: no such file or folder")
    if is_bag(path):
        return read_bag(path, selection.name, selection.types)
    if path.is_dir():
        raise KinawareError(f"{path}: a folder that is no bag; name one recording in it")
    return read_csv(path)


def read_recording(path: Path, selection: Selection | None = None) -> Samples:
    """A whole recording in memory."""
    return Samples.join(read_blocks(path, selection))
