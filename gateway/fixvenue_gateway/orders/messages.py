"""The text of what order entry sends: ExecutionReport, OrderCancelReject and trade amendments."""

from typing import Final

from fixvenue_exchange.ids import execution_id_text, order_id_text
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.reports import (
    CancelRejected,
    Fill,
    Kind,
    Liquidity,
    OrderUpdate,
    Placed,
    Rejected,
)
from fixvenue_gateway.message import Message
from fixvenue_gateway.orders.refusal import reason_text
from fixvenue_gateway.orders.tickets import FILLED, NEW, REPLACED, Ticket
from fixvenue_gateway.orders.values import ORDER_TYPE_CODES, SIDE_CODES, average_price, price_text
from fixvenue_gateway.session import Session

_LIQUIDITY_CODES: Final = {Liquidity.ADDED: "A", Liquidity.REMOVED: "R", Liquidity.ROUTED: "X"}
_ORDER_REJECT_CODES: Final = {
    Reason.UNKNOWN_SYMBOL: "1",
    Reason.CLOSED: "2",
    Reason.TOO_LARGE: "3",
    Reason.DUPLICATE: "6",
}
_CANCEL_REJECT_CODES: Final = {
    Reason.TOO_LATE: "0",
    Reason.UNKNOWN_ORDER: "1",
    Reason.ALREADY_PENDING: "3",
}


def execution_report(
    session: Session,
    ticket: Ticket,
    state: OrderUpdate,
    exec_id: str,
    exec_type: str,
    status: str,
    cl_ord_id: str,
    particulars: str,
    trans_type: str = "0",
) -> str:
    """The fields that every report has, then the `particulars` of this one."""
    fix44, terms = session.fix44, state.terms
    if fix44:
        instrument, transaction = ticket.instrument.fields44, ""
        status = NEW if status == REPLACED else status
    else:
        instrument = ticket.instrument.fields
        transaction = "20=0\x01" if trans_type == "0" else f"20={trans_type}\x01"
    asked = ticket.unread_terms() if ticket.done else ""
    if not asked:
        limit = f"44={price_text(terms.limit)}\x01" if terms.limit else ""
        stop = f"99={price_text(terms.stop)}\x01" if terms.stop else ""
        floor = f"111={terms.max_floor}\x01" if terms.max_floor else ""
        asked = (
            f"54={SIDE_CODES[terms.side]}\x0138={terms.quantity}\x01"
            f"40={ORDER_TYPE_CODES[terms.type]}\x01{limit}{stop}{floor}"
            f"{ticket.instructions.echo(session.bats, fix44)}"
        )
    average = price_text(average_price(state.notional, state.filled)) if state.filled else "0"
    return (
        f"37={order_id_text(ticket.order_id)}\x0111={cl_ord_id}\x0117={exec_id}\x01{transaction}"
        f"150={exec_type}\x0139={status}\x01{instrument}{asked}"
        f"151={state.leaves}\x0114={state.filled}\x016={average}\x01"
        f"60={session.timestamp(state.time_ns)}\x01{particulars}"
    )


def fill_exec_id(fill: Fill) -> str:
    """The feed's execution id, and a letter that tells the two sides of a trade apart."""
    return execution_id_text(fill.execution_id) + _LIQUIDITY_CODES[fill.liquidity]


def fill_fields(session: Session, fill: Fill) -> str:
    liquidity = f"9730={_LIQUIDITY_CODES[fill.liquidity]}\x01" if session.bats else ""
    return (
        f"32={fill.size}\x0131={price_text(fill.price)}\x01382=1\x01375={fill.venue}\x01{liquidity}"
    )


def no_fill(session: Session) -> str:
    """FIX 4.2 has these on every report. Without them, some clients infer a fill from LeavesQty."""
    return "" if session.fix44 else "32=0\x0131=0\x01"


def rejection_fields(report: Rejected) -> str:
    code = _ORDER_REJECT_CODES.get(report.reason, "0")
    return f"103={code}\x0158={reason_text(report.reason, report.detail)}\x01"


def restatement_fields(session: Session, report: OrderUpdate) -> str:
    if report.kind is Kind.DECREMENTED:
        return f"378=5\x0158={reason_text(report.reason)}\x01"
    if not isinstance(report, Placed):
        return "378=4\x01"
    if not session.bats:
        return "378=3\x01"
    by_peg = report.kind is Kind.REPRICED and report.terms.handling.pegged
    fields = "378=3\x01" if by_peg else "378=6\x01"
    if report.ranked:
        fields += f"9690={price_text(report.ranked)}\x01"
    if report.display:
        fields += f"9691={price_text(report.display)}\x01"
    if report.kind is Kind.REFILLED:
        fields += f"198={order_id_text(report.feed_id)}\x01"
    return fields


def cancel_reject(
    session: Session,
    ticket: Ticket | None,
    report: CancelRejected,
    cl_ord_id: str,
    orig_cl_ord_id: str,
) -> str:
    reason = report.reason
    order_id, status = "NONE", "8"
    if ticket is not None:
        order_id, status = order_id_text(ticket.order_id), ticket.status
    return (
        f"37={order_id}\x0111={cl_ord_id}\x0141={orig_cl_ord_id}\x0139={status}\x01"
        f"434={2 if report.replace else 1}\x01102={_CANCEL_REJECT_CODES.get(reason, '2')}\x01"
        f"60={session.timestamp(report.time_ns)}\x0158={reason_text(reason, report.detail)}\x01"
    )


def unread_terms(message: Message) -> str:
    """The main terms of an order, exactly as the client wrote them."""
    given = [(tag, message.get(tag)) for tag in (1, 54, 38, 40, 44, 99)]
    return "".join(f"{tag}={value}\x01" for tag, value in given if value is not None)


def order_status(session: Session, request: Message, ticket: Ticket) -> str:
    status = ticket.status
    exec_type = "I" if session.fix44 else status
    particulars = no_fill(session) + _status_request_id(session, request)
    return execution_report(
        session, ticket, ticket.last, "0", exec_type, status, ticket.cl_ord_id, particulars, "3"
    )


def unknown_order_status(session: Session, request: Message, time_ns: int) -> str:
    kind = "150=I\x01" if session.fix44 else "20=3\x01150=8\x01"
    return (
        f"37=NONE\x0111={request.get(11) or 'NONE'}\x0117=0\x01{kind}39=8\x01103=5\x01"
        f"55={request.get(55) or '[N/A]'}\x0154={request.get(54) or '7'}\x01"
        f"38=0\x01151=0\x0114=0\x016=0\x0160={session.timestamp(time_ns)}\x01{no_fill(session)}"
        f"58={reason_text(Reason.UNKNOWN_ORDER)}\x01{_status_request_id(session, request)}"
    )


def _status_request_id(session: Session, request: Message) -> str:
    request_id = request.get(790)
    return f"790={request_id}\x01" if session.fix44 and request_id is not None else ""


def trade_amendment(
    session: Session, ticket: Ticket, fill: Fill, price: int, exec_id: str
) -> tuple[str, str]:
    """The type and body of a bust (`price` 0) or a correction. The ticket has its new totals."""
    state, trans_type = ticket.last, "2" if price else "1"
    words = EXPLANATIONS[state.reason].words
    booking, booked_price = ticket.booking(fill), fill.amended_price or fill.price
    latest_id = booking.correction_ids[-1] if booking.correction_ids else fill_exec_id(fill)
    original = f"19={latest_id}\x0132={fill.size}\x01"
    if session.bats:
        instrument = ticket.instrument.fields44 if session.fix44 else ticket.instrument.fields
        corrected = f"9620={price_text(price)}\x01" if price else ""
        return "UCC", (
            f"37={order_id_text(ticket.order_id)}\x0111={booking.cl_ord_id}\x0117={exec_id}\x01"
            f"20={trans_type}\x01{original}31={price_text(booked_price)}\x01{instrument}"
            f"54={SIDE_CODES[fill.terms.side]}\x01{corrected}"
            f"42={session.timestamp(fill.time_ns)}\x0160={session.timestamp(state.time_ns)}\x01"
        )
    if session.fix44:
        exec_type = "G" if price else "H"
    else:  # a kind of fill, even on a cancelled order (FIX 4.2, matrices D34 and D35)
        exec_type = "2" if ticket.status == FILLED else "1"
    particulars = f"{original}31={price_text(price or booked_price)}\x0158=A: {words}\x01"
    return "8", execution_report(
        session,
        ticket,
        state,
        exec_id,
        exec_type,
        ticket.status,
        ticket.cl_ord_id,
        particulars,
        trans_type,
    )
