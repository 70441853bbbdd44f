"""Opens a data folder, or says why not. A folder that is refused is not written to."""

import logging
import os
import sqlite3
import sys
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.store.write_ahead_log import (
    COMMITS_KEY,
    holds_a_transaction,
    is_foreign,
    latest_commit,
)
from fixvenue_gateway.archive import SCHEMA as ARCHIVE_SCHEMA
from fixvenue_gateway.archive import run_checksum, session_checksum

FORMAT: Final = 1
FILE_NAME: Final = "venue.sqlite"
FULL_CHECK_LIMIT_BYTES: Final = 64 << 20  # a larger file is checked only where it is read
SHRINK_LIMIT_BYTES: Final = 128 << 20  # rewriting more than this would pause the venue too long

_WORTH_SHRINKING_BYTES: Final = 1 << 20
_APPLICATION_ID: Final = int.from_bytes(b"FXVN")
_PAGE_BYTES: Final = 8192
_CHECKPOINT_PAGES: Final = 4096
_SCHEMA: Final = (
    "CREATE TABLE identity (profile TEXT NOT NULL)",
    "CREATE TABLE state (key TEXT PRIMARY KEY, value TEXT NOT NULL, crc INTEGER NOT NULL)"
    " WITHOUT ROWID",
    "CREATE TABLE open_orders (id INTEGER PRIMARY KEY, record TEXT NOT NULL, crc INTEGER NOT NULL)",
    "CREATE TABLE done_orders (last INTEGER PRIMARY KEY, records TEXT NOT NULL,"
    " crc INTEGER NOT NULL)",
    *ARCHIVE_SCHEMA,
)

_log: Final = logging.getLogger(__name__)


class Damage(Exception):
    """Something stored is not as it was written."""


class Folder:
    """Holds the folder's lock from construction until `close`."""

    def __init__(self, path: Path, profile: str) -> None:
        self.path = path
        self._file = path / FILE_NAME
        self._profile = profile
        self._lock: int | None = None
        try:
            path.mkdir(parents=True, exist_ok=True)
            self._take_lock()
            if not self._file.exists():
                self._create()
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise UserError(f"cannot use {path} as the data folder: {cause}") from None

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        """A connection that cannot write. A failure to make sense of it refuses the folder."""
        log = self._log()
        try:
            # With nothing to read in the log, "immutable" keeps SQLite from making or deleting it.
            options = "immutable=1"
            if log.exists() and holds_a_transaction(log, _PAGE_BYTES):
                options = "vfs=unix-none" if os.name == "posix" else "vfs=win32-none"
            uri = f"{self._file.absolute().as_uri()}?mode=ro&{options}"
            with closing(sqlite3.connect(uri, uri=True)) as database:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
                self._check(database)
                yield database
        except (sqlite3.Error, Damage, ValueError, TypeError, LookupError) as error:
            raise UserError(
                f"the data folder {self.path} is damaged ({error}). It has been left as it is: "
                "restore it from a copy, or give another --data-dir"
            ) from None
        except OSError as error:
            raise UserError(f"cannot read the data folder {self.path}: {error.strerror}") from None

    def open_for_writing(self) -> sqlite3.Connection:
        try:
            database = sqlite3.connect(self._file, isolation_level=None, timeout=0)
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = NORMAL")
            database.execute(f"PRAGMA wal_autocheckpoint = {_CHECKPOINT_PAGES}")
            database.execute("PRAGMA secure_delete = OFF")
            database.execute(f"PRAGMA user_version = {FORMAT}")  # a full disk shows here
        except sqlite3.Error as error:
            raise UserError(f"cannot write in the data folder {self.path}: {error}") from None
        return database

    def close(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _log(self) -> Path:
        return self._file.with_name(FILE_NAME + "-wal")

    def _take_lock(self) -> None:
        if sys.platform == "win32":  # there, SQLite's own exclusive lock is all that there is
            return
        import fcntl

        self._lock = os.open(self.path, os.O_RDONLY)
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(
                f"the data folder {self.path} is in use by another venue: "
                "stop that one, or give another --data-dir"
            ) from None

    def _create(self) -> None:
        """Under another name first, so that a crash cannot leave half a store."""
        if self._log().exists():
            raise UserError(f"the data folder {self.path} is damaged: {FILE_NAME} is missing")
        draft = self._file.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft, isolation_level=None)) as database:
            database.execute(f"PRAGMA page_size = {_PAGE_BYTES}")
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("BEGIN")
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            for statement in _SCHEMA:
                database.execute(statement)
            database.execute("INSERT INTO identity VALUES (?)", (self._profile,))
            database.execute("COMMIT")
            database.execute("PRAGMA journal_mode = WAL")
        draft.replace(self._file)

    def _check(self, database: sqlite3.Connection) -> None:
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise Damage(f"{FILE_NAME} is not a fixvenue store")
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise UserError(
                f"the data folder {self.path} is in format {found}, from a newer fixvenue; "
                f"this one reads up to format {FORMAT}. Upgrade, or give another --data-dir"
            )
        (profile,) = database.execute("SELECT profile FROM identity").fetchone()
        if profile != self._profile:
            raise UserError(
                f"the data folder {self.path} belongs to the profile {profile}, not "
                f"{self._profile}: use --venue {profile}, or another --data-dir"
            )
        self._check_log(database)
        for row in database.execute("SELECT * FROM fix_sessions"):
            if session_checksum(row[:-1]) != row[-1]:
                raise Damage("a session's sequence numbers do not match their checksum")
        if self._file.stat().st_size <= FULL_CHECK_LIMIT_BYTES:
            _check_history(database)

    def _check_log(self, database: sqlite3.Connection) -> None:
        log = self._log()
        if not log.exists():
            return
        if is_foreign(log):
            raise Damage(f"{log.name} is not a write-ahead log")
        written = latest_commit(log)
        row = database.execute("SELECT value FROM state WHERE key = ?", (COMMITS_KEY,)).fetchone()
        readable = int(row[0][1:-1]) if row else 0
        if written > readable + 1:  # a crash may have cut the last one short, before any was sent
            raise Damage(f"the last {written - readable} transactions in {log.name} cannot be read")


def shrink(database: sqlite3.Connection, empty_log: bool) -> None:
    """Gives space back once half of the file is free, so a rewrite costs less than the writes did.

    Call it between transactions. SQLite reuses free pages, so a failure here loses nothing.
    """
    try:
        free = database.execute("PRAGMA freelist_count").fetchone()[0] * _PAGE_BYTES
        used = database.execute("PRAGMA page_count").fetchone()[0] * _PAGE_BYTES - free
        if free >= max(used, _WORTH_SHRINKING_BYTES) and used <= SHRINK_LIMIT_BYTES:
            database.execute("VACUUM")
            empty_log = True
        if empty_log:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    except sqlite3.Error as error:
        _log.warning("could not shrink %s: %s", FILE_NAME, error)


def _check_history(database: sqlite3.Connection) -> None:
    (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise Damage(" ".join(verdict.split()))
    for first, messages, crc in database.execute("SELECT first, messages, crc FROM fix_messages"):
        if run_checksum(first, messages) != crc:
            raise Damage("a sent message does not match its checksum")
    for records, crc in database.execute("SELECT CAST(records AS BLOB), crc FROM done_orders"):
        if zlib.crc32(records) != crc:
            raise Damage("a done order does not match its checksum")
