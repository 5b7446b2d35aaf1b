"""Erasing from a store so that nothing of it can be read back from the files."""

import time
from collections.abc import Sequence

from kinaware.database import Database
from kinaware.errors import KinawareError

#: The log cannot be emptied while another program is in the middle of reading it.
_READER_PATIENCE_S = 5.0
_RETRY_S = 0.1


def erase(database: Database, deletions: Sequence[tuple[str, Sequence[object]]]) -> None:
    """Run the DELETE statements, each with its values, as one transaction. Others may write on.

    SQLite leaves deleted rows, and earlier versions of them, in free space and in the write-ahead
    log. So the file is then rebuilt, and the log emptied.
    """
    with database.writing() as sql:
        for statement, values in deletions:
            sql.execute(statement, values)
    with database.reading() as sql:  # neither statement may run inside a transaction
        sql.execute("VACUUM")
        deadline_t = time.monotonic() + _READER_PATIENCE_S
        while sql.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            if time.monotonic() > deadline_t:
                raise KinawareError("another program is reading it, so traces remain; erase again")
            time.sleep(_RETRY_S)
