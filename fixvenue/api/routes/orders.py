"""Orders: look them up, enter them for the house, cancel them unasked, and amend their trades."""

from itertools import islice
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol, list_if_unknown
from fixvenue.api.member_orders import MEMBERS, show_member_order
from fixvenue.api.order_state import OrderDetail, OrderSummary, detail, summarise
from fixvenue.settings.base import Price, Section
from fixvenue.unit.queries.orders import FindMemberOrder, ListMemberOrders
from fixvenue.venue.venue import Venue
from fixvenue_exchange.ids import parse_order_id
from fixvenue_exchange.link.gateways import AmendOtherSide
from fixvenue_exchange.link.off_market import BreakTrade
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Rejected
from fixvenue_exchange.terms import Side
from fixvenue_gateway.order_entry import house
from fixvenue_gateway.order_entry.refusal import reason_text
from fixvenue_gateway.orders import trades
from fixvenue_gateway.orders.client_order import ClientOrder, Status
from fixvenue_gateway.steps import follow
from fixvenue_gateway.symbology import find_ticker
from fixvenue_marketdata.members.open_orders import MemberOrder

router = APIRouter(tags=["Orders"])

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


class HandFill(Section):
    quantity: int | None = Field(default=None, ge=1, description="By default, all that is left.")
    price: Price | None = Field(default=None, description="By default, where the order stands.")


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
        bool, Query(description=f"Then the simulated members' open orders, as session {MEMBERS}.")
    ] = False,
) -> Orders:
    """The orders that match, newest first: all open ones, and done ones while remembered."""
    await venue.sync()
    symbol = symbol and (find_ticker(symbol, venue.link.listings) or symbol)
    blotter = venue.orders.blotter
    if not is_open:
        blotter.recall()
    found = (
        order
        for order in reversed(blotter.orders.values())
        if (cl_ord_id in (None, order.cl_ord_id) or cl_ord_id in order.earlier_ids())
        and session in (None, order.owner.name)
        and symbol in (None, order.symbol)
        and is_open is not order.done
        and order.status is not Status.PENDING_NEW
    )
    orders = await summarise(venue, list(islice(found, limit)))
    if members and is_open is not False and cl_ord_id is None and session in (None, MEMBERS):
        simulated = await venue.ask(ListMemberOrders(symbol, limit - len(orders)))
        orders += [show_member_order(order, venue.link.now_ns()) for order in simulated]
    return Orders(orders=orders)


@router.get("/api/orders/{order_id}")
async def get_order(order_id: str, venue: VenueDep) -> OrderDetail:
    """An order by its OrderID(37), with what happened to it and the rule behind each step."""
    if (simulated := await _member_order(venue, order_id)) is not None:
        return show_member_order(simulated, venue.link.now_ns())
    return await detail(venue, _client_order(venue, order_id))


@router.post("/api/orders")
async def enter_house_order(body: HouseOrder, venue: VenueDep) -> OrderDetail:
    """Enters an order for the house account, under the rules for any order. 422 if rejected."""
    await list_if_unknown(venue, body.symbol)
    symbol = find_symbol(venue, body.symbol)
    if unknown := sorted(body.tags.keys() - house.HOUSE_TAGS):
        allowed = ", ".join(map(str, sorted(house.HOUSE_TAGS)))
        raise HTTPException(422, f"tags: {unknown[0]} cannot be set here; these can: {allowed}")
    terms = house.HouseOrder(
        venue.link.listings[symbol], Side(body.side), body.quantity, body.price or 0
    )
    tags = {tag: str(value) for tag, value in body.tags.items()}
    order = await follow(house.enter_house_order(venue.orders, terms, tags), venue.link)
    await venue.sync()
    if order.status is Status.PENDING_NEW:
        raise HTTPException(409, "the venue was reset meanwhile")
    if isinstance(order.last, Rejected):
        raise HTTPException(422, reason_text(order.last.reason, order.last.detail))
    return await detail(venue, order)


@router.delete("/api/orders/{order_id}")
async def cancel_order(order_id: str, venue: VenueDep) -> OrderDetail:
    """Cancels an order that its owner did not ask to cancel, with the reason letter A."""
    order = await _open_order(venue, order_id)
    venue.orders.cancel_unasked(order, Reason.ADMIN)
    return await detail(venue, order)


@router.post("/api/orders/{order_id}/fill")
async def fill_order(order_id: str, venue: VenueDep, body: HandFill | None = None) -> OrderDetail:
    """Fills one open order by hand, wherever it stands, and takes those shares off the book.

    No other order trades, and nothing is printed on the tape.
    """
    order, body = await _open_order(venue, order_id), body or HandFill()
    fill = venue.orders.responder.fill_by_hand(order, body.quantity or 0, body.price or 0)
    await follow(fill, venue.link)
    return await detail(venue, order)


@router.post("/api/trades/{exec_id}/bust")
async def bust_trade(exec_id: str, venue: VenueDep) -> Orders:
    """Breaks the trade with this ExecID(17), for both sides and on the feed.

    The shares do not go back to work: an open order's leaves stay as they were.
    """
    return await _amend(venue, exec_id, 0)


@router.post("/api/trades/{exec_id}/correct")
async def correct_trade(exec_id: str, body: Correction, venue: VenueDep) -> Orders:
    """Changes the price of the trade with this ExecID(17), for both sides."""
    return await _amend(venue, exec_id, body.price)


def _client_order(venue: Venue, order_id: str) -> ClientOrder:
    blotter = venue.orders.blotter
    if blotter.by_order_id(order_id) is None:
        blotter.recall()
    order = blotter.by_order_id(order_id)
    if order is None or order.status is Status.PENDING_NEW:
        raise HTTPException(404, f"no open or remembered order has the OrderID {order_id!r}")
    return order


async def _open_order(venue: Venue, order_id: str) -> ClientOrder:
    if await _member_order(venue, order_id) is not None:
        raise HTTPException(409, f"the order {order_id} belongs to a simulated member")
    order = _client_order(venue, order_id)
    if order.done:
        raise HTTPException(409, f"the order {order_id} is done")
    return order


async def _member_order(venue: Venue, order_id: str) -> MemberOrder | None:
    await venue.sync()
    if venue.orders.blotter.by_order_id(order_id) is not None:
        return None
    return await venue.ask(FindMemberOrder(parse_order_id(order_id)))


async def _amend(venue: Venue, exec_id: str, price: int) -> Orders:
    await venue.sync()
    sides = trades.find_trade(venue.orders.blotter, exec_id)
    if not sides:
        raise HTTPException(404, f"no order's history has a fill with the ExecID {exec_id!r}")
    if trades.is_busted(sides):
        raise HTTPException(409, f"the trade {exec_id} has been busted")
    order, fill = sides[0]
    elsewhere = AmendOtherSide(fill.execution_id, price)
    if not (trades.has_every_side(sides) or await venue.ask(elsewhere)):
        away = ", or its gateway is away" if venue.link.is_shared else ""
        text = f"the other side of the trade {exec_id} is no longer remembered{away}"
        raise HTTPException(409, text)
    trades.amend_trade(venue.link, sides, price)
    if not price:
        await venue.ask(BreakTrade(order.symbol, fill.execution_id))
    return Orders(orders=await summarise(venue, [order for order, _ in sides]))
