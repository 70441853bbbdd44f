"""Opens a data folder, or says why not. A folder that is refused is not written to."""

import os
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.store import done_orders, format_1
from fixvenue.store.database import PAGE_BYTES, Database
from fixvenue.store.journal import Damage, Journal
from fixvenue.store.layout import FILE_NAME
from fixvenue_gateway import message_store

FORMAT: Final = 2
FULL_CHECK_LIMIT_BYTES: Final = 64 << 20  # a larger file's history is checked only where it is read

_APPLICATION_ID: Final = int.from_bytes(b"FXVN")
_FIRST_YEAR: Final = 2014  # of a folder that names none
_GATEWAY_TABLE: Final = "gateway_journal"
_UNIT_TABLE: Final = "unit_1_journal"


class Folder:
    """Holds the folder's lock from construction until `close`."""

    def __init__(self, path: Path, profile: str, year: int) -> None:
        self.path = path
        self.gateway, self.unit = Journal(_GATEWAY_TABLE), Journal(_UNIT_TABLE)
        self._file = path / FILE_NAME
        self._profile = profile
        self._year = year
        self._lock: int | None = None
        try:
            self._prepare()
            self.database = self._open(self._read())
        except BaseException:
            self._unlock()
            raise

    def close(self) -> None:
        self.database.sqlite.close()
        self._unlock()

    def _prepare(self) -> None:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._take_lock()
            if not self._file.exists():
                self._create()
        except (OSError, sqlite3.Error) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise UserError(f"cannot use {self.path} as the data folder: {cause}") from None

    def _read(self) -> format_1.Converted | None:
        """Through a connection that cannot write. Gives what a migration is to store."""
        options = "immutable=1"  # which keeps SQLite from making a log
        if self._log().exists():  # SQLite recovers it in memory, with no file of its own beside it
            options = "vfs=unix-none" if os.name == "posix" else "vfs=win32-none"
        uri = f"{self._file.absolute().as_uri()}?mode=ro&{options}"
        try:
            with closing(sqlite3.connect(uri, uri=True)) as database:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
                found = self._check_identity(database)
                thorough = self._file.stat().st_size <= FULL_CHECK_LIMIT_BYTES
                if thorough:
                    _check_pages_and_messages(database)
                if found == 1:
                    return format_1.convert(database, thorough)
                if thorough:
                    done_orders.check(database)
                self.gateway.read(database)
                self.unit.read(database)
                self._check_agreement()
        except (sqlite3.Error, Damage, ValueError, TypeError, LookupError, AttributeError) as error:
            raise UserError(
                f"the data folder {self.path} is damaged ({error}). It has been left as it is: "
                "restore it from a copy, or give another --data-dir"
            ) from None
        except OSError as error:
            raise UserError(f"cannot read the data folder {self.path}: {error.strerror}") from None
        return None

    def _open(self, converted: format_1.Converted | None) -> Database:
        """A migration is one transaction, so a crash leaves one whole format or the other."""
        try:
            database = Database(self._file)
            database.sqlite.execute("BEGIN")
            if converted is not None:
                format_1.migrate(database.sqlite, converted, _GATEWAY_TABLE, _UNIT_TABLE)
            database.sqlite.execute(f"PRAGMA user_version = {FORMAT}")
            database.sqlite.execute("COMMIT")  # a full disk shows here
        except sqlite3.Error as error:
            raise UserError(f"cannot write in the data folder {self.path}: {error}") from None
        if converted is not None:
            self.gateway.read(database.sqlite)
            self.unit.read(database.sqlite)
        return database

    def _check_agreement(self) -> None:
        """Where one transaction has written both journals, they hold the same open orders.

        Scripted orders are the exception, since they never reach a unit.
        """
        gateway, unit = (journal.restored_under("order ") for journal in (self.gateway, self.unit))
        booked = {key for key, order in gateway.items() if "rule" not in order}
        apart = "link" in self.gateway.restored or "link" in self.unit.restored
        if not apart and booked != unit.keys():
            raise Damage(f"{_GATEWAY_TABLE} and {_UNIT_TABLE} hold different open orders")

    def _unlock(self) -> None:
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
            database.execute(f"PRAGMA page_size = {PAGE_BYTES}")
            database.execute("PRAGMA journal_mode = OFF")
            database.execute("BEGIN")
            database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            database.execute(f"PRAGMA user_version = {FORMAT}")
            database.execute("CREATE TABLE identity (profile TEXT NOT NULL, year INTEGER NOT NULL)")
            database.execute(message_store.SCHEMA)
            database.execute(done_orders.SCHEMA)
            for table in (_GATEWAY_TABLE, _UNIT_TABLE):
                Journal(table).create(database)
            database.execute("INSERT INTO identity VALUES (?, ?)", (self._profile, self._year))
            database.execute("COMMIT")
            database.execute("PRAGMA journal_mode = WAL")
        draft.replace(self._file)

    def _check_identity(self, database: sqlite3.Connection) -> int:
        """Returns the format."""
        if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise Damage(f"{FILE_NAME} is not a fixvenue store")
        (found,) = database.execute("PRAGMA user_version").fetchone()
        if found > FORMAT:
            raise UserError(
                f"the data folder {self.path} is in format {found}, from a newer fixvenue; "
                f"this one reads up to format {FORMAT}. Upgrade, or give another --data-dir"
            )
        profile, year, *_ = database.execute(f"SELECT *, {_FIRST_YEAR} FROM identity").fetchone()
        if profile != self._profile:
            raise UserError(
                f"the data folder {self.path} belongs to the profile {profile}, not "
                f"{self._profile}: use --venue {profile}, or another --data-dir"
            )
        if year != self._year:
            raise UserError(
                f"the data folder {self.path} was made under the rules of {year}, not "
                f"{self._year}: use --rules {year}, or another --data-dir"
            )
        return int(found)


def _check_pages_and_messages(database: sqlite3.Connection) -> None:
    (verdict,) = database.execute("PRAGMA quick_check(1)").fetchone()
    if verdict != "ok":
        raise Damage(" ".join(verdict.split()))
    for first, messages, crc in database.execute("SELECT first, messages, crc FROM fix_messages"):
        if message_store.run_checksum(first, messages) != crc:
            raise Damage("a sent message does not match its checksum")
