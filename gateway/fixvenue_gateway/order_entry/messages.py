"""The text of what order entry sends: ExecutionReport, OrderCancelReject and trade amendments."""

from typing import Final

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.prices import average_price
from fixvenue_exchange.reasons import EXPLANATIONS, Reason
from fixvenue_exchange.reports import CancelRejected, Fill, Kind, OrderUpdate, Placed, Rejected
from fixvenue_gateway.codec import render
from fixvenue_gateway.message import Message
from fixvenue_gateway.order_entry.echoes import as_sent_text, instructions_text, naming_text
from fixvenue_gateway.order_entry.refusal import reason_text
from fixvenue_gateway.order_entry.values import ORDER_TYPE_CODES, SIDE_CODES, price_text
from fixvenue_gateway.orders.client_order import Booking, ClientOrder, Status
from fixvenue_gateway.orders.trades import LIQUIDITY_LETTERS
from fixvenue_gateway.session import Session
from fixvenue_gateway.tags import MsgType, Tag


class ExecType:
    NEW: Final = "0"
    PARTIAL_FILL: Final = "1"
    FILL: Final = "2"
    CANCELLED: Final = "4"
    REPLACED: Final = "5"
    PENDING_CANCEL: Final = "6"
    REJECTED: Final = "8"
    RESTATED: Final = "D"
    PENDING_REPLACE: Final = "E"
    TRADE: Final = "F"  # from here on, FIX 4.4's
    TRADE_CORRECT: Final = "G"
    TRADE_CANCEL: Final = "H"
    ORDER_STATUS: Final = "I"


STATUS_CODES: Final = {
    Status.NEW: "0",
    Status.PARTIALLY_FILLED: "1",
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.PENDING_CANCEL: "6",
    Status.REJECTED: "8",
    Status.PENDING_NEW: "A",
    Status.UNACKNOWLEDGED: "A",
    Status.PENDING_REPLACE: "E",
}
_ORDER_REJECT_CODES: Final = {
    Reason.UNKNOWN_SYMBOL: "1",
    Reason.CLOSED: "2",
    Reason.TOO_LARGE: "3",
    Reason.RISK_LIMIT: "3",
    Reason.OPEN_ORDER_LIMIT: "3",
    Reason.DUPLICATE: "6",
    Reason.REPEATED_ORDER: "6",
}
_CANCEL_REJECT_CODES: Final = {
    Reason.TOO_LATE: "0",
    Reason.UNKNOWN_ORDER: "1",
    Reason.ALREADY_PENDING: "3",
}


def execution_report(
    session: Session,
    order: ClientOrder,
    exec_id: str,
    exec_type: str,
    cl_ord_id: str,
    particulars: str,
    trans_type: str = "0",
) -> str:
    """The fields that every report has, then the `particulars` of this one."""
    fix44, state, terms = session.fix44, order.last, order.terms
    status = "0" if order.status is Status.NEW else STATUS_CODES[order.status]
    transaction = ""
    if not fix44:
        transaction = "20=0\x01" if trans_type == "0" else f"20={trans_type}\x01"
        if order.status is Status.NEW and exec_type == ExecType.REPLACED:
            status = "5"  # FIX 4.2's Replaced
    as_sent = order.as_sent() if order.done else None
    asked = "" if as_sent is None else as_sent_text(as_sent, session.bats, fix44)
    if not asked:
        limit = f"44={price_text(terms.limit)}\x01" if terms.limit else ""
        stop = f"99={price_text(terms.stop)}\x01" if terms.stop else ""
        floor = f"111={terms.max_floor}\x01" if terms.max_floor else ""
        side, order_type = SIDE_CODES[terms.side], ORDER_TYPE_CODES[terms.type]
        instructions = instructions_text(order.instructions, session.bats, fix44)
        asked = render(
            "54=%s\x0138=%s\x0140=%s\x01%s%s%s%s",
            (side, terms.quantity, order_type, limit, stop, floor, instructions),
        )
    average = price_text(average_price(state.notional, state.filled)) if state.filled else "0"
    return render(
        "37=%s\x0111=%s\x0117=%s\x01%s"
        "150=%s\x0139=%s\x01%s%s"
        "151=%s\x0114=%s\x016=%s\x0160=%s\x01%s",
        (
            order_id_text(order.order_id), cl_ord_id, exec_id, transaction,
            exec_type, status, naming_text(order.naming, fix44), asked,
            state.leaves, state.filled, average, session.timestamp(state.time_ns), particulars,
        ),
    )  # fmt: skip


def fill_fields(session: Session, fill: Fill) -> str:
    liquidity = f"9730={LIQUIDITY_LETTERS[fill.liquidity]}\x01" if session.bats else ""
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
    session: Session, order: ClientOrder | None, report: CancelRejected, orig_cl_ord_id: str
) -> str:
    reason = report.reason
    order_id, status = "NONE", STATUS_CODES[Status.REJECTED]
    if order is not None:
        order_id, status = order_id_text(order.order_id), STATUS_CODES[order.status]
    return (
        f"37={order_id}\x0111={report.request}\x0141={orig_cl_ord_id}\x0139={status}\x01"
        f"434={2 if report.replace else 1}\x01102={_CANCEL_REJECT_CODES.get(reason, '2')}\x01"
        f"60={session.timestamp(report.time_ns)}\x0158={reason_text(reason, report.detail)}\x01"
    )


def order_status(session: Session, request: Message, order: ClientOrder) -> str:
    exec_type = ExecType.ORDER_STATUS if session.fix44 else STATUS_CODES[order.status]
    particulars = no_fill(session) + _status_request_id(session, request)
    return execution_report(session, order, "0", exec_type, order.cl_ord_id, particulars, "3")


def unknown_order_status(session: Session, request: Message, time_ns: int) -> str:
    kind = "150=I\x01" if session.fix44 else "20=3\x01150=8\x01"
    return (
        f"37=NONE\x0111={request.get(Tag.ClOrdID) or 'NONE'}\x0117=0\x01{kind}39=8\x01103=5\x01"
        f"55={request.get(Tag.Symbol) or '[N/A]'}\x0154={request.get(Tag.Side) or '7'}\x01"
        f"38=0\x01151=0\x0114=0\x016=0\x0160={session.timestamp(time_ns)}\x01{no_fill(session)}"
        f"58={reason_text(Reason.UNKNOWN_ORDER)}\x01{_status_request_id(session, request)}"
    )


def _status_request_id(session: Session, request: Message) -> str:
    request_id = request.get(Tag.OrdStatusReqID)
    return f"790={request_id}\x01" if session.fix44 and request_id is not None else ""


def trade_amendment(
    session: Session,
    order: ClientOrder,
    booking: Booking,
    amendment: AmendFill,
    exec_id: str,
    fill_id: str,
) -> tuple[str, str]:
    """The type and body of a bust or a correction."""
    state, fill, price = order.last, booking.fill, amendment.price
    trans_type = "2" if price else "1"
    latest_id = booking.correction_ids[-1] if booking.correction_ids else fill_id
    original = f"19={latest_id}\x0132={fill.size}\x01"
    if session.bats:
        fields = order.instructions.fields
        clearing = "".join([f"{tag}={fields[tag]}\x01" for tag in (439, 440) if tag in fields])
        corrected = f"9620={price_text(price)}\x01" if price else ""
        return MsgType.TradeCancelCorrect, (
            f"37={order_id_text(order.order_id)}\x0111={booking.cl_ord_id}\x0117={exec_id}\x01"
            f"20={trans_type}\x01{original}31={price_text(amendment.was_price)}\x01"
            f"{naming_text(order.naming, session.fix44)}"
            f"54={SIDE_CODES[fill.terms.side]}\x01{clearing}{corrected}"
            f"42={session.timestamp(fill.time_ns)}\x0160={session.timestamp(state.time_ns)}\x01"
        )
    if session.fix44:
        exec_type = ExecType.TRADE_CORRECT if price else ExecType.TRADE_CANCEL
    else:  # a kind of fill, even on a cancelled order (FIX 4.2, matrices D34 and D35)
        exec_type = ExecType.FILL if order.status is Status.FILLED else ExecType.PARTIAL_FILL
    words = EXPLANATIONS[state.reason].words
    particulars = f"{original}31={price_text(price or amendment.was_price)}\x0158=A: {words}\x01"
    return MsgType.ExecutionReport, execution_report(
        session, order, exec_id, exec_type, order.cl_ord_id, particulars, trans_type
    )
