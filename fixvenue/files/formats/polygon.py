"""Polygon's (now Massive's) flat files of quotes and trades. The quotes are the NBBO."""

import re
from typing import Final

from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import QUOTE_FIELDS, TRADE_FIELDS, Cause, RowReader, Skip, Source
from fixvenue.files.venues import ONE_MARKET
from fixvenue_marketdata.tape import QUOTE_IN_LOTS

_FIELDS: Final = spellings(
    False, time="sip_timestamp", symbol="ticker symbol", conditions="conditions"
)
# Its ids for exchanges and sale conditions, as the SIPs' letters.
_EXCHANGES: Final = {
    1: "A", 2: "B", 3: "C", 4: "D", 6: "I", 7: "J", 8: "K", 9: "M", 10: "N", 11: "P", 12: "T",
    14: "L", 15: "V", 16: "W", 17: "X", 18: "Y", 19: "Z", 20: "H", 21: "U", 22: "G", 23: "F",
    62: "D", 201: "D", 202: "D", 203: "D", 5: ONE_MARKET, 13: ONE_MARKET,  # the last two are SIPs
}  # fmt: skip
_OPTIONS_EXCHANGES: Final = {
    300: "AMXO", 301: "XBOX", 302: "XCBO", 303: "EMLD", 304: "EDGO", 307: "GMNI", 308: "XISX",
    309: "MCRY", 312: "XMIO", 313: "ARCO", 314: ONE_MARKET, 315: "MPRL", 316: "XNDQ", 318: "SPHR",
    319: "XBXO", 320: "MXOP", 322: "C2OX", 323: "XPHL", 325: "BATO",
}  # fmt: skip
_SALE_CONDITIONS: Final = {
    1: "A", 2: "W", 3: "E", 5: "G", 7: "C", 8: "6", 9: "X", 10: "4", 11: "D", 12: "T", 13: "U",
    14: "F", 15: "M", 16: "Q", 17: "O", 18: "5", 19: "6", 20: "N", 21: "H", 22: "P", 23: "K",
    24: "K", 25: "O", 27: "1", 28: "5", 29: "R", 30: "L", 32: "Z", 33: "Z", 34: "S", 35: "V",
    36: "Y", 37: "I", 38: "9", 52: "V", 53: "7", 59: "8",
    202: "Z", 204: "L", 206: "Z", 208: "L", 210: "5", 219: "F", 248: "T",  # for options
}  # fmt: skip
# The rest of these are flags, such as 41, trade-through exempt, or say how an option was matched.
_KNOWN_CONDITIONS: Final = frozenset({*range(72), *range(201, 249)})
_CANCELED: Final = frozenset({201, 203, 205, 207})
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
    new_sizes_are_shares = True

    def read_firm_sides(self, text: str) -> tuple[bool, bool]:
        firm = _NOT_FIRM.isdisjoint(_read_ids(text))
        return firm, firm


class PolygonTrades(_Polygon):
    name = "Polygon's trades"
    layout = Layout(
        _FIELDS | spellings(ex="exchange", price="", size="", correction=""),
        lambda found: {"time", *TRADE_FIELDS} <= set(found),
    )

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._exchanges = _OPTIONS_EXCHANGES if self.profile.lists_series else _EXCHANGES

    def read_venue(self, text: str) -> str:
        number = text.removesuffix(".0")
        if not number.isdecimal():
            return super().read_venue(text)
        if int(number) not in self._exchanges:
            raise ValueError(f"{number} is not one of Polygon's ids for an exchange of this market")
        return super().read_venue(self._exchanges[int(number)])

    def read_conditions(self, text: str) -> str:
        ids = _read_ids(text)
        if unknown := set(ids) - _KNOWN_CONDITIONS:
            raise ValueError(f"{min(unknown)} is not one of Polygon's sale conditions")
        if not _CANCELED.isdisjoint(ids):
            raise Skip(Cause.CORRECTED_TRADE)
        return super().read_conditions("".join(_SALE_CONDITIONS.get(one, "") for one in ids))


def _read_ids(text: str) -> list[int]:
    if not _IDS.fullmatch(text):
        raise ValueError(f"{text!r} is not a list of Polygon's conditions, which are numbers")
    return [int(number) for number in re.findall("[0-9]+", text)]
