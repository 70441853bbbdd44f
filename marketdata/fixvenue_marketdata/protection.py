"""Order protection (Regulation NMS Rule 611): the rest of the market may not trade through an
order that is displayed here, so it trades with it first, by an intermarket sweep order.

Comments speak of a resting buy. Prices are signed, so the same lines protect a sell.
"""

from dataclasses import replace
from random import Random
from typing import Final

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.conditions import is_last_sale
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.market import Market
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.terms import MAX_QUANTITY
from fixvenue_exchange.timetable import Phase
from fixvenue_marketdata.members.orders import MemberOrders

_LOOKS_HERE_FIRST: Final = 1 / 3  # the share of away takers who try here first for hidden size


class Protection:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._takers = MemberOrders(exchange)
        self.reset()

    def reset(self) -> None:
        self._chance = Random(f"{self._exchange.seed} protection")

    def before_trade(self, symbol: str, trade: AwayTrade) -> None:
        """Sweeps, for the size of a last sale, the bids above its price."""
        market = self._market(symbol)
        if market is None or not counts_as_last_sale(trade, market):
            return
        for sign in (1, -1):
            book, price = market.side(sign).book, sign * trade.price
            if book.best_ranked() <= price:
                continue
            what = f"{trade.venue} traded at {format_price(trade.price)}"
            if book.best_shown() > price:
                self._sweep(symbol, market, price, trade.size, f"swept: {what}")
            elif self._chance.random() < _LOOKS_HERE_FIRST:
                self._sweep(symbol, market, price, trade.size, f"a taker came here before {what}")

    def before_quote(self, symbol: str, quote: AwayQuote, locks_too: bool = False) -> AwayQuote:
        """Sweeps the bids that a new offer crosses. Gives what is left of the quote."""
        market = self._market(symbol)
        if market is None:
            return quote
        for sign in (1, -1):
            if not _reaches(quote, market, sign, locks_too):
                continue
            quote = self._reroute(symbol, market, quote, sign)
            if not _reaches(quote, market, sign, locks_too):
                continue
            price, size = _facing(quote, sign)
            left = size - self._sweep(symbol, market, sign * price, size, _words(quote, sign))
            if sign > 0:
                quote = replace(quote, ask=price if left else 0, ask_size=left)
            else:
                quote = replace(quote, bid=price if left else 0, bid_size=left)
        return quote

    def sweep_all(self, symbol: str, quote: AwayQuote, locks_too: bool) -> None:
        """Sweeps every bid that a new offer crosses, whatever its size."""
        market = self._market(symbol)
        if market is None:
            return
        for sign in (1, -1):
            if _reaches(quote, market, sign, locks_too):
                self._reroute(symbol, market, quote, sign)
            price, words = sign * _facing(quote, sign)[0], _words(quote, sign)
            while _reaches(quote, market, sign, locks_too):
                if not self._sweep(symbol, market, price, MAX_QUANTITY, words):
                    break

    def _reroute(self, symbol: str, market: Market, quote: AwayQuote, sign: int) -> AwayQuote:
        """Orders that re-route act before the sweep, so for them the crossing quote is posted."""
        reached = market.side(sign).book.orders_from(sign * _facing(quote, sign)[0])
        if not any(order.handling.reroutes for order in reached):
            return quote
        self._exchange.submit(symbol, quote)
        self._exchange.scheduler.drain()
        return market.quotes[quote.venue]

    def _market(self, symbol: str) -> Market | None:
        """None if nothing rests here, as in a symbol whose engine is only now starting."""
        engine = self._exchange.activate(symbol)
        if not engine.book_state.orders:
            return None
        self._exchange.scheduler.drain()
        return engine.market

    def _sweep(self, symbol: str, market: Market, price: int, size: int, words: str) -> int:
        """`price` is signed as the resting orders are, and may be off this venue's tick."""
        return self._takers.take(symbol, market.ticks.floor(-price), size, True, words).size


def counts_as_last_sale(trade: AwayTrade, market: Market) -> bool:
    round_lot = trade.size >= market.round_lot
    return round_lot and market.phase is Phase.REGULAR and is_last_sale(trade.conditions)


def trades_through(trade: AwayTrade, market: Market) -> bool:
    bid, ask = market.buyers.book.best_shown(), -market.sellers.book.best_shown()
    return not bid <= trade.price <= ask and counts_as_last_sale(trade, market)


def _facing(quote: AwayQuote, sign: int) -> tuple[int, int]:
    return (quote.ask, quote.ask_size) if sign > 0 else (quote.bid, quote.bid_size)


def _words(quote: AwayQuote, sign: int) -> str:
    price = format_price(_facing(quote, sign)[0])
    return f"swept: {quote.venue} {'offered' if sign > 0 else 'bid'} {price}"


def _reaches(quote: AwayQuote, market: Market, sign: int, locks_too: bool) -> bool:
    price, size = _facing(quote, sign)
    if not price or market.side(sign).book.best_shown() + locks_too <= sign * price:
        return False
    return size >= market.round_lot and not market.venue(quote.venue).self_help
