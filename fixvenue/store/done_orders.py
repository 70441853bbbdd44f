"""The gateway's done orders. Start-up leaves them on disk until one is asked for.

A row holds the orders that one cycle finished, under the count of done orders so far.
"""

import json
import sqlite3
from collections.abc import Iterator
from typing import Any, Final

from fixvenue.store.journal import Damage, checksum

SCHEMA: Final = (
    "CREATE TABLE gateway_done_orders (last INTEGER PRIMARY KEY, records TEXT NOT NULL,"
    " crc INTEGER NOT NULL)"
)


def add(database: sqlite3.Connection, last: int, records: list[str]) -> None:
    text = f"[{','.join(records)}]"
    row = (last, text, checksum(last, text))
    database.execute("INSERT INTO gateway_done_orders VALUES (?, ?, ?)", row)


def delete_up_to(database: sqlite3.Connection, last: int) -> None:
    database.execute("DELETE FROM gateway_done_orders WHERE last <= ?", (last,))


def check(database: sqlite3.Connection) -> None:
    for last, text, crc in database.execute("SELECT * FROM gateway_done_orders"):
        _check_row(last, text, crc)


def newest_first(database: sqlite3.Connection, up_to: int) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each record, with the number of its row. Raises Damage."""
    query = "SELECT * FROM gateway_done_orders WHERE last <= ? ORDER BY last DESC"
    for last, text, crc in database.execute(query, (up_to,)):
        _check_row(last, text, crc)
        for record in reversed(json.loads(text)):
            yield last, record


def _check_row(last: int, text: object, crc: int) -> None:
    if not isinstance(text, str) or checksum(last, text) != crc:
        raise Damage("a done order does not match its checksum")
