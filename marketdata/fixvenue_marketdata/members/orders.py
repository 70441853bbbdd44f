"""The one way in which simulated members trade: typed commands, straight into a symbol's inbox.

Their orders are ordinary to the engine and the feed, but have no session, report or stored record.
A caller names each by a key of its own, and the engine has the only record of its state.
Prices are signed, as in the engine: a sell's is negative.

Whatever reads an order first runs the commands that wait, so it may not be called from a batch.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import Final

from fixvenue_exchange.commands import Cancel, Enter, Replace
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Rejected, Report
from fixvenue_exchange.terms import (
    MAX_QUANTITY,
    Display,
    Handling,
    OrderType,
    Peg,
    Routing,
    Side,
    Terms,
    TimeInForce,
)

A_MEMBER: Final = "a simulated member"


class Style(Enum):
    """How an order rests. None routes, and all last until the venue closes."""

    DISPLAYED = (Display.CANCEL_BACK, Peg.NONE, False)  # cancelled if it would lock an away quote
    ISO = (Display.SLIDE, Peg.NONE, True)  # displayed at its price, whatever the away quotes
    HIDDEN = (Display.HIDDEN_CANCEL_BACK, Peg.NONE, False)
    MIDPOINT = (Display.SLIDE, Peg.MIDPOINT, False)


@dataclass(frozen=True)
class Taken:
    size: int
    rejected: bool


class MemberOrders:
    def __init__(self, exchange: Exchange, who: str = A_MEMBER) -> None:
        """`who` is what the history of a user's order calls the other side of its fill."""
        self.exchange = exchange
        self._who = who
        self._handlings = {style: _resting(style, who) for style in Style}
        self._ids: dict[str, dict[Hashable, int]] = {}
        exchange.on_delisting.append(self._delisted)

    def enter(
        self,
        symbol: str,
        key: Hashable,
        price: int,
        size: int,
        style: Style = Style.DISPLAYED,
        max_floor: int = 0,
    ) -> None:
        """An order with the same key is cancelled. A midpoint peg's `price` is its limit."""
        self.cancel(symbol, key)
        kind = OrderType.PEGGED if style is Style.MIDPOINT else OrderType.LIMIT
        terms = _terms(kind, price, size, max_floor, self._handlings[style])
        order_id = self._ids.setdefault(symbol, {})[key] = self.exchange.ids.next_order()
        self.exchange.submit(symbol, Enter(order_id, terms))

    def cancel(self, symbol: str, key: Hashable) -> None:
        """Like `replace`, it does nothing if the order has gone."""
        if symbol in self._ids and (order_id := self._ids[symbol].pop(key, 0)):
            self.exchange.submit(symbol, Cancel(order_id, "", Reason.USER))

    def replace(self, symbol: str, key: Hashable, price: int, leaves: int) -> None:
        """It keeps its place in the queue only if it shrinks at the same price."""
        if leaves <= 0:
            self.cancel(symbol, key)
        elif (order := self.find(symbol, key)) is not None:
            quantity = min(order.filled + leaves, MAX_QUANTITY)
            self.exchange.submit(symbol, Replace(order.id, "", quantity=quantity, limit=abs(price)))

    def take(self, symbol: str, price: int, size: int, iso: bool = False, who: str = "") -> Taken:
        """An IOC order, which is done when this returns. An ISO disregards the away quotes."""
        handling = _taking(iso, who or self._who)
        return self._execute(symbol, _terms(OrderType.LIMIT, price, size, 0, handling))

    def sweep(self, symbol: str, resting_price: int, size: int) -> int:
        """Trades with the orders at that price or better, and none worse. Returns the shares.

        A price between ticks cannot be a limit, so a midpoint peg takes what rests between them.
        """
        market, sign = self.exchange.activate(symbol).market, 1 if resting_price > 0 else -1
        traded = self.take(symbol, market.ticks.floor(-resting_price), size, iso=True).size
        limit = market.ticks.floor(resting_price)
        midpoint_reached = market.national(sign) - market.national(-sign) >= 2 * resting_price
        if traded < size and limit != resting_price and midpoint_reached:
            handling = _taking(False, self._who, Peg.MIDPOINT)
            terms = _terms(OrderType.PEGGED, -limit, size - traded, 0, handling)
            traded += self._execute(symbol, terms).size
        return traded

    def _execute(self, symbol: str, terms: Terms) -> Taken:
        exchange = self.exchange
        order_id = exchange.ids.next_order()
        reports: list[Report] = []
        exchange.on_every_report.append(reports.extend)
        try:
            exchange.submit(symbol, Enter(order_id, terms))
            exchange.scheduler.drain()
        finally:
            exchange.on_every_report.pop()
        own = [report for report in reports if report.order_id == order_id]
        filled = sum(report.size for report in own if isinstance(report, Fill))
        return Taken(filled, any(isinstance(report, Rejected) for report in own))

    def find(self, symbol: str, key: Hashable) -> Order | None:
        ids = self._ids.get(symbol)
        if not ids or key not in ids:
            return None
        self.exchange.scheduler.drain()
        order = self.exchange.engines[symbol].book_state.orders.get(ids[key])
        if order is None:
            del ids[key]
        return order

    def working(self, symbol: str) -> dict[Hashable, Order]:
        """A symbol's open orders, oldest first. Those that have gone are forgotten."""
        ids = self._ids.get(symbol)
        if not ids:
            return {}
        self.exchange.scheduler.drain()
        orders = self.exchange.engines[symbol].book_state.orders
        found = {key: orders[order_id] for key, order_id in ids.items() if order_id in orders}
        if len(found) < len(ids):
            self._ids[symbol] = {key: order.id for key, order in found.items()}
        return found

    def cancel_from(self, symbol: str, price: int) -> None:
        """Cancels the orders of one side that are at that price or better, pegs apart."""
        if not self._ids.get(symbol):
            return
        self.exchange.scheduler.drain()
        book = self.exchange.engines[symbol].market.side(1 if price > 0 else -1).book
        for order in book.orders_from(price):
            if order.handling.simulated == self._who and not order.handling.pegged:
                self.exchange.submit(symbol, Cancel(order.id, "", Reason.USER))

    def withdraw(self, symbol: str | None = None) -> None:
        """Cancels every order in one symbol, or in all."""
        for name in list(self._ids) if symbol is None else [symbol]:
            for key in self.working(name):
                self.cancel(name, key)

    def _delisted(self, symbol: str) -> None:
        self._ids.pop(symbol, None)

    def forget(self) -> None:
        """The orders went with a reset, and their ids will be used again."""
        self._ids.clear()


def _terms(kind: OrderType, price: int, size: int, max_floor: int, handling: Handling) -> Terms:
    side = Side.BUY if price > 0 else Side.SELL
    return Terms(side, kind, min(size, MAX_QUANTITY), abs(price), 0, max_floor, handling)


def _resting(style: Style, who: str) -> Handling:
    display, peg, iso = style.value
    return Handling(
        TimeInForce.GTX, peg=peg, display=display, routing=Routing.BOOK_ONLY, iso=iso, simulated=who
    )


@lru_cache(maxsize=256)
def _taking(iso: bool, who: str, peg: Peg = Peg.NONE) -> Handling:
    return Handling(TimeInForce.IOC, peg=peg, routing=Routing.BOOK_ONLY, iso=iso, simulated=who)
