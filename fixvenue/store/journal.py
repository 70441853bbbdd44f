"""One part's state: named JSON records by key, kept in a table that is only appended to.

A commit adds one row, with a line for each record that changed: its key, a tab and its value, or
no value if it was dropped. The latest line of a key counts. Once most lines are out of date, the
oldest rows are deleted, and their lines that still count are written again with the next commit.
So a commit costs one insert, and the table stays within a few times the size of the state.
"""

import json
import sqlite3
from collections import deque
from typing import Any, Final
from zlib import crc32

_SLACK_LINES: Final = 4000  # out of date, before any are cleared away; by then few old lines count
_CLEARING_LINES: Final = 400  # the least that are cleared at once
_LINE_CHARACTERS: Final = 512  # a longer line counts as several


class Damage(Exception):
    """Something stored is not as it was written."""


def checksum(number: int, text: str) -> int:
    return crc32(text.encode(), number & 0xFFFFFFFF)


class Journal:
    def __init__(self, table: str) -> None:
        self.table = table
        self.restored: dict[str, Any] = {}  # the records as they were read, until they are taken
        self._insert = f"INSERT INTO {table} VALUES (?, ?, ?, ?)"
        self._changes: dict[str, str] = {}
        self._row_of: dict[str, int] = {}  # the latest, of each record that counts
        self._rows: deque[tuple[int, list[str], int]] = deque()  # number, keys and lines of each
        self._lines = 0

    def create(self, database: sqlite3.Connection) -> None:
        """`records` is how many count after the row, which shows if any have gone missing."""
        database.execute(
            f"CREATE TABLE {self.table} (number INTEGER PRIMARY KEY, lines TEXT NOT NULL,"
            " records INTEGER NOT NULL, crc INTEGER NOT NULL)"
        )
        self.write(database)

    def read(self, database: sqlite3.Connection) -> None:
        texts: dict[str, str] = {}
        expected = -1
        query = f"SELECT number, lines, records, crc FROM {self.table} ORDER BY number"
        for number, lines, expected, crc in database.execute(query):  # noqa: B007
            if checksum(number, lines) != crc:
                raise Damage("a record does not match its checksum")
            if self._rows and number != self._rows[-1][0] + 1:
                raise Damage(f"row {number - 1} of {self.table} is missing")
            changes = _parse(lines)
            self._note_row(number, changes, lines)
            texts.update(changes)
        if len(self._row_of) != expected:
            raise Damage(f"{self.table} has lost some of its records")
        self.restored = {key: json.loads(texts[key]) for key in self._row_of}

    def restored_under(self, prefix: str) -> dict[str, Any]:
        size = len(prefix)
        return {key[size:]: value for key, value in self.restored.items() if key.startswith(prefix)}

    @property
    def unsaved(self) -> bool:
        return bool(self._changes)

    def put(self, key: str, value: str) -> None:
        """`value` is JSON, on one line."""
        self._changes[key] = value

    def drop(self, key: str) -> None:
        if key in self._row_of:
            self._changes[key] = ""
        else:
            self._changes.pop(key, None)

    def drop_state(self) -> None:
        """All but the link's own records."""
        for key in [*self._row_of, *self._changes]:
            if not key.startswith("link"):
                self.drop(key)

    def write(self, database: sqlite3.Connection) -> None:
        """Inside a transaction."""
        changes, self._changes = self._changes, {}
        number = self._rows[-1][0] + 1 if self._rows else 1
        records = len(self._row_of)
        # With few records there is little to write again, so waiting would only waste space.
        if self._lines > 2 * records + min(_CLEARING_LINES + 10 * records, _SLACK_LINES):
            self._clear_oldest(database, changes)
        lines = "".join([f"{key}\t{value}\n" for key, value in changes.items()])
        self._note_row(number, changes, lines)
        database.execute(self._insert, (number, lines, len(self._row_of), checksum(number, lines)))

    def _note_row(self, number: int, changes: dict[str, str], lines: str) -> None:
        row_of = self._row_of
        for key, value in changes.items():
            if value:
                row_of[key] = number
            else:
                row_of.pop(key, None)
        count = max(len(changes), len(lines) // _LINE_CHARACTERS)
        self._rows.append((number, list(changes), count))
        self._lines += count

    def _clear_oldest(self, database: sqlite3.Connection, changes: dict[str, str]) -> None:
        """Does a few times the work of this commit, so that no commit pauses the venue for long."""
        budget, number = 4 * len(changes) + _CLEARING_LINES, 0
        while budget > 0 and self._rows:
            number, keys, count = self._rows.popleft()
            self._lines -= count
            budget -= len(keys) or 1
            live = [key for key in keys if self._row_of.get(key) == number and key not in changes]
            if live:
                query = f"SELECT lines, crc FROM {self.table} WHERE number = ?"
                lines, crc = database.execute(query, (number,)).fetchone()
                if checksum(number, lines) != crc:
                    raise Damage("a record does not match its checksum")
                values = _parse(lines)
                for key in live:
                    changes[key] = values[key]
        database.execute(f"DELETE FROM {self.table} WHERE number <= ?", (number,))


def _parse(lines: str) -> dict[str, str]:
    changes = {}
    for line in lines.split("\n")[:-1]:
        key, _, value = line.partition("\t")
        changes[key] = value
    return changes
