"""A bag's files as a killed recorder leaves them: compressed, cut short, and without metadata."""

import contextlib
import re
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from kinaware.errors import KinawareError
from kinaware.recordings.notes import Notes, listed

STORAGE_SUFFIXES = (".mcap", ".db3")
COMPRESSED = ".zstd"
#: No message starts so, since CDR starts with a zero.
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
#: Messages of a still sensor shrink some fifty times; a file that does far more is no bag.
_MOST_RATIO, _ALWAYS_ALLOWED_BYTES = 1000, 50 * 2**20
_PIECE_BYTES = 1024  # which unpack to 32 MiB at the very most


def is_storage(path: Path) -> bool:
    return path.name.lower().removesuffix(COMPRESSED).endswith(STORAGE_SUFFIXES)


def storage_files(folder: Path) -> list[Path]:
    """In order. A file that was being compressed is there twice, and the plain one is whole."""
    files = [path for path in folder.iterdir() if is_storage(path) and path.name[0] != "."]
    files = [f for f in files if not (f.suffix == COMPRESSED and f.with_suffix("") in files)]
    return sorted(files, key=lambda path: [n.zfill(9) for n in re.split(r"(\d+)", path.name)])


def warn_of_missing(folder: Path, files: list[Path], notes: Notes) -> None:
    """Those that the metadata lists, or that leave a hole in the numbering."""
    present = {file.name.removesuffix(COMPRESSED) for file in files}
    expected = set()
    if (metadata := folder / "metadata.yaml").is_file():
        text = metadata.read_text(errors="replace")
        expected = set(re.findall(r"(?m)^\s*- (?:[^:\n]*/)?([^/:'\"\n]+\.(?:mcap|db3))", text))
    if len(expected) <= len(present):  # the files may have been renamed
        parts = [
            found for name in present if (found := re.fullmatch(r"(.*_)(\d{1,4})(\..*)", name))
        ]
        last = max(parts, key=lambda part: int(part[2]), default=None)
        expected = {f"{last[1]}{n}{last[3]}" for n in range(int(last[2]))} if last else set()
    if missing := sorted(expected - present):
        notes.warn(f"the messages of {listed(missing)} are missing, as it has no such file")


def unpacked(file: Path, folder: Path, notes: Notes) -> Path:
    """As much of a `.zstd` file as can be had."""
    import zstandard

    target, whole = folder / file.stem, False
    most_bytes = max(_MOST_RATIO * file.stat().st_size, _ALWAYS_ALLOWED_BYTES)
    with file.open("rb") as source, target.open("wb") as stream:
        frame = zstandard.ZstdDecompressor().decompressobj()
        with contextlib.suppress(zstandard.ZstdError):
            while piece := frame.unused_data + source.read(_PIECE_BYTES):
                if frame.eof:
                    frame, whole = zstandard.ZstdDecompressor().decompressobj(), False
                stream.write(frame.decompress(piece))
                whole = frame.eof
                if stream.tell() > most_bytes:
                    raise KinawareError(f"{file}: unpacks to over {_MOST_RATIO} times its size")
    if not whole:
        notes.warn(f"{file.name} is cut short or damaged; reading up to there")
    return target


def plain_message(data: bytes) -> bytes:
    """Only the metadata says whether each message is compressed, but its first bytes show it."""
    if not data.startswith(_ZSTD_MAGIC):
        return data
    import zstandard

    return zstandard.ZstdDecompressor().decompressobj().decompress(data)


def rows_of_damaged(file: Path, query: str) -> Iterator[Any]:
    """What SQLite can still find, up to the first page that is missing."""
    address = f"{file.absolute().as_uri()}?mode=ro&immutable=1"
    with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
        # Without this, a file that is shorter than its header says is not opened at all.
        database.execute("PRAGMA writable_schema = ON")
        yield from database.execute(query)
