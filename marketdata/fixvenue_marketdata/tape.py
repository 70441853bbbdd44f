"""Quotes and trades in time order, in a temporary file so that memory does not grow with them.

Tapes do not arrive in that order: quotes and trades are separate files, and Daily TAQ is sorted by
symbol. So this is an external merge sort. Rows are sorted a chunk at a time into runs, which are
merged as they are read. Rows with equal times stay in the order in which they were added.
"""

import heapq
import marshal
import tempfile
import weakref
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Final

END: Final = -1  # the last row of a unit's share, so that its clock runs to the whole tape's end
QUOTE: Final = 0
QUOTE_IN_LOTS: Final = 1
TRADE: Final = 2
# Order by order. A sell's price is negative, and the order's id stands where the ask does.
ADD: Final = 3  # or a modify, of an order that is there
REDUCE: Final = 4  # by this size
CLEAR: Final = 5
EXECUTION: Final = 6  # of that order, which a REDUCE then shrinks
HIDDEN_EXECUTION: Final = 7  # unsigned; the resting side, 1 or -1 if known, is the ask size
HALT: Final = 8  # with a size of 0, its end

# Time, kind, symbol, venue, bid, bid size, ask, ask size, conditions. A trade's price and size
# stand where the bid's do. Plain tuples, because marshal stores those at C speed.
Row = tuple[int, int, str, str, int, int, int, int, str]

ROWS_SORTED_AT_ONCE: Final = 8192
RUNS_MERGED_AT_ONCE: Final = 32
_ROWS_IN_A_BLOCK: Final = 128
_LENGTH_BYTES: Final = 4
_TIME: Final = itemgetter(0)


@dataclass
class _Run:
    start: int
    end: int
    last_ns: int


class Tape:
    def __init__(self, rows: Iterable[Row], chunk_rows: int = ROWS_SORTED_AT_ONCE) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the tape)
        weakref.finalize(self, self._file.close)
        self._size = 0
        self.length = 0
        runs: list[_Run] = []
        source = iter(rows)
        while chunk := sorted(islice(source, chunk_rows), key=_TIME):
            self.length += len(chunk)
            run = self._write(iter(chunk))
            if runs and runs[-1].last_ns <= chunk[0][0]:
                run.start = runs.pop().start
            runs.append(run)
        while len(runs) > RUNS_MERGED_AT_ONCE:
            starts = range(0, len(runs), RUNS_MERGED_AT_ONCE)
            runs = [self._write(self._merge(runs[i : i + RUNS_MERGED_AT_ONCE])) for i in starts]
        self._runs = runs
        self.first_ns = next(iter(self))[0] if runs else 0
        self.last_ns = max((run.last_ns for run in runs), default=0)

    def __iter__(self) -> Iterator[Row]:
        return self._merge(self._runs)

    def share(self, symbols: Container[str]) -> "Tape":
        """These symbols' rows, over the same span of time."""
        end: Row = (self.last_ns, END, "", "", 0, 0, 0, 0, "")
        share = Tape(chain((row for row in self if row[2] in symbols), [end]))
        share.first_ns, share.length = self.first_ns, share.length - 1
        return share

    def _merge(self, runs: list[_Run]) -> Iterator[Row]:
        return iter(heapq.merge(*map(self._read, runs), key=_TIME))

    def _write(self, rows: Iterator[Row]) -> _Run:
        run = _Run(self._size, self._size, 0)
        while block := list(islice(rows, _ROWS_IN_A_BLOCK)):
            data = marshal.dumps(block)
            self._file.seek(self._size)
            self._size += self._file.write(len(data).to_bytes(_LENGTH_BYTES) + data)
            run.end, run.last_ns = self._size, block[-1][0]
        return run

    def _read(self, run: _Run) -> Iterator[Row]:
        offset = run.start
        while offset < run.end:
            self._file.seek(offset)
            length = int.from_bytes(self._file.read(_LENGTH_BYTES))
            offset += _LENGTH_BYTES + length
            yield from marshal.loads(self._file.read(length))
