"""SQLite files that carry their kind and version, and are never harmed by being refused."""

import errno
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from kinaware.errors import KinawareError, blaming, one_line

#: The name of a store that is gone when the process ends.
MEMORY = "memory"
_WAIT_S = 0.5


def store_path(given: str | Path | None, name: str) -> Path | None:
    """What the user named, or else `name` in their data folder. None is memory."""
    if given:
        return None if str(given) == MEMORY else Path(given).expanduser()
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "kinaware" / name


class Database:
    """`migrations[n]` holds the statements that lead from version n to n + 1."""

    def __init__(
        self, path: Path | None, kind: str, migrations: Sequence[Sequence[str]], create: bool = True
    ) -> None:
        self.name = str(path or MEMORY)
        with blaming(self.name):
            if path and not create and not is_database(path):
                raise KinawareError(f"there is no {kind} here; name one with --store")
            if path and not path.exists():  # what people do at home is for their eyes only
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch(0o600)
        with self._refusing():
            self._connection = sqlite3.connect(
                _address(path),
                _WAIT_S,
                isolation_level=None,
                uri=True,
                check_same_thread=False,  # it is opened on one thread, and then used on another
            )
        try:
            self._bring_up_to_date(kind, migrations)
        except KinawareError:
            self.close()
            raise

    def close(self) -> None:
        self._connection.close()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._refusing():
            yield self._connection

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block has ended."""
        with self._refusing():
            self._connection.execute("BEGIN IMMEDIATE")
            with self._connection:
                yield self._connection

    def _bring_up_to_date(self, kind: str, migrations: Sequence[Sequence[str]]) -> None:
        own_id = zlib.crc32(f"kinaware {kind}".encode()) >> 1
        with self.reading() as sql:
            (found_id,) = sql.execute("PRAGMA application_id").fetchone()
            (version,) = sql.execute("PRAGMA user_version").fetchone()
            if version > len(migrations) and found_id in (0, own_id):
                raise KinawareError(
                    f"format {version} is newer than this kinaware reads ({len(migrations)});"
                    " upgrade kinaware"
                )
            if found_id != own_id and sql.execute("SELECT 1 FROM sqlite_master").fetchone():
                raise KinawareError(f"is no {kind}, so it is left alone")
            sql.execute("PRAGMA synchronous = FULL")
            if version == len(migrations):
                return
            sql.execute("PRAGMA journal_mode = WAL")
        with self.writing() as sql:
            (version,) = sql.execute(
                "PRAGMA user_version"
            ).fetchone()  # another may have been first
            for statements in migrations[version:]:
                for statement in statements:
                    sql.execute(statement)
            sql.execute(f"PRAGMA application_id = {own_id}")
            sql.execute(f"PRAGMA user_version = {len(migrations)}")

    @contextmanager
    def _refusing(self) -> Iterator[None]:
        with blaming(self.name):
            try:
                yield
            except sqlite3.Error as error:
                cause = one_line(error)
                raise KinawareError(
                    cause + " by another program" * cause.endswith("locked")
                ) from None


def _address(path: Path | None) -> str:
    """SQLite wants to write beside a WAL file even to read it, unless it is told that none can."""
    if path is None:
        return ":memory:"
    frozen = not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists()
    return path.absolute().as_uri() + "?immutable=1" * frozen


def is_database(path: Path) -> bool:
    """SQLite is asked, since closing a file by other means drops this process's locks on it.

    Another program would then take a store that a node holds for unused, and delete its log.
    """
    if not path.is_file():
        return False
    with blaming(path):
        if not os.access(path, os.R_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        if not path.stat().st_size:
            return False
    try:
        with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as sql:
            sql.execute("PRAGMA user_version")
    except sqlite3.Error as error:
        return "not a database" not in str(error)  # one that is damaged is still one
    return True
