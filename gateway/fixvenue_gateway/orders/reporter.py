"""Takes each of the engine's reports to its ticket, and from there to the sessions that read it."""

from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Fill, Kind, OrderUpdate, Rejected, Report
from fixvenue_gateway.orders import messages
from fixvenue_gateway.orders.refusal import name_fields, reason_text
from fixvenue_gateway.orders.tickets import (
    CANCELLED,
    FILLED,
    NEW,
    PARTLY_FILLED,
    PENDING_CANCEL,
    PENDING_NEW,
    PENDING_REPLACE,
    REJECTED,
    REPLACED,
    Blotter,
    Ticket,
)
from fixvenue_gateway.session import Session


def request_token(cl_ord_id: str, reply_header: str) -> str:
    """What a cancel or replace carries through the engine, so that its answer can be addressed."""
    return f"{cl_ord_id}\x01{reply_header}" if reply_header else cl_ord_id


class Reporter:
    def __init__(self, blotter: Blotter) -> None:
        self._blotter = blotter
        self.last_exec_id = 0
        self.fills = 0
        self.refusals: dict[Reason, int] = {}  # rejected orders, cancels and replaces

    def deliver(self, reports: list[Report]) -> None:
        tickets = self._blotter.tickets
        for report in reports:
            if isinstance(report, OrderUpdate):
                if isinstance(report, Rejected):
                    report.detail = name_fields(report.detail)
                self.progress(tickets[report.order_id], report)
            elif isinstance(report, CancelRejected):
                report.detail = name_fields(report.detail)
                self.refused(tickets[report.order_id], report)

    def progress(self, ticket: Ticket, report: OrderUpdate) -> None:
        if ticket.status != PENDING_NEW:
            ticket.note(report)
        ticket.last = report
        self._blotter.touch(ticket)
        kind = report.kind
        if kind is Kind.ACCEPTED:
            ticket.status = NEW
            self._send(ticket, report, "0", "")
        elif isinstance(report, Fill):
            self._filled(ticket, report)
        elif kind is Kind.CANCELLED:
            self._finish(ticket, CANCELLED)
            why = "" if report.request else f"58={reason_text(report.reason)}\x01"
            self._send(ticket, report, "4", why)
        elif kind is Kind.REPLACED:
            self._replaced(ticket, report)
        elif isinstance(report, Rejected):
            self._count(report.reason)
            self._finish(ticket, REJECTED)
            self._send(ticket, report, "8", messages.rejection_fields(report))
        elif kind is Kind.PENDING_CANCEL or kind is Kind.PENDING_REPLACE:
            ticket.status = PENDING_CANCEL if kind is Kind.PENDING_CANCEL else PENDING_REPLACE
            self._send(ticket, report, ticket.status, "")
        elif _is_restatement(report):
            self._restate(ticket, report)

    def refused(self, ticket: Ticket, report: CancelRejected) -> None:
        ticket.note(report)
        cl_ord_id, _, reply_header = report.request.partition("\x01")
        if report.replace:
            ticket.member.replace_answered(cl_ord_id, ticket)
            if ticket.status == PENDING_REPLACE and not ticket.replaces_awaited:
                ticket.status = working_status(ticket.last)
        if ticket.member.session is not None:
            self.reject_request(
                ticket.member.session, ticket, report, cl_ord_id, ticket.cl_ord_id, reply_header
            )

    def reject_request(
        self,
        session: Session,
        ticket: Ticket | None,
        report: CancelRejected,
        cl_ord_id: str,
        orig_cl_ord_id: str,
        reply_header: str,
    ) -> None:
        self._count(report.reason)
        body = messages.cancel_reject(session, ticket, report, cl_ord_id, orig_cl_ord_id)
        session.send("9", body, reply_header)

    def amend_trade(self, ticket: Ticket, fill: Fill, price: int) -> None:
        exec_id = self._next_exec_id()
        for session in ticket.member.readers:
            msg_type, body = messages.trade_amendment(session, ticket, fill, price, exec_id)
            session.send(msg_type, body, _header(session, ticket, ticket.reply_header))
        if price:
            ticket.booking(fill).correction_ids.append(exec_id)

    def _filled(self, ticket: Ticket, fill: Fill) -> None:
        self.fills += 1
        if not fill.leaves:
            self._finish(ticket, FILLED)
        elif ticket.status == NEW:
            ticket.status = PARTLY_FILLED
        exec_id, exec_type = messages.fill_exec_id(fill), "1" if fill.leaves else "2"
        for session in ticket.member.readers:
            body = messages.execution_report(
                session,
                ticket,
                fill,
                exec_id,
                "F" if session.fix44 else exec_type,
                ticket.status,
                ticket.cl_ord_id,
                messages.fill_fields(session, fill),
            )
            session.send("8", body, _header(session, ticket, ticket.reply_header))

    def _replaced(self, ticket: Ticket, report: OrderUpdate) -> None:
        if report.leaves:
            ticket.status = PARTLY_FILLED if report.filled else REPLACED
        else:
            self._finish(ticket, FILLED)
        self._send(ticket, report, "5", "")
        if ticket.status == REPLACED:
            ticket.status = NEW
        cl_ord_id = report.request.partition("\x01")[0]
        ticket.member.replace_answered(cl_ord_id, ticket)
        ticket.rename(cl_ord_id)

    def _restate(self, ticket: Ticket, report: OrderUpdate) -> None:
        always, exec_id = report.kind is Kind.DECREMENTED, ""
        for session in ticket.member.readers:
            if always or session.config.restatements:
                exec_id = exec_id or self._next_exec_id()
                fields = messages.no_fill(session) + messages.restatement_fields(session, report)
                body = messages.execution_report(
                    session, ticket, report, exec_id, "D", ticket.status, ticket.cl_ord_id, fields
                )
                session.send("8", body, _header(session, ticket, ticket.reply_header))

    def _send(self, ticket: Ticket, report: OrderUpdate, exec_type: str, particulars: str) -> None:
        cl_ord_id, reply_header = ticket.cl_ord_id, ticket.reply_header
        if report.request:
            particulars = f"41={cl_ord_id}\x01{particulars}"
            cl_ord_id, reply_header = report.request, ""
            if "\x01" in cl_ord_id:
                cl_ord_id, _, reply_header = cl_ord_id.partition("\x01")
        exec_id = self._next_exec_id()
        for session in ticket.member.readers:
            fields = messages.no_fill(session) + particulars
            body = messages.execution_report(
                session, ticket, report, exec_id, exec_type, ticket.status, cl_ord_id, fields
            )
            session.send("8", body, _header(session, ticket, reply_header))

    def _finish(self, ticket: Ticket, status: str) -> None:
        ticket.status = status
        self._blotter.close(ticket)

    def _next_exec_id(self) -> str:
        self.last_exec_id += 1
        return f"E{self.last_exec_id}"

    def _count(self, reason: Reason) -> None:
        self.refusals[reason] = self.refusals.get(reason, 0) + 1


def working_status(state: OrderUpdate) -> str:
    return PARTLY_FILLED if state.filled else NEW


def _is_restatement(report: OrderUpdate) -> bool:
    kind = report.kind
    if kind is Kind.POSTED:
        return report.reason is not Reason.AT_LIMIT and not report.terms.handling.pegged
    return kind in (Kind.REPRICED, Kind.REFILLED, Kind.ELECTED, Kind.DECREMENTED)


def _header(session: Session, ticket: Ticket, reply_header: str) -> str:
    """A drop copy says whose report it is, in OnBehalfOfCompID(115)."""
    member = ticket.member
    return reply_header if session is member.session else f"{session.sub_ids}115={member.name}\x01"
