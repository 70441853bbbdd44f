"""What the venue does on its own account: house orders, and busting or correcting trades."""

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.order import Order
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Kind, Liquidity, OrderUpdate
from fixvenue_gateway.message import Layout, Message
from fixvenue_gateway.orders.desk import Desk
from fixvenue_gateway.orders.messages import fill_exec_id
from fixvenue_gateway.orders.reporter import working_status
from fixvenue_gateway.orders.tickets import CANCELLED, FILLED, PARTLY_FILLED, Ticket
from fixvenue_gateway.session import HOUSE


def enter_house_order(desk: Desk, symbol: str, fields: dict[int, str]) -> Ticket:
    """Enters a listed symbol's order, given as the fields of a NewOrderSingle."""
    series = desk.exchange.listings[symbol].series
    naming = {55: symbol}
    if series is not None:
        expiry, strike = series.expiry.strftime("%Y%m%d"), format_price(series.strike)
        naming = {55: series.root, 541: expiry, 201: str(int(series.call)), 202: strike}
    fields = {11: f"H{order_id_text(desk.exchange.ids.last_order + 1)}"} | fields | naming
    layout = Layout("D", tuple(fields), set(), {}, None)
    return desk.enter(desk.member(HOUSE), Message(layout, tuple(fields.values()), 0))


def find_trade(desk: Desk, exec_id: str) -> list[tuple[Ticket, Fill]]:
    """Each side of a trade, by a fill's or correction's ExecID, or the feed's execution id."""
    fills = [
        (ticket, step)
        for ticket in desk.blotter.tickets.values()
        for step in ticket.history()
        if isinstance(step, Fill)
    ]
    execution_id = None
    if len(exec_id) in (9, 10) and exec_id.isascii() and exec_id.isalnum():
        execution_id = int(exec_id[:9], 36)
    for ticket, fill in fills:
        if fill.execution_id == execution_id:
            named = len(exec_id) == 9 or fill_exec_id(fill) == exec_id
        else:
            named = fill.amended_price != 0 and exec_id in ticket.correction_ids(fill)
        if named:
            return [side for side in fills if side[1].execution_id == fill.execution_id]
    return []


def has_every_side(sides: list[tuple[Ticket, Fill]]) -> bool:
    return len(sides) == (1 if sides[0][1].liquidity is Liquidity.ROUTED else 2)


def amend_trade(desk: Desk, sides: list[tuple[Ticket, Fill]], price: int) -> None:
    """Corrects a trade to that price, or with 0 busts it. Busted shares do not go back to work."""
    for ticket, fill in sides:
        size = 0 if price else fill.size
        notional = fill.size * ((fill.amended_price or fill.price) - price)
        state = _amended(desk, ticket, size, notional)
        ticket.note(state)
        ticket.last = state
        if not ticket.done:
            command = AmendFill(ticket.order_id, size, notional)
            desk.exchange.submit(ticket.instrument.symbol, command)
        if size and ticket.status == FILLED:
            ticket.status = CANCELLED
        elif ticket.status == PARTLY_FILLED:
            ticket.status = working_status(state)
        desk.blotter.touch(ticket)
        desk.reporter.amend_trade(ticket, fill, price)
        fill.busted, fill.amended_price = not price, price


def _amended(desk: Desk, ticket: Ticket, size: int, notional: int) -> OrderUpdate:
    last = ticket.last
    order = Order(ticket.order_id, last.terms, 0)
    order.leaves, order.filled = last.leaves, last.filled - size
    order.notional = last.notional - notional
    reason = Reason.TRADE_BUSTED if size else Reason.TRADE_CORRECTED
    engine = desk.exchange.engines.get(ticket.instrument.symbol)  # none once a series has expired
    market = last.market if engine is None else engine.state
    return OrderUpdate(Kind.NOTED, reason, order, desk.exchange.clock.now_ns(), market)
