"""What members bring to an auction: some shares of their own, and the other side of an imbalance.

They answer each Auction Update. Prices are signed, as in the engine.
"""

from random import Random
from typing import Final

from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.commands import Cancel, Enter
from fixvenue_exchange.crossing import limit_in_cross
from fixvenue_exchange.events import AuctionSummary, AuctionUpdate, Event
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.order import State
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.tasks import Inbox
from fixvenue_exchange.terms import (
    MAX_QUANTITY,
    Handling,
    OrderType,
    Routing,
    Side,
    Terms,
    TimeInForce,
)
from fixvenue_exchange.timetable import to_datetime
from fixvenue_marketdata.members.orders import A_MEMBER

_LOTS: Final = (10, 60)  # that members trade among themselves
_HANDLINGS: Final = {
    auction: Handling(time_in_force, routing=Routing.BOOK_ONLY, simulated=A_MEMBER)
    for auction, time_in_force in (
        (Auction.OPENING, TimeInForce.ON_OPEN),
        (Auction.CLOSING, TimeInForce.ON_CLOSE),
        (Auction.HALT, TimeInForce.GTX),
    )
}

_Wanted = list[tuple[int, int]]  # prices and sizes


class AuctionMembers:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._inbox: Inbox[tuple[str, Event]] = Inbox(exchange.scheduler, "auctions", self._answer)
        self._sent: dict[str, tuple[AuctionUpdate, _Wanted, list[int]]] = {}  # with the order ids
        exchange.observers.append(self._observe)

    def withdraw(self) -> None:
        for symbol in list(self._sent):
            self._cancel(symbol)

    def forget(self) -> None:
        self._inbox.items.clear()
        self._sent.clear()

    def _observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        if self._exchange.engines[symbol].listing.listed:
            for event in events:
                if isinstance(event, AuctionUpdate | AuctionSummary):
                    self._inbox.put((symbol, event))

    def _answer(self, heard: list[tuple[str, Event]]) -> None:
        for symbol, event in dict(heard).items():
            if isinstance(event, AuctionUpdate) and symbol in self._exchange.engines:
                self._requote(symbol, event)
            else:
                self._cancel(symbol)

    def _requote(self, symbol: str, update: AuctionUpdate) -> None:
        exchange, sent = self._exchange, self._sent.get(symbol)
        open_orders = exchange.engines[symbol].book_state.orders
        stands = sent is not None and all(order_id in open_orders for order_id in sent[2])
        if sent is not None and stands and sent[0] is update:
            return
        wanted = self._wanted(symbol, update)
        if sent is not None and stands and (sent[0].auction, sent[1]) == (update.auction, wanted):
            self._sent[symbol] = (update, wanted, sent[2])
            return
        self._cancel(symbol)
        order_ids = [exchange.ids.next_order() for _ in wanted]
        for order_id, (price, size) in zip(order_ids, wanted, strict=True):
            side, handling = Side.BUY if price > 0 else Side.SELL, _HANDLINGS[update.auction]
            terms = Terms(side, OrderType.LIMIT, size, abs(price), 0, 0, handling)
            exchange.submit(symbol, Enter(order_id, terms))
        self._sent[symbol] = (update, wanted, order_ids)

    def _wanted(self, symbol: str, update: AuctionUpdate) -> _Wanted:
        """A buy and a sell that accept the reference price, and the other side of the imbalance."""
        book_state = self._exchange.engines[symbol].book_state
        market, price = book_state.market, update.reference
        if not price:
            return []
        day = to_datetime(book_state.now_ns).date()
        chance = Random(f"{self._exchange.seed} {symbol} {day} {update.auction}")
        paired = min(chance.randint(*_LOTS) * market.round_lot, MAX_QUANTITY)
        wanted = [(-market.ticks.floor(-sign * price), paired) for sign in (1, -1)]
        awaited = _HANDLINGS[update.auction].time_in_force
        excess = sum(
            order.sign * order.leaves
            for order in book_state.orders.values()
            if order.state is State.QUEUED and not order.handling.simulated
            if not order.handling.for_auction or order.handling.time_in_force is awaited
            if limit_in_cross(order, market) >= order.sign * price
        )
        offsetting = market.ticks.floor(-price if excess > 0 else price)
        sizes = range(abs(excess), 0, -MAX_QUANTITY)
        wanted += [(offsetting, min(size, MAX_QUANTITY)) for size in sizes]
        return [(limit, size) for limit, size in wanted if limit]

    def _cancel(self, symbol: str) -> None:
        sent = self._sent.pop(symbol, None)
        if sent is not None and symbol in self._exchange.listings:
            for order_id in sent[2]:
                self._exchange.submit(symbol, Cancel(order_id, "", Reason.USER))
