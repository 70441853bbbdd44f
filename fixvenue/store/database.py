"""The open SQLite file, and the transaction in which each cycle's changes are written."""

import logging
import sqlite3
from pathlib import Path
from typing import Final

PAGE_BYTES: Final = 4096  # of a new file. A lone request writes a whole page of each table
SHRINK_LIMIT_BYTES: Final = 128 << 20  # rewriting more than this would pause the venue too long

_WORTH_SHRINKING_BYTES: Final = 1 << 20
_CHECKPOINT_BYTES: Final = 32 << 20

_log: Final = logging.getLogger(__name__)


class Part:
    """The gateway or a unit, as the store sees it. Each has tables of its own."""

    def gather(self) -> bool:
        """Notes what has changed, and returns whether anything has."""
        raise NotImplementedError

    def write(self, database: sqlite3.Connection) -> bool:
        """Returns whether it has deleted much."""
        raise NotImplementedError


class Database:
    def __init__(self, file: Path) -> None:
        self.sqlite = database = sqlite3.connect(file, isolation_level=None, timeout=0)
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = NORMAL")
        self._page_bytes: int = database.execute("PRAGMA page_size").fetchone()[0]
        database.execute(f"PRAGMA wal_autocheckpoint = {_CHECKPOINT_BYTES // self._page_bytes}")
        database.execute("PRAGMA secure_delete = OFF")

    def commit(self, parts: list[Part]) -> None:
        """Raises sqlite3.Error if the write fails."""
        changed = [part for part in parts if part.gather()]
        if changed:
            self.sqlite.execute("BEGIN")
            deletions = [part.write(self.sqlite) for part in changed]
            self.sqlite.execute("COMMIT")
            if True in deletions:
                self.shrink()

    def shrink(self) -> None:
        """Gives space back once half of the file is free, which keeps the cost in proportion.

        SQLite reuses free pages, so a failure here loses nothing.
        """
        database = self.sqlite
        try:
            free = database.execute("PRAGMA freelist_count").fetchone()[0] * self._page_bytes
            used = database.execute("PRAGMA page_count").fetchone()[0] * self._page_bytes - free
            if free >= max(used, _WORTH_SHRINKING_BYTES) and used <= SHRINK_LIMIT_BYTES:
                database.execute("VACUUM")
                database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        except sqlite3.Error as error:
            _log.warning("could not shrink the data folder: %s", error)
