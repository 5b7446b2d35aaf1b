"""What a run with `--out` has finished, so that the same command can take it up again.

`.progress` in the output folder holds `run.json`, which says how the run was made, and a spool for
each recording. A spool is written whole or not at all, so a run may be killed at any moment.
"""

import contextlib
import fcntl
import hashlib
import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from kinaware.cli.study import fingerprints, spool
from kinaware.errors import KinawareError, blaming
from kinaware.files import replacing
from kinaware.recordings.dataset import Entry

_FOLDER, _RUN, _SUFFIX = ".progress", "run.json", ".events"
#: The frame in front of a stored spool: the recording's name, and its stamp.
_SOURCE = b"S"
_ADVICE = "so it cannot be resumed; give another --out, or delete that folder"


@dataclass(frozen=True)
class Outcome:
    """A stored spool, without its events."""

    name: str
    stamp: str
    notes: list[str]
    ending: spool.Ending


class Journal:
    def __init__(self, out: Path) -> None:
        self.out, self._folder = out, out / _FOLDER
        self._stamps: dict[Path, str] = {}

    @contextlib.contextmanager
    def locked(self) -> Iterator["Journal"]:
        """The folder is made, and is this process's alone until it ends, however it ends."""
        with blaming(self.out):
            if self.out.exists() and not self.out.is_dir():
                raise KinawareError("is a file; --out names a folder")
            if self.out.exists() and not self._folder.is_dir() and any(self.out.iterdir()):
                raise KinawareError("holds other files, so it is left alone; give a new folder")
            self._folder.mkdir(parents=True, exist_ok=True)
            lock = (self._folder / "lock").open("w")
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise KinawareError(f"{self.out}: another run is writing to it") from None
            except OSError:
                pass  # some network file systems have no locks
            with blaming(self.out):
                for left_over in [*self.out.glob(".*.partial"), *self._folder.glob(".*.partial")]:
                    left_over.unlink()
            yield self

    def resume(self, identity: dict[str, str], entries: Sequence[Entry]) -> list[bool]:
        """Which recordings are finished. One that was refused is tried again.

        Recordings may have been added since. Nothing else may have changed.
        """
        listed = {self._path(entry): entry for entry in entries}
        self._stamps = {path: fingerprints.stamp(entry) for path, entry in listed.items()}
        with blaming(self.out):
            finished = {}
            for path in sorted(self._folder.glob(f"*{_SUFFIX}")):
                with contextlib.suppress(spool.DamagedError):
                    if not (outcome := _outcome(path)).ending.refusal:
                        finished[path] = outcome
            if finished:
                self._check_run(identity)
            else:
                with replacing(self._folder / _RUN) as stream:
                    stream.write(json.dumps(identity, indent=1).encode())
            for path, outcome in finished.items():
                if path not in listed:
                    raise KinawareError(
                        f"was begun with {outcome.name}, which the index no longer lists as it did,"
                        f" {_ADVICE}"
                    )
                # A copy has new dates and the same contents.
                touched = outcome.stamp != self._stamps[path]
                if touched and outcome.ending.digest != fingerprints.digest(listed[path]):
                    raise KinawareError(
                        f"{outcome.name} has changed since it was analysed, {_ADVICE}"
                    )
        return [self._path(entry) in finished for entry in entries]

    def keep(self, entry: Entry, spooled: IO[bytes]) -> None:
        with self.writing(entry) as stream:
            shutil.copyfileobj(spooled, stream)

    @contextlib.contextmanager
    def writing(self, entry: Entry) -> Iterator[IO[bytes]]:
        """For the spool of a recording."""
        with replacing(path := self._path(entry)) as stream:
            spool.write_frame(stream, _SOURCE, json.dumps([entry.name, self._stamps[path]]))
            yield stream

    def open(self, entry: Entry) -> IO[bytes]:
        with blaming(path := self._path(entry)):
            return path.open("rb")

    def outcome(self, entry: Entry) -> Outcome:
        with blaming(path := self._path(entry)):
            return _outcome(path)

    def _path(self, entry: Entry) -> Path:
        """By all that a row of the index tells the recogniser, and not by its place there."""
        row = [entry.name, {side: path.name for side, path in entry.paths.items()}, entry.weight_n]
        return self._folder / (hashlib.sha256(json.dumps(row).encode()).hexdigest()[:32] + _SUFFIX)

    def _check_run(self, identity: dict[str, str]) -> None:
        try:
            before = dict(json.loads((self._folder / _RUN).read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            raise KinawareError(f"its {_FOLDER}/{_RUN} is lost or damaged, {_ADVICE}") from None
        for name, value in identity.items():
            if before.get(name) != value:
                values = f"{before.get(name) or 'none'}, and not {value or 'none'}"
                raise KinawareError(f"was begun with another {name} ({values}), {_ADVICE}")


def _outcome(path: Path) -> Outcome:
    with path.open("rb") as stream:
        source, *notes, ending = (json.loads(text) for _, text in spool.frames(stream, False))
    messages = list(dict.fromkeys(message for _, message in notes))
    return Outcome(source[0], source[1], messages, spool.Ending(**ending))
