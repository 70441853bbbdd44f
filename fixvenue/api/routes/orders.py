"""Orders: look them up, enter them for the house, cancel them unasked, and amend their trades."""

from itertools import islice
from typing import Annotated, Final, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.member_orders import MEMBERS, show_member_order
from fixvenue.api.order_state import OrderDetail, OrderSummary, detail, summarise
from fixvenue.api.symbol_state import find_symbol
from fixvenue.settings.base import Price, Section
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Rejected
from fixvenue_exchange.terms import Side
from fixvenue_gateway.orders import house
from fixvenue_gateway.orders.instructions import INSTRUCTION_TAGS
from fixvenue_gateway.orders.refusal import reason_text
from fixvenue_gateway.orders.tickets import Ticket
from fixvenue_gateway.orders.values import SIDE_CODES
from fixvenue_gateway.symbology import find_ticker
from fixvenue_marketdata.members.open_orders import MemberOrder

router = APIRouter(tags=["Orders"])

_HOUSE_TAGS: Final = frozenset({11, 40, 99, 111, 114, *INSTRUCTION_TAGS})

_FieldValue = Annotated[str, Field(pattern=r"^[ -~]{1,64}$")]


class Orders(BaseModel):
    orders: list[OrderSummary]


class HouseOrder(Section):
    symbol: str
    side: Literal["buy", "sell", "short", "short_exempt"]
    quantity: int
    price: Price | None = Field(default=None, description="Its limit; with none, a market order.")
    tags: dict[int, _FieldValue | int] = Field(
        default={},
        description='Further NewOrderSingle fields by tag, such as {"59": "3"}. StopPx(99) or a '
        "peg in ExecInst(18) sets OrdType(40) if that is left out.",
    )


class Correction(Section):
    price: Price


@router.get("/api/orders")
async def find_orders(
    venue: VenueDep,
    cl_ord_id: Annotated[str | None, Query(description="Its latest, or an earlier one.")] = None,
    session: str | None = None,
    symbol: str | None = None,
    is_open: Annotated[bool | None, Query(alias="open")] = None,
    limit: Annotated[int, Query(ge=1, le=10_000)] = 100,
    members: Annotated[
        bool, Query(description=f"Also the simulated members' open orders, as session {MEMBERS}.")
    ] = False,
) -> Orders:
    """The orders that match, newest first: all open ones, and done ones while remembered."""
    venue.scheduler.drain()
    symbol = symbol and (find_ticker(symbol, venue.exchange.listings) or symbol)
    blotter = venue.desk.blotter
    if not is_open:
        blotter.recall()
    found = (
        ticket
        for ticket in reversed(blotter.tickets.values())
        if (cl_ord_id in (None, ticket.cl_ord_id) or cl_ord_id in ticket.earlier_ids())
        and session in (None, ticket.member.name)
        and symbol in (None, ticket.instrument.symbol)
        and is_open is not ticket.done
    )
    orders = [summarise(ticket, venue.exchange) for ticket in islice(found, limit)]
    if members and is_open is not False and cl_ord_id is None and session in (None, MEMBERS):
        now_ns = venue.clock.now_ns()
        orders += [
            show_member_order(one, now_ns) for one in venue.market.member_orders(symbol, limit)
        ]
        orders = sorted(orders, key=lambda order: order.order_id, reverse=True)[:limit]
    venue.scheduler.flush()
    return Orders(orders=orders)


@router.get("/api/orders/{order_id}")
async def get_order(order_id: str, venue: VenueDep) -> OrderDetail:
    """An order by its OrderID(37), with what happened to it and the rule behind each step."""
    venue.scheduler.flush()
    if (order := _member_order(venue, order_id)) is not None:
        return show_member_order(order, venue.clock.now_ns())
    return detail(_ticket(venue, order_id), venue.exchange)


@router.post("/api/orders")
async def enter_house_order(body: HouseOrder, venue: VenueDep) -> OrderDetail:
    """Enters an order for the house account, under the rules for any order. 422 if rejected."""
    symbol = find_symbol(venue, body.symbol)
    if unknown := sorted(body.tags.keys() - _HOUSE_TAGS):
        allowed = ", ".join(map(str, sorted(_HOUSE_TAGS)))
        raise HTTPException(422, f"tags: {unknown[0]} cannot be set here; these can: {allowed}")
    fields = {54: SIDE_CODES[Side(body.side)], 38: str(body.quantity), 40: _order_type(body)}
    if body.price is not None:
        fields[44] = format_price(body.price)
    fields |= {tag: str(value) for tag, value in body.tags.items()}
    ticket = house.enter_house_order(venue.desk, symbol, fields)
    venue.scheduler.flush()
    if isinstance(ticket.last, Rejected):
        raise HTTPException(422, reason_text(ticket.last.reason, ticket.last.detail))
    return detail(ticket, venue.exchange)


@router.delete("/api/orders/{order_id}")
async def cancel_order(order_id: str, venue: VenueDep) -> OrderDetail:
    """Cancels an order that its owner did not ask to cancel, with the reason letter A."""
    venue.scheduler.flush()
    ticket = _ticket(venue, order_id)
    if ticket.done:
        raise HTTPException(409, f"the order {order_id} is done")
    venue.desk.cancel_unasked(ticket, Reason.ADMIN)
    venue.scheduler.flush()
    return detail(ticket, venue.exchange)


@router.post("/api/trades/{exec_id}/bust")
async def bust_trade(exec_id: str, venue: VenueDep) -> Orders:
    """Breaks the trade with this ExecID(17), for both sides and on the feed.

    The shares do not go back to work: an open order's leaves stay as they were.
    """
    return _amend(venue, exec_id, 0)


@router.post("/api/trades/{exec_id}/correct")
async def correct_trade(exec_id: str, body: Correction, venue: VenueDep) -> Orders:
    """Changes the price of the trade with this ExecID(17), for both sides."""
    return _amend(venue, exec_id, body.price)


def _ticket(venue: VenueDep, order_id: str) -> Ticket:
    blotter = venue.desk.blotter
    if _member_order(venue, order_id) is not None:
        raise HTTPException(409, f"the order {order_id} belongs to a simulated member")
    if blotter.by_order_id(order_id) is None:
        blotter.recall()
    ticket = blotter.by_order_id(order_id)
    if ticket is None:
        raise HTTPException(404, f"no open or remembered order has the OrderID {order_id!r}")
    return ticket


def _member_order(venue: VenueDep, order_id: str) -> MemberOrder | None:
    well_formed = len(order_id) == 12 and order_id.isascii() and order_id.isalnum()
    if not well_formed or venue.desk.blotter.by_order_id(order_id) is not None:
        return None
    return venue.market.member_order(int(order_id, 36))


def _order_type(order: HouseOrder) -> str:
    if order.tags.get(18, "f") != "f":
        return "P"
    if 99 in order.tags:
        return "3" if order.price is None else "4"
    return "1" if order.price is None else "2"


def _amend(venue: VenueDep, exec_id: str, price: int) -> Orders:
    venue.scheduler.flush()
    sides = house.find_trade(venue.desk, exec_id)
    if not sides:
        raise HTTPException(404, f"no order's history has a fill with the ExecID {exec_id!r}")
    fill = sides[0][1]
    if fill.busted:
        raise HTTPException(409, f"the trade {exec_id} has been busted")
    if not fill.contra and not house.has_every_side(sides):  # a simulated side needs no report
        raise HTTPException(409, f"the other side of the trade {exec_id} is no longer remembered")
    house.amend_trade(venue.desk, sides, price)
    if not price:
        venue.feed.trade_break(fill.execution_id)
    venue.scheduler.flush()
    return Orders(orders=[summarise(ticket, venue.exchange) for ticket, _ in sides])
