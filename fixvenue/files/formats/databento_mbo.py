"""Databento's mbo schema: every order of a venue.

An execution is three records. T is the trade, F names the resting order, and C or M then shrinks
it. A T that no F follows was with a hidden order, or in an auction.
"""

from collections.abc import Collection
from typing import Final

from fixvenue.files.formats.databento import RECORD_FIELDS, DatabentoRecords
from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import Cause, Skip, Source, cell_reader, read_order_id
from fixvenue_marketdata.tape import ADD, CLEAR, EXECUTION, HIDDEN_EXECUTION, REDUCE, Row

_SIGNS: Final = {"B": 1, "A": -1, "N": 0, "": 0}
_TOP_OF_BOOK: Final = 64  # a flag: the record is one side's best price, and not an order
_TOP_ORDER_IDS: Final = {1: -3, -1: -1}  # by side; no real order has one


def _is_header(found: Collection[str]) -> bool:
    timed = not {"ts_recv", "ts_event", "time"}.isdisjoint(found)
    return timed and {"action", "side", "price", "size", "order_id"} <= set(found)


class DatabentoMbo(DatabentoRecords):
    name = "Databento's mbo"
    layout = Layout(
        RECORD_FIELDS | spellings(side="", order_id="", flags="", book="bid_px_00"),
        lambda found: "book" not in found and _is_header(found),
    )

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._sign = cell_reader(Cause.MALFORMED_ROW, _read_sign)
        self._trade: Row | None = None  # the last T, less the shares that an F has claimed
        self._known: set[tuple[str, str]] = set()
        self._begun_midway: list[str] = []  # symbols whose first record is not a clear

    def read(self, cells: list[str]) -> tuple[Row, ...]:
        at, length = self.at, len(cells)
        time_ns, symbol, venue = self.identify(cells)
        if length <= max(at["size"], at["order_id"]):
            raise self.cut_short(length)
        venue = self.book_venue(venue)
        action, sign = self.action(cells[at["action"]]), self._sign(cells[at["side"]])
        if (symbol, venue) not in self._known:
            self._known.add((symbol, venue))
            if action != "R":
                self._begun_midway.append(symbol)
        if action == "N":
            return ()
        if action == "R":
            return (*self.finish(), (time_ns, CLEAR, symbol, venue, 0, 0, 0, 0, ""))
        price, size = self.price(cells[at["price"]]), self.size(cells[at["size"]])
        top = action == "A" and self.size(cells[at["flags"]]) & _TOP_OF_BOOK
        if not (top or price or action == "C"):
            raise Skip(Cause.BAD_PRICE, "the record has no price")
        if not (top or size):
            raise Skip(Cause.BAD_SIZE, "the record has no size")
        if action == "T":  # its side is the incoming order's
            earlier = self.finish()
            self._trade = (time_ns, HIDDEN_EXECUTION, symbol, venue, price, size, 0, -sign, "")
            return earlier
        if not sign and action != "C":
            raise Skip(Cause.MALFORMED_ROW, "the order has no side")
        order_id = _TOP_ORDER_IDS[sign] if top else read_order_id(cells[at["order_id"]])
        if action == "F":
            return self._fill(symbol, venue, sign, size, order_id)
        kind = REDUCE if action == "C" else ADD
        return (*self.finish(), (time_ns, kind, symbol, venue, sign * price, size, order_id, 0, ""))

    def finish(self) -> tuple[Row, ...]:
        trade, self._trade = self._trade, None
        return (trade,) if trade else ()

    def doubts(self) -> list[str]:
        if not self._begun_midway:
            return []
        return [
            f"the book of {self._begun_midway[0]} does not begin with a clear (R), so it lacks "
            "any order from before the file. For a whole book, download from 00:00 UTC"
        ]

    def _fill(self, symbol: str, venue: str, sign: int, size: int, order: int) -> tuple[Row, ...]:
        """An F with no T is not for the tape: it is part of an auction that prints as one trade."""
        if self._trade is None or self._trade[2:4] != (symbol, venue):
            return ()
        time_ns, kind, _, _, price, left, _, side, _ = self._trade
        rest = (time_ns, kind, symbol, venue, price, left - size, 0, side, "")
        self._trade = rest if left > size else None
        return ((time_ns, EXECUTION, symbol, venue, sign * price, min(size, left), order, 0, ""),)


def _read_sign(text: str) -> int:
    side = chr(int(text)) if text.isdecimal() and len(text) == 2 else text.upper()
    if side not in _SIGNS:
        raise ValueError(f"the side {text!r} is not B, A or N")
    return _SIGNS[side]
