"""The one way in for recordings, whatever their form."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from kinaware.errors import KinawareError, blaming
from kinaware.recordings.bags.bag import is_bag
from kinaware.recordings.bags.bag_samples import SENSOR_TYPES, read_bag
from kinaware.recordings.c3d_samples import read_c3d
from kinaware.recordings.exports import folders
from kinaware.recordings.hints import Hints
from kinaware.recordings.questions import with_cures
from kinaware.signal.samples import Samples


def _read_c3d(path: Path, select: str, hints: Hints) -> Iterator[Samples]:
    return with_cures(functools.partial(read_c3d, path), select, hints)


_READERS = {".zip": folders.read_zip, ".c3d": _read_c3d}
_READERS |= dict.fromkeys(folders.WORKBOOK_SUFFIXES, folders.read_workbook)
#: Indexes and labels, hidden files, an open workbook's lock, and what describes a set.
_NO_RECORDING = re.compile(r"\.labels\.|^(index\.(csv|tsv|txt|xls|ods)|\.|~\$|readme|licen)")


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
    """Whether a file or folder looks like a recording, going by its name where that tells."""
    if path.is_dir():
        return is_bag(path) or folders.is_export(path)
    name = path.name.lower().removesuffix(".gz")
    if _NO_RECORDING.search(name):
        return False
    known = name.endswith((*folders.TEXT_SUFFIXES, *_READERS))
    return known or is_bag(path) or folders.is_other_text(path)


def read_blocks(path: Path, selection: Selection | None = None) -> Iterator[Samples]:
    """Read a recording block by block, so that one of any length needs little memory.

    Parameters
    ----------
    path
        A table of text, JSON, a terminal's log, a workbook, a C3D file, a bag, or an app's export
        as a folder or a zip.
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
        return read_bag(path, selection.name, selection.types, hints=selection.hints)
    name = selection.name.removesuffix(":*")
    if path.is_dir():
        return folders.read_folder(path, name, selection.hints)
    with blaming(path), path.open("rb") as stream:
        # Some loggers call their text `.xls`.
        binary = path.is_file() and stream.read(2) in (b"PK", b"\xd0\xcf")
    if path.suffix.lower() == ".c3d" or (binary and path.suffix.lower() in _READERS):
        return _READERS[path.suffix.lower()](path, name, selection.hints)
    return folders.read_file(path, name, selection.hints)


def read_recording(path: Path, selection: Selection | None = None) -> Samples:
    """Read a whole recording into one block. The parameters are those of `read_blocks`."""
    return Samples.join(read_blocks(path, selection))
