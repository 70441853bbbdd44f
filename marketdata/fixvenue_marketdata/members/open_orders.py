"""The members' open orders as plain values, for whoever asks to see them."""

import heapq
from dataclasses import dataclass

from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.history import describe_terms
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.prices import unsigned
from fixvenue_exchange.terms import OrderType, Side, TimeInForce


@dataclass(frozen=True)
class MemberOrder:
    order_id: int
    symbol: str
    side: Side
    type: OrderType
    time_in_force: TimeInForce
    terms: str
    quantity: int
    limit: int
    where: State
    filled: int
    notional: int
    leaves: int
    shown: int
    ranked: int
    display: int


def newest_orders(exchange: Exchange, symbol: str | None, count: int) -> list[MemberOrder]:
    exchange.scheduler.drain()
    orders = (
        (order.id, name, order)
        for name, engine in exchange.engines.items()
        if symbol in (None, name) and engine.book_state.simulated
        for order in engine.book_state.orders.values()
        if order.handling.simulated
    )
    return [_as_value(name, order) for _, name, order in heapq.nlargest(count, orders)]


def find_order(exchange: Exchange, order_id: int) -> MemberOrder | None:
    exchange.scheduler.drain()
    for symbol, engine in exchange.engines.items():
        if (order := engine.book_state.orders.get(order_id)) and order.handling.simulated:
            return _as_value(symbol, order)
    return None


def _as_value(symbol: str, order: Order) -> MemberOrder:
    terms = order.terms
    return MemberOrder(
        order.id,
        symbol,
        terms.side,
        terms.type,
        terms.handling.time_in_force,
        describe_terms(terms),
        terms.quantity,
        terms.limit,
        order.state,
        order.filled,
        order.notional,
        order.leaves,
        order.shown,
        unsigned(order.ranked),
        unsigned(order.display),
    )
