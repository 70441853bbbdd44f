"""Members who act out what a tape says of this venue: its quotes rest, and its trades arrive.

A tape shows only the top of the book, so the rest is assumed, and assumed against the user. Size
that leaves a queue leaves from the back, and a bid that a better one has covered is still there.
Prices are signed, as in the engine.
"""

from itertools import count
from typing import Final

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.market import Market
from fixvenue_exchange.prices import ABSENT
from fixvenue_marketdata.members.orders import MemberOrders, Style

_LEVELS_KEPT: Final = 10
_CONTINUOUS: Final = frozenset("FIT")  # the conditions of a trade that one order made with another
_UNSEEN: Final = "unseen"  # the key of size that traded though the quotes never showed it


class TapeMembers:
    def __init__(self, orders: MemberOrders, has_own_quotes: bool) -> None:
        """If the tape has no quotes of this venue, members join the best of the others."""
        self.has_own_quotes = has_own_quotes
        self._orders = orders
        self._exchange = orders.exchange
        self._keys = count()

    def quote(self, symbol: str, quote: AwayQuote) -> None:
        self._show(symbol, (quote.bid, quote.bid_size), (-quote.ask, quote.ask_size), _LEVELS_KEPT)

    def join_away_best(self, symbol: str) -> None:
        self._exchange.scheduler.drain()
        market = self._exchange.activate(symbol).market
        best = [(0, 0), (0, 0)]
        if market.buyers.away + market.sellers.away < 0:  # neither locked nor crossed
            for index, side in enumerate((market.buyers, market.sellers)):
                if side.away != ABSENT:
                    sizes = (size for _, size in market.quotes_at(side.sign, side.away))
                    best[index] = (side.away, max(sizes))
        self._show(symbol, best[0], best[1], 1)

    def share_trade(self, symbol: str, trade: AwayTrade) -> None:
        """Where members only join the others' quotes, a trade at their price is matched here."""
        market = self._exchange.activate(symbol).market
        for side in (market.buyers, market.sellers):
            if side.away == side.sign * trade.price and _CONTINUOUS.issuperset(trade.conditions):
                self._orders.take(symbol, -side.away, trade.size)

    def trade(self, symbol: str, trade: AwayTrade) -> int:
        """Makes one of this venue's trades again. Returns the shares left untraded."""
        orders, market = self._orders, self._exchange.activate(symbol).market
        if not _CONTINUOUS.issuperset(trade.conditions):
            return trade.size
        for sign in (1, -1):
            orders.cancel_from(symbol, sign * trade.price + 1)
        self._exchange.scheduler.drain()
        price = _resting_side(market, trade.price) * trade.price
        left = trade.size - orders.sweep(symbol, price, trade.size)
        if left and (style := _unseen_style(market, price)) is not None:
            orders.enter(symbol, _UNSEEN, -market.ticks.floor(-price), left, style)
            if (unseen := orders.find(symbol, _UNSEEN)) is not None:
                left = unseen.leaves - orders.sweep(symbol, price, unseen.leaves)
                orders.cancel(symbol, _UNSEEN)
        return left

    def _show(self, symbol: str, bid: tuple[int, int], ask: tuple[int, int], levels: int) -> None:
        """Both sides step back before either steps up, so that members do not meet each other."""
        ticks = self._exchange.activate(symbol).market.ticks
        sides = {
            sign: (ticks.floor(price), size) if price and size else (0, 0)
            for sign, (price, size) in ((1, bid), (-1, ask))
        }
        if sides[1][0] and sides[-1][0] and sides[1][0] + sides[-1][0] >= 0:
            sides = {1: (0, 0), -1: (0, 0)}  # no book can be locked with itself
        wanted = {sign: self._trim(symbol, sign, *side, levels) for sign, side in sides.items()}
        for sign, size in wanted.items():
            if size > 0:
                self._orders.enter(symbol, next(self._keys), sides[sign][0], size, Style.ISO)

    def _trim(self, symbol: str, sign: int, price: int, size: int, levels: int) -> int:
        """Cancels what a quote contradicts. Returns the size still to be entered at its price."""
        orders = self._orders
        side = {key: order for key, order in orders.working(symbol).items() if order.sign == sign}
        behind = {order.ranked for order in side.values() if price and order.ranked < price}
        kept = sorted(behind, reverse=True)[: levels - 1]
        for key, order in side.items():
            if order.ranked == price:
                if size < order.leaves:
                    orders.replace(symbol, key, price, size)
                size -= order.leaves
            elif order.ranked not in kept:
                orders.cancel(symbol, key)
        return size


def _resting_side(market: Market, price: int) -> int:
    """The side that a trade took from: where an order rests at its price, else the nearer."""
    for sign in (1, -1):
        if market.side(sign).book.best_ranked() >= sign * price:
            return sign
    bid, ask = market.national(1), market.national(-1)
    return 1 if price - bid <= -ask - price else -1


def _unseen_style(market: Market, price: int) -> Style | None:
    """How an order could have rested at that price. Stale away quotes may leave no way to hide."""
    if price != market.ticks.floor(price):
        midpoint = market.national(1) - market.national(-1) == 2 * abs(price)
        return Style.MIDPOINT if midpoint and market.profile.hidden_orders else None
    can_hide = price <= market.side(1 if price > 0 else -1).far
    return Style.HIDDEN if can_hide and market.profile.hidden_orders else Style.ISO
