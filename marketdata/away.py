"""The away venues' quotes, as the random market, a replay and market events all move them."""

from dataclasses import replace

from exchange.commands import AwayQuote
from exchange.exchange import Exchange
from exchange.listing import Listing
from exchange.profiles import Profile


class Grid:
    """A symbol's ticks, for plain positive prices. Below the least price there is 0, or none."""

    def __init__(self, profile: Profile, listing: Listing) -> None:
        self._ticks = profile.ticks_of(listing)
        self.least = self._ticks.below

    def floor(self, price: int) -> int:
        return self._ticks.floor(price) if price > 0 else 0

    def below(self, price: int, ticks: int = 1) -> int:
        for _ in range(ticks):
            price = self.floor(price - 1)
        return price

    def above(self, price: int, ticks: int = 1) -> int:
        for _ in range(ticks):
            price = -self._ticks.floor(-price - 1)
        return price


def two_sided(venue: str, bid: int, ask: int, size: int) -> AwayQuote:
    return AwayQuote(venue, bid, size if bid else 0, ask, size if ask else 0)


def no_quote(venue: str) -> AwayQuote:
    return AwayQuote(venue, 0, 0, 0, 0)


def is_quoting(quote: AwayQuote) -> bool:
    return bool((quote.bid and quote.bid_size) or (quote.ask and quote.ask_size))


class AwayMarket:
    def __init__(self, exchange: Exchange) -> None:
        self.exchange = exchange
        self.held: set[str] = set()  # symbols that a market event has to itself
        self.dark: set[str] = set()  # venues that one has silenced

    def quotes(self, symbol: str) -> dict[str, AwayQuote]:
        """A copy, since routing uses up the engine's own."""
        standing = self.exchange.engine(symbol).market.quotes
        return {venue: replace(quote) for venue, quote in standing.items() if is_quoting(quote)}

    def move(self, symbol: str, quotes: list[AwayQuote]) -> None:
        """Posts several venues' quotes. They arrive one by one, so any that the new prices would
        lock or cross on the way first steps back.
        """
        standing = self.exchange.engine(symbol).market.quotes
        best_bid = max((quote.bid for quote in quotes), default=0)
        best_ask = min((quote.ask for quote in quotes if quote.ask), default=0)
        for quote in quotes:
            old = standing.get(quote.venue)
            if old is not None and 0 < old.ask <= best_bid:
                back = AwayQuote(old.venue, old.bid, old.bid_size, quote.ask, quote.ask_size)
                self.exchange.submit(symbol, back)
            elif old is not None and 0 < best_ask <= old.bid:
                back = AwayQuote(old.venue, quote.bid, quote.bid_size, old.ask, old.ask_size)
                self.exchange.submit(symbol, back)
        for quote in quotes:
            self.exchange.submit(symbol, quote)
