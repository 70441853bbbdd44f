"""How the API shows an order and its history."""

import re
from datetime import datetime
from typing import Any, Final

from pydantic import BaseModel, Field

from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.history import describe, describe_terms, rule_of
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.prices import format_price, unsigned
from fixvenue_exchange.reports import Fill, Report
from fixvenue_exchange.timetable import to_datetime
from fixvenue_gateway.orders import tickets
from fixvenue_gateway.orders.desk import NO_MARKET
from fixvenue_gateway.orders.messages import fill_exec_id
from fixvenue_gateway.orders.tickets import Ticket
from fixvenue_gateway.orders.values import ORDER_TYPES, SIDES, average_price

_STATUSES: Final = {
    tickets.NEW: "new",
    tickets.PARTLY_FILLED: "partially_filled",
    tickets.FILLED: "filled",
    tickets.CANCELLED: "cancelled",
    tickets.PENDING_CANCEL: "pending_cancel",
    tickets.PENDING_REPLACE: "pending_replace",
    tickets.REJECTED: "rejected",
}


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
    terms: str = Field(description="What it asks for, in words.")
    quantity: int
    price: str | None = Field(description="Its limit.")
    stop_price: str | None
    status: str = Field(description=f"One of {', '.join(_STATUSES.values())}.")
    where: str = Field(description="resting, routed, suspended, stopped, queued or done.")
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


def summarise(ticket: Ticket, exchange: Exchange) -> OrderSummary:
    return OrderSummary(**_fields(ticket, exchange))


def detail(ticket: Ticket, exchange: Exchange) -> OrderDetail:
    history = [_step(report, exchange) for report in ticket.history()]
    forgotten = ticket.past.forgotten if len(history) > 1 else 0
    return OrderDetail(**_fields(ticket, exchange), history=history, steps_forgotten=forgotten)


def _fields(ticket: Ticket, exchange: Exchange) -> dict[str, Any]:
    last, symbol = ticket.last, ticket.instrument.symbol
    terms = last.terms
    order = None if ticket.done else exchange.engines[symbol].book_state.orders[ticket.order_id]
    resting: Order | None = order if order is not None and order.state is State.RESTING else None
    return {
        "order_id": order_id_text(ticket.order_id),
        "cl_ord_id": ticket.cl_ord_id,
        "session": ticket.member.name,
        "symbol": symbol,
        "side": terms.side,
        "type": terms.type,
        "terms": ticket.unread_terms().replace("\x01", " ").strip() or describe_terms(terms),
        "quantity": terms.quantity,
        "price": _price(terms.limit),
        "stop_price": _price(terms.stop),
        "status": _STATUSES[ticket.status],
        "where": State.DONE if order is None else order.state,
        "filled": last.filled,
        "average_price": _price(average_price(last.notional, last.filled)),
        "leaves": last.leaves,
        "displayed": resting.shown if resting else 0,
        "ranked_price": _price(unsigned(resting.ranked)) if resting else None,
        "display_price": _price(unsigned(resting.display)) if resting else None,
        "updated": to_datetime(last.time_ns),
        **_as_asked(ticket.unread_terms()),
    }


def _as_asked(unread_terms: str) -> dict[str, Any]:
    """An order that was rejected before its terms were read has only the client's own fields."""
    if not unread_terms:
        return {}
    asked = dict(field.split("=", 1) for field in unread_terms.split("\x01") if "=" in field)
    quantity = re.fullmatch(r"([0-9]{1,15})(\.0*)?", asked.get("38", ""))
    return {
        "side": SIDES.get(asked.get("54", ""), "unknown"),
        "type": ORDER_TYPES.get(asked.get("40", ""), "unknown"),
        "quantity": int(quantity[1]) if quantity else 0,
        "price": asked.get("44"),
        "stop_price": asked.get("99"),
    }


def _step(report: Report, exchange: Exchange) -> HistoryStep:
    state = report.market
    market = MarketThen(
        bid=_price(state.bid),
        ask=_price(state.ask),
        lower=_price(state.lower),
        upper=_price(state.upper),
        short_sale_restriction=state.restricted,
        halted=state.halted,
    )
    return HistoryStep(
        time=to_datetime(report.time_ns),
        text=describe(report),
        rule=rule_of(report, exchange.profile) or None,
        market=None if state is NO_MARKET else market,
        exec_id=fill_exec_id(report) if isinstance(report, Fill) else None,
    )


def _price(price: int) -> str | None:
    return format_price(price) if price else None
