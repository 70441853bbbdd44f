"""Polygon's (now Massive's) flat files of stock quotes and trades. The quotes are the NBBO."""

import re
from typing import Final

from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import QUOTE_FIELDS, TRADE_FIELDS, RowReader
from fixvenue_marketdata.tape import QUOTE_IN_LOTS

_FIELDS: Final = spellings(
    False, time="sip_timestamp", symbol="ticker symbol", conditions="conditions"
)
# Its ids for exchanges and sale conditions, as the SIPs' letters.
_EXCHANGES: Final = {
    1: "A", 2: "B", 3: "C", 4: "D", 6: "I", 7: "J", 8: "K", 9: "M", 10: "N", 11: "P", 12: "T",
    14: "L", 15: "V", 16: "W", 17: "X", 18: "Y", 19: "Z", 20: "H", 21: "U", 22: "G", 23: "F",
    62: "D", 201: "D", 202: "D", 203: "D",
}  # fmt: skip
_SALE_CONDITIONS: Final = {
    1: "A", 2: "W", 3: "E", 5: "G", 7: "C", 8: "6", 9: "X", 10: "4", 11: "D", 12: "T", 13: "U",
    14: "F", 15: "M", 16: "Q", 17: "O", 18: "5", 19: "6", 20: "N", 21: "H", 22: "P", 23: "K",
    24: "K", 25: "O", 27: "1", 28: "5", 29: "R", 30: "L", 32: "Z", 33: "Z", 34: "S", 35: "V",
    36: "Y", 37: "I", 38: "9", 52: "V", 53: "7", 59: "8",
}  # fmt: skip
_LAST_SALE_CONDITION: Final = 71  # the rest up to here are flags, such as 41, trade-through exempt
# Closing, closed, indications, non-firm, and the kinds of halt.
_NOT_FIRM: Final = frozenset({14, 15, *range(18, 33), 43})
_IDS: Final = re.compile(r"[][{}0-9,.;\s]*")


class _Polygon(RowReader):
    def read_symbol(self, text: str) -> str:
        return super().read_symbol(text.strip().removeprefix("O:"))


class PolygonQuotes(_Polygon):
    name = "Polygon's quotes"
    layout = Layout(
        _FIELDS | spellings(bid="bid_price", bid_size="", ask="ask_price", ask_size=""),
        lambda found: {"time", *QUOTE_FIELDS} <= set(found),
    )
    quote_kind = QUOTE_IN_LOTS

    def read_firm_sides(self, text: str) -> tuple[bool, bool]:
        firm = _NOT_FIRM.isdisjoint(_read_ids(text))
        return firm, firm


class PolygonTrades(_Polygon):
    name = "Polygon's trades"
    layout = Layout(
        _FIELDS | spellings(ex="exchange", price="", size="", correction=""),
        lambda found: {"time", *TRADE_FIELDS} <= set(found),
    )

    def read_venue(self, text: str) -> str:
        number = text.removesuffix(".0")
        if not number.isdecimal():
            return super().read_venue(text)
        if int(number) not in _EXCHANGES:
            raise ValueError(f"{number} is not one of Polygon's ids for a stock exchange")
        return super().read_venue(_EXCHANGES[int(number)])

    def read_conditions(self, text: str) -> str:
        ids = _read_ids(text)
        if max(ids, default=0) > _LAST_SALE_CONDITION:
            raise ValueError(f"{max(ids)} is not one of Polygon's sale conditions for stocks")
        return super().read_conditions("".join(_SALE_CONDITIONS.get(one, "") for one in ids))


def _read_ids(text: str) -> list[int]:
    if not _IDS.fullmatch(text):
        raise ValueError(f"{text!r} is not a list of Polygon's conditions, which are numbers")
    return [int(number) for number in re.findall("[0-9]+", text)]
