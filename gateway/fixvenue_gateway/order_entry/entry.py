"""Serves NewOrderSingle, cancel, replace and status requests, through the order manager."""

from typing import Final

from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.message import UNSUPPORTED_TYPE, Message
from fixvenue_gateway.order_entry import messages
from fixvenue_gateway.order_entry.advice import advise_order
from fixvenue_gateway.order_entry.reporter import Reporter
from fixvenue_gateway.order_entry.translation import FixAmendment, Translator, main_terms
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.members import HOUSE, Member
from fixvenue_gateway.orders.requests import NewOrder
from fixvenue_gateway.orders.throttle import Throttle
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

BATS_CL_ORD_ID_LIMIT: Final = 20  # characters


class OrderEntry:
    def __init__(self, sessions: Sessions, manager: OrderManager) -> None:
        self.translator = Translator(manager.link)
        self._sessions = sessions
        self._manager = manager
        sessions.handlers[MsgType.NewOrderSingle] = self._on_new_order
        sessions.handlers[MsgType.OrderCancelRequest] = self._on_amendment
        sessions.handlers[MsgType.OrderCancelReplaceRequest] = self._on_amendment
        sessions.handlers[MsgType.OrderStatusRequest] = self._on_status_request
        sessions.on_disconnect.append(self.cancel_on_disconnect)
        sessions.on_forget.append(self._on_forget)
        sessions.has_open_orders = manager.has_open_orders
        manager.on_new_member.append(self._set_up)

    def cancel_on_disconnect(self, session: Session) -> None:
        member = self._manager.members.get(session.comp_id)
        if member is not None and session.config.cancel_on_disconnect:
            self._manager.cancel_all(member, Reason.DISCONNECTED)

    def _set_up(self, member: Member) -> None:
        if member.name == HOUSE:
            return
        sessions = self._sessions
        session = sessions.open(member.name)
        drop_copies = [
            sessions.open(reader)
            for reader, config in sessions.config.listed.items()
            if member.name in config.drop_copy or "*" in config.drop_copy
        ]
        member.listener = Reporter(session, drop_copies, self._manager.blotter)
        member.firm, member.lane = session.config.firm, session.lane
        if session.config.rate_limit:
            member.throttle = Throttle(session.config.rate_limit)
        if session.bats:
            member.cl_ord_id_limit = BATS_CL_ORD_ID_LIMIT

    def _on_forget(self, session: Session) -> None:
        self._manager.forget(session.comp_id)

    def _on_new_order(self, session: Session, message: Message) -> Steps | None:
        member = self._trading_member(session, message)
        if member is None:
            return None
        request = self.translator.new_order(message, member.firm)
        if self._manager.response_rules:
            request.fields = dict(message.pairs())
        if self._manager.enter_at_once(member, request):
            return None
        return self._enter_with_care(member, request, message)

    def _enter_with_care(self, member: Member, request: NewOrder, message: Message) -> Steps:
        if request.refusal is not None:
            fields = dict(message.pairs())
            advice = advise_order(request.refusal, fields, self.translator.trial_order)
            request.refusal = yield from advice
        yield BARRIER
        request.as_sent = main_terms(message)
        self._manager.enter(member, request)

    def _on_amendment(self, session: Session, message: Message) -> Steps | None:
        member = self._trading_member(session, message)
        if member is None:
            return None
        request = FixAmendment(message, self.translator)
        if self._manager.response_rules:
            request.fields = dict(message.pairs())
        return self._manager.amend(member, request)

    def _on_status_request(self, session: Session, message: Message) -> Steps:
        yield BARRIER
        manager, cl_ord_id, order_id = (
            self._manager,
            message.get(Tag.ClOrdID),
            message.get(Tag.OrderID),
        )
        member = manager.member(session.comp_id)
        # The OrderID goes first: the ClOrdID may since have been given to another order.
        order = None if order_id is None else manager.find(member, None, order_id)
        if order is None and cl_ord_id is not None:
            order = manager.find(member, cl_ord_id, None)
        if order is None:
            body = messages.unknown_order_status(session, message, manager.link.now_ns())
        else:
            body = messages.order_status(session, message, order)
        session.send(MsgType.ExecutionReport, body, message.reply_header)

    def _trading_member(self, session: Session, message: Message) -> Member | None:
        if session.config.drop_copy:
            text = "a drop-copy session may not send orders"
            session.business_reject(message, UNSUPPORTED_TYPE, text)
            return None
        return self._manager.member(session.comp_id)
