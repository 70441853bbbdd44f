"""Keeps every message sent, for resending.

Messages are stored as they went out, one blob for each session and flush. Given the store's
database, it writes at every `save`, inside the store's transaction. Without one it
gathers a megabyte at a time and spills it to a temporary file, so memory stays flat.
"""

import logging
import sqlite3
from collections.abc import Callable
from typing import Final
from zlib import crc32

from fixvenue_gateway.codec import split_messages

SPILL_BYTES: Final = 1 << 20  # messages kept in memory before they go to the temporary file
SPILL_FILE_LIMIT_BYTES: Final = 8 << 30  # beyond this the oldest are given up, and gap-filled

SCHEMA: Final = (
    "CREATE TABLE fix_messages (comp_id TEXT NOT NULL, first INTEGER NOT NULL,"
    " last INTEGER NOT NULL, messages BLOB NOT NULL, crc INTEGER NOT NULL, UNIQUE (comp_id, last))"
)
_PUT_MESSAGES: Final = "INSERT OR REPLACE INTO fix_messages VALUES (?, ?, ?, ?, ?)"

_Run = tuple[str, int, int, bytes]  # as in fix_messages

log: Final = logging.getLogger(__name__)


def run_checksum(first: int, messages: bytes) -> int:
    return crc32(messages, first & 0xFFFFFFFF)


class MessageStore:
    def __init__(
        self, database: sqlite3.Connection | None, spill_limit_bytes: int = SPILL_FILE_LIMIT_BYTES
    ) -> None:
        self.durable = database is not None
        self.on_damage: list[Callable[[str], None]] = []
        self._spill_limit_bytes = spill_limit_bytes
        self._database = database
        self._runs: list[_Run] = []
        self._run_bytes = 0
        self._erasures: list[tuple[str, int]] = []
        self._expiries: list[tuple[str, int]] = []
        self._wipe = False

    @property
    def erasing(self) -> bool:
        """Whether the next `save` has rows to delete."""
        return self._wipe or bool(self._erasures or self._expiries)

    @property
    def unsaved(self) -> bool:
        return bool(self._runs) or self.erasing

    def add(self, comp_id: str, first: int, last: int, messages: bytes) -> None:
        self._runs.append((comp_id, first, last, messages))
        self._run_bytes += len(messages)

    def erase(self, comp_id: str, first: int) -> None:
        """Forgets a session's messages from `first` on, because their numbers will be reused."""
        kept = []
        for run in self._runs:
            if run[0] != comp_id or run[2] < first:
                kept.append(run)
            elif run[1] < first:
                messages = b"".join(split_messages(run[3])[: first - run[1]])
                kept.append((comp_id, run[1], first - 1, messages))
        self._runs = kept
        self._expiries = [
            (name, min(below, first) if name == comp_id else below)
            for name, below in self._expiries
        ]
        if self._database is not None:
            self._erasures.append((comp_id, first))

    def expire(self, comp_id: str, below: int) -> None:
        """Gives up a session's messages under that number. A resend will gap-fill them."""
        self._expiries.append((comp_id, below))
        if self._database is None:
            self._open()  # the next `save` spills what is in memory, and then deletes

    def wipe(self) -> None:
        self._runs = []
        self._run_bytes = 0
        self._erasures = []
        self._expiries = []
        if self.durable:
            self._wipe = True
        else:
            self.close()

    def save(self) -> None:
        if self.durable:
            self._write(self._runs)
        elif self._run_bytes >= SPILL_BYTES or self.erasing:
            self._spill()

    def read(self, comp_id: str, number: int) -> tuple[int, list[bytes]]:
        """The earliest run of saved messages from `number` on, and the number of its first.

        What is damaged is passed over: a gap fill does less harm than a report that has changed.
        """
        if self._runs and not self.durable:
            self._spill()
        query = "SELECT rowid, last FROM fix_messages WHERE comp_id = ? AND last >= ? ORDER BY last"
        try:
            while row := self._open().execute(f"{query} LIMIT 1", (comp_id, number)).fetchone():
                row_id, last = row
                first, messages = self._read_run(row_id)
                if messages:
                    start = max(first, number)
                    return start, messages[start - first : last - first + 1]
                self.note_damage(f"{comp_id}'s messages {number} to {last} were gap-filled")
                number = max(number, last) + 1
        except (sqlite3.Error, TypeError) as error:
            self.note_damage(f"{comp_id}'s messages from {number} on were gap-filled ({error})")
        return number, []

    def _read_run(self, row_id: int) -> tuple[int, list[bytes]]:
        """The number of its first message, and the messages: none if it is damaged."""
        query = "SELECT first, CAST(messages AS BLOB), crc FROM fix_messages WHERE rowid = ?"
        try:
            first, blob, crc = self._open().execute(query, (row_id,)).fetchone()
            return first, split_messages(blob) if run_checksum(first, blob) == crc else []
        except (sqlite3.Error, TypeError):
            return 0, []

    def note_damage(self, consequence: str) -> None:
        problem = f"the stored history is damaged: {consequence}"
        log.error("%s", problem)
        for notify in self.on_damage:
            notify(problem)

    def close(self) -> None:
        """Deletes the temporary file. The store's database is the store's to close."""
        if self._database is not None and not self.durable:
            self._database.close()
            self._database = None

    def _open(self) -> sqlite3.Connection:
        if self._database is None:
            # With no name, SQLite makes a private file that vanishes with the process.
            self._database = sqlite3.connect("", isolation_level=None)
            self._database.execute("PRAGMA page_size = 32768")
            self._database.execute("PRAGMA journal_mode = OFF")
            self._database.execute(SCHEMA)
        return self._database

    def _write(self, runs: list[_Run]) -> None:
        database = self._open()
        if self._wipe:
            self._wipe = False
            database.execute("DELETE FROM fix_messages")
        while self._erasures:
            erasure = self._erasures.pop()
            where = "WHERE comp_id = ?1 AND last >= ?2"
            database.execute(f"DELETE FROM fix_messages {where} AND first >= ?2", erasure)
            database.execute(f"UPDATE fix_messages SET last = ?2 - 1 {where}", erasure)
        if runs:
            rows = [(*run, run_checksum(run[1], run[3])) for run in runs]
            database.executemany(_PUT_MESSAGES, rows)
        while self._expiries:
            expiry = self._expiries.pop()
            database.execute("DELETE FROM fix_messages WHERE comp_id = ? AND last < ?", expiry)
        self._runs = []
        self._run_bytes = 0

    def _spill(self) -> None:
        try:
            self._write(_joined(self._runs))
            self._trim()
        except sqlite3.Error as error:
            # Trading can go on. With no journal the file cannot be trusted, so it starts afresh.
            log.error("The temporary file of sent messages failed (%s): what was sent "
                      "so far can no longer be resent, and will be gap-filled", error)  # fmt: skip
            self.wipe()

    def _trim(self) -> None:
        database = self._open()
        (used_bytes,) = database.execute(
            "SELECT (page_count - freelist_count) * page_size"
            " FROM pragma_page_count, pragma_freelist_count, pragma_page_size"
        ).fetchone()
        if used_bytes > self._spill_limit_bytes:
            log.warning("The temporary file of sent messages is full: giving up the oldest")
            database.execute(
                "DELETE FROM fix_messages WHERE rowid <="
                " (SELECT min(rowid) + (max(rowid) - min(rowid)) / 64 FROM fix_messages)"
            )


def _joined(runs: list[_Run]) -> list[_Run]:
    """Makes one run of each stretch of a session's consecutive messages."""
    stretches: list[list[_Run]] = []
    latest: dict[str, list[_Run]] = {}
    for run in runs:
        stretch = latest.get(run[0])
        if stretch is None or stretch[-1][2] + 1 != run[1]:
            stretch = latest[run[0]] = []
            stretches.append(stretch)
        stretch.append(run)
    return [
        (each[0][0], each[0][1], each[-1][2], b"".join([run[3] for run in each]))
        for each in stretches
    ]
