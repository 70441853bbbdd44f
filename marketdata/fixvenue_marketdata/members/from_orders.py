"""Members who act out an order-by-order tape: each of its orders rests here, in its real place.

An execution becomes an incoming order, so it fills whoever is first in the queue, which may be a
user. The tape's order leaves when the tape says so, filled here or not. Shares that a user takes
stay taken. Prices are signed, as in the engine.
"""

from itertools import dropwhile, takewhile
from typing import Final

from fixvenue_exchange.commands import Tick
from fixvenue_exchange.market import Market
from fixvenue_exchange.timetable import WITHOUT_TRADING
from fixvenue_marketdata.depth_book import DepthBook
from fixvenue_marketdata.members.orders import MemberOrders, Style

_HIDDEN: Final = "hidden"  # the key of the order that a hidden execution shows to have been there


class BookMembers:
    def __init__(self, orders: MemberOrders, symbol: str, book: DepthBook) -> None:
        self._orders = orders
        self._exchange = orders.exchange
        self._symbol = symbol
        self._book = book
        self._entered = False

    def catch_up(self) -> bool:
        """Whether the tape's book can stand here now. If so, and it is not here, it is entered.

        That is at the open, and after a halt, a market event or a restart.
        """
        self._exchange.scheduler.drain()
        if not self._entered:
            self._exchange.submit(self._symbol, Tick())  # brings the engine's phase up to date
            if not _is_open(self._market) or self._book.is_crossed():
                return False
            self._entered = True
            for sign in (1, -1):
                for price in self._book.prices(sign):
                    for order_id, size in self._book.queue(price).items():
                        self._enter(order_id, price, size)
        return True

    def note_market(self) -> None:
        """A halt or the close takes every order with it."""
        if not _is_open(self._exchange.engines[self._symbol].market):
            self._entered = False

    def withdraw(self) -> None:
        self._entered = False
        self._orders.withdraw(self._symbol)

    def follow(self, order_id: int, old_price: int, old_size: int) -> None:
        """Does to a member's order what the tape has just done to its own."""
        price, size = self._book.find(order_id)
        if not size:
            self._orders.cancel(self._symbol, order_id)
        elif price != old_price or size > old_size:
            self._enter(order_id, price, size)
        elif (order := self._orders.find(self._symbol, order_id)) and size < order.leaves:
            self._orders.replace(self._symbol, order_id, price, size)

    def execute(self, order_id: int, price: int, size: int) -> int:
        """Trades with a displayed order. Like `trade`, it returns the shares left untraded."""
        orders, symbol, queue = self._orders, self._symbol, self._book.queue(price)
        if order_id not in queue:  # it is older than the tape, and so than any order at its price
            return self._print(price, size - self._fill_users(price + 1, size))
        # The queue here may be in another order. Whoever fills out of turn gets the shares back.
        left, unfilled = dict(queue), size
        for filled in dropwhile(lambda other: other != order_id, queue):
            left[filled], unfilled = max(left[filled] - unfilled, 0), unfilled - left[filled]
            if unfilled <= 0:
                break
        due = [
            (other, order, min(order.leaves, shares))
            for other, shares in left.items()
            if (order := orders.find(symbol, other)) is not None
        ]
        taken = orders.take(symbol, -price, size, iso=True).size
        for other, order, shares in due:
            if order.leaves < shares:
                self._enter(other, price, shares)
        return size - taken

    def trade(self, price: int, size: int, sides: tuple[int, ...]) -> int:
        """Trades with a hidden order, which rested on one of those sides. `price` is unsigned."""
        for sign in sides:
            size -= self._fill_users(sign * price, size)
        return self._print(sides[0] * price, size)

    @property
    def _market(self) -> Market:
        self._exchange.scheduler.drain()
        return self._exchange.engines[self._symbol].market

    def _enter(self, order_id: int, price: int, size: int) -> None:
        self._orders.enter(self._symbol, order_id, price, size, Style.ISO)

    def _fill_users(self, price: int, size: int) -> int:
        """Fills the users' orders, at that price or better, that no member's is ahead of."""
        reached = self._market.side(1 if price > 0 else -1).book.orders_from(price)
        first = list(takewhile(lambda order: not order.handling.simulated, reached))
        if not (size := min(size, sum(order.leaves for order in first))):
            return 0
        return self._orders.sweep(self._symbol, price, size)

    def _print(self, price: int, size: int) -> int:
        """Where no order is in the way, two members make the trade, so that the feed shows it."""
        market, orders, symbol = self._market, self._orders, self._symbol
        clear = all(market.side(s).book.best_ranked() < s * abs(price) for s in (1, -1))
        if size and clear and market.profile.hidden_orders and price == market.ticks.floor(price):
            orders.enter(symbol, _HIDDEN, price, size, Style.HIDDEN)
            size -= orders.take(symbol, -price, size, iso=True).size
            orders.cancel(symbol, _HIDDEN)
        return size


def _is_open(market: Market) -> bool:
    return market.halt is None and market.phase not in WITHOUT_TRADING
