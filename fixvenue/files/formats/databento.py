"""Databento's CSV: trades, and the schemas with a best bid and offer, such as mbp-1 and tbbo."""

from collections.abc import Collection
from typing import Final

from fixvenue.files.numbers import Ambiguous, read_decimal, read_size
from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import (
    QUOTE_FIELDS,
    TRADE_FIELDS,
    Cause,
    RowReader,
    Source,
    cell_reader,
)
from fixvenue.files.venues import ONE_MARKET, TRADE_REPORTING
from fixvenue_exchange.prices import DOLLAR, MAX_PRICE
from fixvenue_marketdata.tape import Row

RECORD_FIELDS: Final = spellings(
    ts_recv="", ts_event="", time="timestamp", symbol="raw_symbol", instrument_id="",
    publisher_id="", venue="exchange", action="", price="", size="",
)  # fmt: skip
_BOOK_FIELDS: Final = spellings(
    False, bid="bid_px_00", bid_size="bid_sz_00", ask="ask_px_00", ask_size="ask_sz_00",
    consolidated="bid_pb_00",
)  # fmt: skip
# A publisher is one venue in one dataset.
_PUBLISHERS: Final = {
    number: venue
    for venue, numbers in {
        "XNAS": (2, 46, 47, 52, 66, 81), "XBOS": (3, 75, 86, 88), "XPSX": (4, 76, 87, 89),
        "BATS": (5, 71), "BATY": (6, 72), "EDGA": (7, 73), "EDGX": (8, 74),
        "XNYS": (9, 44, 45, 53, 67, 92), "XCIS": (10, 13, 14, 40, 49, 63, 91), "XASE": (11, 78),
        "XCHI": (12, 39, 48, 62), "MEMX": (15, 77), "EPRL": (16, 42, 51, 65),
        "IEXG": (38, 41, 50, 64), "ARCX": (43, 79), "LTSE": (80,), "OCEA": (107,),
        "FINR": (17, 18, 19, 54, 55, 56, 68, 69, 70, 82, 83),
        "AMXO": (20,), "XBOX": (21,), "XCBO": (22,), "EMLD": (23,), "EDGO": (24,), "GMNI": (25,),
        "XISX": (26,), "MCRY": (27,), "XMIO": (28,), "ARCO": (29,), "MPRL": (31,), "XNDQ": (32,),
        "XBXO": (33,), "C2OX": (34,), "XPHL": (35,), "BATO": (36,), "MXOP": (37,), "SPHR": (61,),
        ONE_MARKET: (30, 59, 60, 90, 93, 94, 95, 96),
    }.items()
    for number in numbers
}  # fmt: skip
_ACTIONS: Final = frozenset("ACMRTFN")  # add, cancel, modify, clear, trade, fill, none
_BILLIONTHS_IN_A_UNIT: Final = 10**9 // DOLLAR
_NO_PRICE_FROM: Final = 9 * 10**18  # it is the largest 64-bit integer, unless it has been rounded


class DatabentoRecords(RowReader):
    """What all of its schemas share: times, publishers, symbols and prices."""

    symbol_advice = (
        "download it with map_symbols=True, or name the file's one symbol with --tape-symbols"
    )

    def __init__(self, source: Source) -> None:
        columns = source.table.columns
        # Its files are in the order of ts_recv. In a snapshot, ts_event is long past.
        times = [
            columns.pop(field) for field in ("ts_recv", "ts_event", "time") if field in columns
        ]
        columns["time"] = times[0]
        if "publisher_id" in columns:
            columns.setdefault("venue", columns.pop("publisher_id"))
        if "symbol" in columns:
            columns.pop("instrument_id", None)
        super().__init__(source)
        self.action = cell_reader(Cause.MALFORMED_ROW, _read_action)
        self._instrument = ""
        self._in_billionths: bool | None = None

    def identify(self, cells: list[str]) -> tuple[int, str, str]:
        identity = super().identify(cells)
        if (instrument := cells[self.at["instrument_id"]].strip()) != self._instrument:
            if self._instrument:
                raise Ambiguous(
                    "the file has several instruments and no symbol column; "
                    "download it with map_symbols=True"
                )
            self._instrument = instrument
        return identity

    def read_venue(self, text: str) -> str:
        if not text[:1].isdigit() or text[-1].isalpha():
            return super().read_venue(text)
        if (venue := _PUBLISHERS.get(read_size(text, ","))) is None:
            raise ValueError(f"Databento's publisher {text} is no US stock or options venue")
        return super().read_venue(venue)

    def read_price(self, text: str) -> int:
        """In dollars, or in billionths of one."""
        number = read_decimal(text or "0", self.table.delimiter)
        if not number or number >= _NO_PRICE_FROM:
            return 0
        # Between the two bounds it could be either, and is like the prices above it in the file.
        if number >= MAX_PRICE // DOLLAR:
            self._in_billionths = True
        elif number < _BILLIONTHS_IN_A_UNIT:
            self._in_billionths = False
        elif self._in_billionths is None:  # no stock costs a whole $100,000 by chance
            self._in_billionths = text.isdigit() and number % _BILLIONTHS_IN_A_UNIT == 0
        return super().read_price(f"{number.scaleb(-9):.9f}" if self._in_billionths else text)


def _read_action(text: str) -> str:
    action = chr(int(text)) if text.isdecimal() and len(text) == 2 else text.upper()
    if action not in _ACTIONS:
        raise ValueError(f"the action {text!r} is not one of {' '.join(sorted(_ACTIONS))}")
    return action


def _is_header(fields: Collection[str]) -> bool:
    found = set(fields)
    if not found & {"ts_recv", "ts_event", "time"}:
        return False
    if found & QUOTE_FIELDS:
        return found >= QUOTE_FIELDS and ("action" not in found or found >= TRADE_FIELDS)
    # A plain file that only kept one of Databento's times beside its own is not Databento's.
    return found >= TRADE_FIELDS and ("action" in found or "time" not in found)


class Databento(DatabentoRecords):
    """`price` and `size` are those of the event, which is a trade only if its action is T."""

    name = "Databento's CSV"
    layout = Layout(
        RECORD_FIELDS | _BOOK_FIELDS, _is_header, marks="ts_recv ts_event publisher_id bid_px_00"
    )

    def read(self, cells: list[str]) -> tuple[Row, ...]:
        at, length = self.at, len(cells)
        time_ns, symbol, venue = self.identify(cells)
        if length <= max(at["size"], at["ask_size"]):
            raise self.cut_short(length)
        action = self.action(cells[at["action"]]) if at["action"] >= 0 else ""
        if at["bid"] < 0:
            if action not in ("", "T"):
                raise Ambiguous(
                    f"the action {action} is not a trade, and the file has no best bid and offer; "
                    "download the schema mbp-1, tbbo or trades, with all its columns"
                )
            return (self.trade(time_ns, symbol, venue, cells),)
        quoter = venue if at["consolidated"] < 0 else ONE_MARKET
        if action != "T":
            return (self.quote(time_ns, symbol, quoter, cells),)
        trade = self.trade(time_ns, symbol, venue, cells)
        if quoter == TRADE_REPORTING:
            return (trade,)
        return self.quote(time_ns, symbol, quoter, cells), trade  # the quote that the trade met
