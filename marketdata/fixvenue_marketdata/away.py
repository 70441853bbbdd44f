"""The away venues' quotes, as the random market, a replay and market events all move them."""

from dataclasses import replace

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_marketdata.members.orders import MemberOrders
from fixvenue_marketdata.protection import Protection, counts_as_last_sale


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


def best_of(quotes: list[AwayQuote]) -> tuple[int, int]:
    best_bid = max((quote.bid for quote in quotes), default=0)
    return best_bid, min((quote.ask for quote in quotes if quote.ask), default=0)


class AwayMarket:
    """Before a quote or trade passes an order here, members cancel theirs and users' are swept."""

    def __init__(
        self,
        exchange: Exchange,
        protection: Protection | None = None,
        members: MemberOrders | None = None,
    ) -> None:
        self.exchange = exchange
        self.protection = protection
        self.members = members
        self.held: set[str] = set()  # symbols that only a market event may move for now
        self.dark: set[str] = set()  # venues whose quotes a market event has withdrawn

    def quotes(self, symbol: str) -> dict[str, AwayQuote]:
        """A copy, since routing uses up the engine's own."""
        standing = self.exchange.activate(symbol).market.quotes
        return {venue: replace(quote) for venue, quote in standing.items() if is_quoting(quote)}

    def quote(self, symbol: str, quote: AwayQuote) -> None:
        """Posts what is left of one venue's quote when it has swept the orders that it crosses."""
        self._members_leave(symbol, quote.bid and quote.bid - 1, quote.ask and quote.ask + 1)
        if self.protection is not None:
            quote = self.protection.before_quote(symbol, quote)
        self.exchange.submit(symbol, quote)

    def trade(self, symbol: str, trade: AwayTrade) -> None:
        self.make_way_for_trade(symbol, trade)
        self.exchange.submit(symbol, trade)

    def make_way_for_trade(self, symbol: str, trade: AwayTrade) -> None:
        engine = self.exchange.activate(symbol)
        if engine.book_state.orders and counts_as_last_sale(trade, engine.market):
            self._members_leave(symbol, trade.price - 1, trade.price + 1)
            if self.protection is not None:
                self.protection.before_trade(symbol, trade)

    def make_way(self, symbol: str, quotes: list[AwayQuote], locks_too: bool) -> None:
        """Sweeps once for the size of each of these quotes, which are about to be posted."""
        self._members_leave(symbol, *best_of(quotes))
        if self.protection is not None:
            for quote in quotes:
                self.protection.before_quote(symbol, quote, locks_too)

    def force(self, symbol: str, quotes: list[AwayQuote], locks_too: bool = False) -> None:
        """Moves the quotes however much is in their way, as a market event must."""
        self.clear_way(symbol, quotes, locks_too)
        self.move(symbol, quotes)

    def clear_way(self, symbol: str, quotes: list[AwayQuote], locks_too: bool = False) -> None:
        """Sweeps all that these quotes would cross, whatever their size."""
        self._members_leave(symbol, *best_of(quotes))
        if self.protection is not None:
            for quote in quotes:
                self.protection.sweep_all(symbol, quote, locks_too)

    def move(self, symbol: str, quotes: list[AwayQuote]) -> None:
        """Posts several venues' quotes. They arrive one by one, so any that the new prices would
        lock or cross on the way first steps back.
        """
        standing = self.exchange.activate(symbol).market.quotes
        best_bid, best_ask = best_of(quotes)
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

    def _members_leave(self, symbol: str, bid: int, ask: int) -> None:
        """They cancel their offers at that bid or lower, and their bids at that offer or higher."""
        if self.members is not None and self.exchange.activate(symbol).book_state.simulated:
            for price in filter(None, (ask, -bid)):
                self.members.cancel_from(symbol, price)
            self.exchange.scheduler.drain()
