"""How the API shows an order and its history."""

import re
from datetime import datetime
from typing import Any, Final

from pydantic import BaseModel, Field

from fixvenue.unit.queries.orders import LocateOrders, Whereabouts
from fixvenue.venue.venue import Venue
from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.history import describe, describe_terms, rule_of
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.order import State
from fixvenue_exchange.prices import average_price, format_if_any
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reports import Fill, Report
from fixvenue_exchange.terms import TimeInForce
from fixvenue_exchange.timetable import to_datetime
from fixvenue_gateway.order_entry.values import ORDER_TYPES, SIDES
from fixvenue_gateway.orders.client_order import ClientOrder, Remark, Status
from fixvenue_gateway.orders.trades import fill_exec_id
from fixvenue_gateway.tags import Tag

_STATUSES: Final = [status for status in Status if status is not Status.PENDING_NEW]
AUCTIONS: Final = {TimeInForce.ON_OPEN: Auction.OPENING, TimeInForce.ON_CLOSE: Auction.CLOSING}
_DONE: Final = Whereabouts(State.DONE)


class MarketThen(BaseModel):
    bid: str | None = Field(description="The national best bid.")
    ask: str | None = Field(description="The national best offer.")
    lower: str | None = Field(description="The lower price band.")
    upper: str | None = Field(description="The upper price band.")
    short_sale_restriction: bool
    halted: bool


class HistoryStep(BaseModel):
    time: datetime
    text: str
    rule: str | None = Field(description="Null where the venue acted on its own account.")
    market: MarketThen | None = Field(description="Null where the step never reached the book.")
    exec_id: str | None = Field(description="A fill's ExecID(17), for a bust or correction.")


class OrderSummary(BaseModel):
    order_id: str = Field(description="OrderID(37).")
    cl_ord_id: str = Field(description="Its latest ClOrdID(11).")
    session: str = Field(description="The SenderCompID, or HOUSE.")
    symbol: str
    side: str = Field(description="buy, sell, short, short_exempt or, if rejected, unknown.")
    type: str = Field(description="market, limit, stop, stop_limit, pegged or unknown.")
    auction: str | None = Field(description="opening or closing, if it is only for that auction.")
    terms: str = Field(description="What it asks for, in words.")
    quantity: int
    price: str | None = Field(description="Its limit.")
    stop_price: str | None
    status: str = Field(description=f"One of {', '.join(_STATUSES)}.")
    where: str = Field(description="resting, routed, suspended, stopped, queued, scripted or done.")
    filled: int
    average_price: str | None
    leaves: int
    displayed: int = Field(description="The size that the feed shows.")
    ranked_price: str | None = Field(description="The price at which it would trade now.")
    display_price: str | None
    updated: datetime


class OrderDetail(OrderSummary):
    history: list[HistoryStep]
    steps_forgotten: int = Field(description="Steps dropped after the first, to bound memory.")


async def summarise(venue: Venue, orders: list[ClientOrder]) -> list[OrderSummary]:
    wanted = tuple((order.symbol, order.order_id) for order in orders if not order.done)
    found = await venue.ask(LocateOrders(wanted))
    return [OrderSummary(**_fields(order, found.get(order.order_id, _DONE))) for order in orders]


async def detail(venue: Venue, order: ClientOrder) -> OrderDetail:
    (summary,) = await summarise(venue, [order])
    history = [_step(report, venue.link.profile) for report in order.steps()]
    forgotten = order.history.forgotten if len(history) > 1 else 0
    return OrderDetail(**dict(summary), history=history, steps_forgotten=forgotten)


def _fields(order: ClientOrder, where: Whereabouts) -> dict[str, Any]:
    last, terms, as_sent = order.last, order.terms, order.as_sent()
    where = _DONE if order.done else where
    return {
        "order_id": order_id_text(order.order_id),
        "cl_ord_id": order.cl_ord_id,
        "session": order.owner.name,
        "symbol": order.symbol,
        "side": terms.side,
        "type": terms.type,
        "auction": AUCTIONS.get(terms.handling.time_in_force),
        "terms": describe_terms(terms),
        "quantity": terms.quantity,
        "price": format_if_any(terms.limit),
        "stop_price": format_if_any(terms.stop),
        "status": order.status,
        "where": "scripted" if order.rule and not order.done else where.state,
        "filled": last.filled,
        "average_price": format_if_any(average_price(last.notional, last.filled)),
        "leaves": last.leaves,
        "displayed": where.shown,
        "ranked_price": format_if_any(where.ranked),
        "display_price": format_if_any(where.display),
        "updated": to_datetime(last.time_ns),
        **(_as_sent(as_sent.fields) if as_sent else {}),
    }


def _as_sent(fields: dict[int, str]) -> dict[str, Any]:
    """An order that reached no engine is shown by the client's own fields."""
    quantity = re.fullmatch(r"([0-9]{1,15})(\.0*)?", fields.get(Tag.OrderQty, ""))
    return {
        "side": SIDES.get(fields.get(Tag.Side, ""), "unknown"),
        "type": ORDER_TYPES.get(fields.get(Tag.OrdType, ""), "unknown"),
        "terms": " ".join(f"{tag}={value}" for tag, value in fields.items()),
        "quantity": int(quantity[1]) if quantity else 0,
        "price": fields.get(Tag.Price),
        "stop_price": fields.get(Tag.StopPx),
    }


def _step(report: Report, profile: Profile) -> HistoryStep:
    state = report.market
    market = MarketThen(
        bid=format_if_any(state.bid),
        ask=format_if_any(state.ask),
        lower=format_if_any(state.lower),
        upper=format_if_any(state.upper),
        short_sale_restriction=state.restricted,
        halted=state.halted,
    )
    return HistoryStep(
        time=to_datetime(report.time_ns),
        text=report.text if isinstance(report, Remark) else describe(report),
        rule=rule_of(report, profile) or None,
        market=None if state is NO_MARKET else market,
        exec_id=fill_exec_id(report) if isinstance(report, Fill) else None,
    )
