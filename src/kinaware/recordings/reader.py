"""The one way in for recordings, whatever their form."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from kinaware.errors import KinawareError, blaming
from kinaware.recordings.bags.bag import is_bag
from kinaware.recordings.bags.bag_samples import SENSOR_TYPES, read_bag
from kinaware.recordings.c3d_samples import read_c3d
from kinaware.recordings.hints import Hints
from kinaware.recordings.merging import with_gravity
from kinaware.recordings.tables import exports
from kinaware.recordings.tables.text_samples import read_text
from kinaware.signal.samples import Samples

_READERS = {".zip": exports.read_zip, ".c3d": read_c3d}
_READERS |= dict.fromkeys(exports.WORKBOOK_SUFFIXES, exports.read_workbook)


@dataclass(frozen=True)
class Selection:
    """Which stream to take from a recording that holds several, and how to read it.

    Parameters
    ----------
    name
        A bag's topic or the end of one, or part of the name of a table, a sheet or some columns,
        as `--select` takes it. If it is empty, the reader chooses, or refuses and lists them.
    types
        The message types to look for in a bag. By default these are those of IMUs and floors.
    hints
        What the file does not say, such as its rate or its units, as `--read` takes it.
    """

    name: str = ""
    types: tuple[str, ...] = SENSOR_TYPES
    hints: Hints = field(default_factory=Hints)


def is_recording(path: Path) -> bool:
    """Whether a file or folder looks like a recording, going by names alone."""
    if path.is_dir():
        return is_bag(path) or exports.is_export(path)
    name = path.name.lower().removesuffix(".gz")
    ours = name.endswith((".labels.csv", "index.csv")) or name.startswith((".", "readme", "licen"))
    return is_bag(path) or (name.endswith((*exports.TEXT_SUFFIXES, *_READERS)) and not ours)


def read_blocks(path: Path, selection: Selection | None = None) -> Iterator[Samples]:
    """Read a recording block by block, so that one of any length needs little memory.

    Parameters
    ----------
    path
        A table of text, a workbook, a C3D file, a bag, or an app's export as a folder or a zip.
    selection
        Which of its streams to read, and how. None leaves that to the reader.

    Returns
    -------
    iterator of Samples
        Blocks in the order of the file, in seconds and SI units, whatever the file used.

    Raises
    ------
    KinawareError
        If the file cannot be read. Damage far into a file is raised when its block is reached.
    """
    selection = selection or Selection()
    if not path.exists():
        raise KinawareError(f"{path}: no such file or folder")
    if is_bag(path):
        return read_bag(path, selection.name, selection.types)
    name = selection.name.removesuffix(":*")
    if path.is_dir():
        return exports.read_folder(path, name, selection.hints)
    with blaming(path), path.open("rb") as stream:
        # Some loggers call their text `.xls`.
        binary = path.is_file() and stream.read(2) in (b"PK", b"\xd0\xcf")
    if path.suffix.lower() == ".c3d" or (binary and path.suffix.lower() in _READERS):
        return _READERS[path.suffix.lower()](path, name, selection.hints)
    return with_gravity(read_text(path, name, selection.hints))


def read_recording(path: Path, selection: Selection | None = None) -> Samples:
    """Read a whole recording into one block. The parameters are those of `read_blocks`."""
    return Samples.join(read_blocks(path, selection))
