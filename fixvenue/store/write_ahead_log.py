"""Looks into SQLite's write-ahead log, whose form is at https://sqlite.org/fileformat2.html.

SQLite reads a log up to its first flaw, says nothing of the rest, and deletes one in which it finds
no transaction. That suits a log that a crash cut short, but would hide the loss from a damaged one.
"""

import mmap
import re
import struct
from pathlib import Path
from typing import Final

# The state that counts transactions. No client's text has SOH, so it can be sought in raw pages.
COMMITS_KEY: Final = "venue\x01commits"

_COMMITS: Final = re.compile(COMMITS_KEY.encode() + rb"\[(\d{1,18})\]")
_WORD_PAIRS: Final = {b"\x37\x7f\x06\x82": "<II", b"\x37\x7f\x06\x83": ">II"}  # by magic number
_HEADER_BYTES: Final = 32
_FRAME_HEADER_BYTES: Final = 24


def is_foreign(log: Path) -> bool:
    with log.open("rb") as file:
        magic = file.read(4)
    return len(magic) == 4 and magic not in _WORD_PAIRS


def latest_commit(log: Path) -> int:
    """The number of the last transaction of which the log has any trace."""
    if not log.stat().st_size:
        return 0
    with log.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as pages:
        return max(map(int, _COMMITS.findall(pages)), default=0)


def holds_a_transaction(log: Path, page_bytes: int) -> bool:
    """Whether its first is whole."""
    frame_bytes = _FRAME_HEADER_BYTES + page_bytes
    with log.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if len(header) < _HEADER_BYTES or header[:4] not in _WORD_PAIRS:
            return False
        pairs = _WORD_PAIRS[header[:4]]
        sums = _checksum((0, 0), header[:24], pairs)
        if sums != struct.unpack(">II", header[24:]):
            return False
        while len(frame := file.read(frame_bytes)) == frame_bytes:
            sums = _checksum(sums, frame[:8] + frame[_FRAME_HEADER_BYTES:], pairs)
            salts, stated = frame[8:16], struct.unpack(">II", frame[16:24])
            if salts != header[16:24] or sums != stated:
                return False
            if any(frame[4:8]):  # only a transaction's last frame gives the database's size
                return True
    return False


def _checksum(sums: tuple[int, int], data: bytes, pairs: str) -> tuple[int, int]:
    first, second = sums
    for one, other in struct.iter_unpack(pairs, data):
        first = (first + one + second) & 0xFFFFFFFF
        second = (second + other + first) & 0xFFFFFFFF
    return first, second
