"""Finds a trade in the orders' histories, and busts or corrects it."""

from typing import Final

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.ids import execution_id_text
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.reports import Fill, Liquidity
from fixvenue_exchange.terms import Side
from fixvenue_gateway.orders.blotter import Blotter
from fixvenue_gateway.orders.client_order import ClientOrder

LIQUIDITY_LETTERS: Final = {
    Liquidity.ADDED: "A",
    Liquidity.REMOVED: "R",
    Liquidity.ROUTED: "X",
    Liquidity.AUCTION: "C",
}

TradeSide = tuple[ClientOrder, Fill]


def fill_exec_id(fill: Fill) -> str:
    """The feed's execution id, and a letter that tells the two sides of a trade apart."""
    letter = LIQUIDITY_LETTERS[fill.liquidity]
    if fill.liquidity is Liquidity.AUCTION:
        letter = "B" if fill.terms.side is Side.BUY else "S"
    return execution_id_text(fill.execution_id) + letter


def find_trade(blotter: Blotter, exec_id: str) -> list[TradeSide]:
    """Each side of a trade, by a fill's or correction's ExecID, or the feed's execution id."""
    fills = [
        (order, step)
        for order in blotter.orders.values()
        for step in order.steps()
        if isinstance(step, Fill)
    ]
    execution_id = None
    if len(exec_id) in (9, 10) and exec_id.isascii() and exec_id.isalnum():
        execution_id = int(exec_id[:9], 36)
    for order, fill in fills:
        if fill.execution_id == execution_id:
            named = len(exec_id) == 9 or fill_exec_id(fill) == exec_id
        else:
            booking = order.find_booking(fill.execution_id)
            named = booking is not None and exec_id in booking.correction_ids
        if named:
            return [side for side in fills if side[1].execution_id == fill.execution_id]
    return []


def is_busted(sides: list[TradeSide]) -> bool:
    order, fill = sides[0]
    return not order.booking(fill).price


def has_every_side(sides: list[TradeSide]) -> bool:
    """An away venue or the simulated market needs no report."""
    fill = sides[0][1]
    return len(sides) == 2 or fill.liquidity is Liquidity.ROUTED or bool(fill.contra)


def amend_trade(link: Link, sides: list[TradeSide], price: int) -> None:
    """Corrects a trade to that price, or with 0 busts it. The engine's answer is reported."""
    for order, fill in sides:
        booking = order.booking(fill)
        was_price, booking.price = booking.price, price
        amendment = AmendFill(order.order_id, fill.execution_id, fill.size, was_price, price)
        link.send(order.symbol, amendment)
