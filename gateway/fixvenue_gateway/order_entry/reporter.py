"""Tells one member's session, and its drop copies, what happens to its orders."""

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.ids import execution_id_text
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Fill, Kind, OrderUpdate, Rejected
from fixvenue_gateway.config import ENTRY_RULES
from fixvenue_gateway.order_entry import messages
from fixvenue_gateway.order_entry.echoes import plain_text
from fixvenue_gateway.order_entry.fees import access_fee_field, fee_code_field
from fixvenue_gateway.order_entry.messages import ExecType
from fixvenue_gateway.order_entry.refusal import reason_text
from fixvenue_gateway.orders.blotter import Blotter
from fixvenue_gateway.orders.client_order import Booking, ClientOrder, Echo
from fixvenue_gateway.orders.members import Listener
from fixvenue_gateway.orders.trades import fill_exec_id
from fixvenue_gateway.session import Session
from fixvenue_gateway.tags import MsgType, Tag


class Reporter(Listener):
    def __init__(
        self, session: Session, drop_copies: list[Session], blotter: Blotter, profile: Profile
    ) -> None:
        self._session = session
        self._readers = [session, *drop_copies]
        self._blotter = blotter
        self._profile = profile
        self._reports_clearing = session.bats and ENTRY_RULES[profile.year].reports_clearing

    def order_changed(self, order: ClientOrder, update: OrderUpdate, reply_to: Echo | None) -> None:
        kind = update.kind
        if kind is Kind.ACCEPTED:
            self._report(order, update, ExecType.NEW, "", reply_to)
        elif isinstance(update, Fill):
            self._filled(order, update)
        elif kind is Kind.CANCELLED:
            asked = update.request and update.reason is not Reason.RATE_LIMIT
            why = "" if asked else f"58={reason_text(update.reason)}\x01"
            if update.reason is Reason.SCRIPTED:
                why = f"58={reason_text(update.reason, order.history.cancel_text)}\x01"
            self._report(order, update, ExecType.CANCELLED, why, reply_to)
        elif kind is Kind.REPLACED:
            self._report(order, update, ExecType.REPLACED, "", reply_to)
        elif isinstance(update, Rejected):
            why = messages.rejection_fields(update)
            self._report(order, update, ExecType.REJECTED, why, reply_to)
        elif kind is Kind.PENDING_CANCEL:
            self._report(order, update, ExecType.PENDING_CANCEL, "", reply_to)
        elif kind is Kind.PENDING_REPLACE:
            self._report(order, update, ExecType.PENDING_REPLACE, "", reply_to)
        elif _is_restatement(update):
            self._restate(order, update)

    def request_refused(
        self,
        order: ClientOrder | None,
        report: CancelRejected,
        orig_cl_ord_id: str | None,
        reply_to: Echo | None,
    ) -> None:
        original = orig_cl_ord_id or ("NONE" if order is None else order.cl_ord_id)
        body = messages.cancel_reject(self._session, order, report, original)
        if self._reports_clearing and order and Tag.Account in order.instructions.fields:
            body += f"1={order.instructions.fields[Tag.Account]}\x01"
        self._session.send(MsgType.OrderCancelReject, body, plain_text(reply_to))

    def fill_amended(
        self, order: ClientOrder, booking: Booking, amendment: AmendFill, exec_id: str
    ) -> None:
        for session in self._readers:
            fill_id = self._exec_id(session, booking.fill)
            msg_type, body = messages.trade_amendment(
                session, order, booking, amendment, exec_id, fill_id
            )
            if self._reports_clearing and amendment.price:
                body += fee_code_field(order, booking.fill)
            session.send(msg_type, body, self._header(session, order.reply_to))

    def _filled(self, order: ClientOrder, fill: Fill) -> None:
        fees = ""
        if self._reports_clearing:
            fees = fee_code_field(order, fill) + access_fee_field(fill, self._profile)
        exec_type = ExecType.PARTIAL_FILL if fill.leaves else ExecType.FILL
        for session in self._readers:
            body = messages.execution_report(
                session,
                order,
                self._exec_id(session, fill),
                ExecType.TRADE if session.fix44 else exec_type,
                order.cl_ord_id,
                messages.fill_fields(session, fill) + fees,
            )
            session.send(MsgType.ExecutionReport, body, self._header(session, order.reply_to))

    def _restate(self, order: ClientOrder, update: OrderUpdate) -> None:
        always, exec_id = update.kind is Kind.DECREMENTED, ""
        for session in self._readers:
            if always or session.config.restatements:
                exec_id = exec_id or self._blotter.next_exec_id()
                fields = messages.no_fill(session) + messages.restatement_fields(session, update)
                body = messages.execution_report(
                    session, order, exec_id, ExecType.RESTATED, order.cl_ord_id, fields
                )
                session.send(MsgType.ExecutionReport, body, self._header(session, order.reply_to))

    def _report(
        self,
        order: ClientOrder,
        update: OrderUpdate,
        exec_type: str,
        particulars: str,
        reply_to: Echo | None,
    ) -> None:
        cl_ord_id, exec_id = order.cl_ord_id, self._blotter.next_exec_id()
        if update.request:
            cl_ord_id, particulars = update.request, f"41={cl_ord_id}\x01{particulars}"
        unreported = update.reason is Reason.PURGED_UNREPORTED  # but drop copies miss nothing
        for session in self._readers[1:] if unreported else self._readers:
            fields = messages.no_fill(session) + particulars
            body = messages.execution_report(session, order, exec_id, exec_type, cl_ord_id, fields)
            session.send(MsgType.ExecutionReport, body, self._header(session, reply_to))

    def _exec_id(self, session: Session, fill: Fill) -> str:
        if self._reports_clearing and session is not self._session:
            return execution_id_text(fill.execution_id)
        return fill_exec_id(fill)

    def _header(self, session: Session, reply_to: Echo | None) -> str:
        """A drop copy says whose report it is, in OnBehalfOfCompID(115)."""
        if session is self._session:
            return "" if reply_to is None else plain_text(reply_to)
        return f"{session.sub_ids}115={self._session.comp_id}\x01"


def _is_restatement(update: OrderUpdate) -> bool:
    kind = update.kind
    if kind is Kind.POSTED:
        return update.reason is not Reason.AT_LIMIT and not update.terms.handling.pegged
    return kind in (Kind.REPRICED, Kind.REFILLED, Kind.ELECTED, Kind.DECREMENTED)
