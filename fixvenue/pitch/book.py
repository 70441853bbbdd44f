"""Displayed books, rebuilt from the feed's messages."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from fixvenue.pitch.decoder import PitchMessage


class Level(NamedTuple):
    price: Decimal
    size: int
    orders: dict[str, int]  # order id to size, first in the queue first


class Book(NamedTuple):
    bids: list[Level]  # best first
    asks: list[Level]
    status: str  # T trading, H halted, A queuing, Q quote only, S suspended or not yet heard of
    short_sale_restriction: bool


@dataclass
class _Listing:
    queues: dict[str, dict[Decimal, dict[str, int]]] = field(
        default_factory=lambda: {"B": {}, "S": {}}
    )
    status: str = "S"
    restricted: bool = False


class Resting(NamedTuple):
    symbol: str
    side: str
    price: Decimal


class Books:
    def __init__(self) -> None:
        self.orders: dict[str, Resting] = {}
        self._listings: dict[str, _Listing] = {}

    def knows(self, symbol: str) -> bool:
        return symbol in self._listings

    def book(self, symbol: str) -> Book:
        listing = self._listings.get(symbol) or _Listing()
        bids, asks = (
            [
                Level(price, sum(queue.values()), dict(queue))
                for price, queue in sorted(side.items())
            ]
            for side in listing.queues.values()
        )
        return Book(bids[::-1], asks, listing.status, listing.restricted)

    def apply(self, message: PitchMessage) -> None:
        """Raises ValueError if the message contradicts the book."""
        match message.kind:
            case "add":
                if message.order_id in self.orders:
                    raise ValueError(f"the feed adds an order that is on the book: {message}")
                self._add(message, message.symbol, message.side, message.price, message.size)
            case "executed" | "reduce":
                self._resize(message, self._queue_of(message)[message.order_id] - message.size)
            case "executed_at_price":
                shown = self._queue_of(message)[message.order_id]
                if shown == message.size + message.remaining:
                    self._resize(message, message.remaining)
                else:
                    self._requeue(message, self.orders[message.order_id].price, message.remaining)
            case "modify":
                order = self.orders.get(message.order_id)
                if message.keeps_priority and order and order.price == message.price:
                    self._resize(message, message.size)
                else:
                    self._requeue(message, message.price, message.size)
            case "delete":
                self._resize(message, 0)
            case "trading_status":
                listing = self._listing(message.symbol)
                listing.status, listing.restricted = message.status, message.short_sale_restriction
            case "unit_clear":
                self.orders.clear()
                self._listings.clear()

    def _listing(self, symbol: str) -> _Listing:
        if symbol not in self._listings:
            self._listings[symbol] = _Listing()
        return self._listings[symbol]

    def _queue_of(self, message: PitchMessage) -> dict[str, int]:
        if message.order_id not in self.orders:
            raise ValueError(f"the feed names an order that is not on the book: {message}")
        symbol, side, price = self.orders[message.order_id]
        return self._listings[symbol].queues[side][price]

    def _add(
        self, message: PitchMessage, symbol: str, side: str, price: Decimal | None, size: int
    ) -> None:
        if price is None or side not in ("B", "S"):
            raise ValueError(f"the feed adds an order with no price or side: {message}")
        if size:
            self.orders[message.order_id] = Resting(symbol, side, price)
            self._listing(symbol).queues[side].setdefault(price, {})[message.order_id] = size

    def _resize(self, message: PitchMessage, size: int) -> None:
        queue = self._queue_of(message)
        if size < 0:
            raise ValueError(f"the feed takes more than an order shows: {message}")
        queue[message.order_id] = size
        if not size:
            del queue[message.order_id]
            symbol, side, price = self.orders.pop(message.order_id)
            if not queue:
                del self._listings[symbol].queues[side][price]

    def _requeue(self, message: PitchMessage, price: Decimal | None, size: int) -> None:
        order = self.orders.get(message.order_id)
        self._resize(message, 0)
        if order is not None:
            self._add(message, order.symbol, order.side, price, size)
