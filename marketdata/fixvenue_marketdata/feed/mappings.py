"""Six-character feed symbols for options series, and the Symbol Mappings that explain them."""

from collections.abc import Callable
from itertools import islice
from typing import Final

from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.symbols.osi import AFTER_ROOT
from fixvenue_marketdata.feed import layouts

REPEATED_PER_SECOND: Final = 380  # ten full datagrams, however long the chain is


class Mappings:
    def __init__(self, listings: Callable[[], dict[str, Listing]]) -> None:
        self._listings = listings
        # Kept across a reset: a handler's old mapping must never come to mean another series.
        self._by_symbol: dict[str, bytes] = {}
        self._numbered = 0
        self._listed: list[bytes] = []
        self._next_repeat = 0

    def reset(self) -> None:
        self._listed = []
        self._next_repeat = 0

    def forget(self, symbol: str) -> None:
        """Its feed symbol is never given to another series."""
        self._by_symbol.pop(symbol, None)
        self.reset()

    def message_for(self, symbol: str) -> bytes:
        if symbol not in self._by_symbol:
            self.listed()
        return self._by_symbol[symbol]

    def listed(self) -> list[bytes]:
        """Every listed series. They are numbered in order of listing, so runs can be compared."""
        listings = self._listings()
        if len(listings) > len(self._listed):
            for symbol in islice(listings, len(self._listed), None):
                if symbol not in self._by_symbol:
                    self._numbered += 1
                    self._by_symbol[symbol] = _mapping(self._numbered, symbol)
                self._listed.append(self._by_symbol[symbol])
        return self._listed

    def next_repeats(self) -> list[bytes]:
        """One second's share of the endless loop through the chain."""
        listed = self.listed()
        start = self._next_repeat if self._next_repeat < len(listed) else 0
        self._next_repeat = start + REPEATED_PER_SECOND
        return listed[start : self._next_repeat]


def feed_symbol_in(mapping: bytes) -> bytes:
    return mapping[2:8]


def _mapping(number: int, symbol: str) -> bytes:
    text = symbol.encode()
    root, rest = text[:-AFTER_ROOT], text[-AFTER_ROOT:]
    return layouts.symbol_mapping(order_id_text(number)[6:].encode(), root.ljust(6) + rest, root)
