"""How the API shows a simulated member's order, of which the venue keeps no history."""

from typing import Final

from fixvenue.api.order_state import AUCTIONS, OrderDetail
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.prices import average_price, format_if_any
from fixvenue_exchange.timetable import to_datetime
from fixvenue_marketdata.members.open_orders import MemberOrder

MEMBERS: Final = "MEMBERS"  # what stands for their session


def show_member_order(order: MemberOrder, now_ns: int) -> OrderDetail:
    prices = {
        "price": order.limit,
        "stop_price": 0,
        "average_price": average_price(order.notional, order.filled),
        "ranked_price": order.ranked,
        "display_price": order.display,
    }
    return OrderDetail(
        order_id=order_id_text(order.order_id),
        cl_ord_id=order_id_text(order.order_id),
        session=MEMBERS,
        symbol=order.symbol,
        side=order.side,
        type=order.type,
        auction=AUCTIONS.get(order.time_in_force),
        terms=order.terms,
        quantity=order.quantity,
        status="partially_filled" if order.filled else "new",
        where=order.where,
        filled=order.filled,
        leaves=order.leaves,
        displayed=order.shown,
        updated=to_datetime(now_ns),
        history=[],
        steps_forgotten=0,
        **{name: format_if_any(price) for name, price in prices.items()},
    )
