"""Serves NewOrderSingle, cancel, replace and status requests, through the order manager."""

from typing import Final

from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.reasons import Reason
from fixvenue_gateway.config import SessionConfig
from fixvenue_gateway.message import UNSUPPORTED_TYPE, Message
from fixvenue_gateway.notices import NoticeKind
from fixvenue_gateway.order_entry import messages
from fixvenue_gateway.order_entry.advice import advise_order
from fixvenue_gateway.order_entry.far_readers import readers_named
from fixvenue_gateway.order_entry.instruments import as_asked
from fixvenue_gateway.order_entry.purge import is_purge, serve_purge
from fixvenue_gateway.order_entry.reporter import Reporter
from fixvenue_gateway.order_entry.translation import FixAmendment, Sender, Translator, main_terms
from fixvenue_gateway.orders.limits import RiskLimits
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.members import HOUSE, Member
from fixvenue_gateway.orders.requests import NewOrder
from fixvenue_gateway.orders.risk import RiskControls
from fixvenue_gateway.orders.throttle import Throttle, WindowThrottle
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

BATS_CL_ORD_ID_LIMIT: Final = 20  # characters
SHARES_IN_A_CONTRACT: Final = 100


class OrderEntry:
    def __init__(self, sessions: Sessions, manager: OrderManager) -> None:
        self.translator = Translator(manager.link)
        self._sessions = sessions
        self._manager = manager
        self._rules = self.translator.rules
        self._senders: dict[str, Sender] = {}  # by CompID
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
            auction_orders = session.config.cancel_auction_orders
            self._manager.cancel_all(member, Reason.DISCONNECTED, auction_orders)

    def reconfigure(self, session: Session, config: SessionConfig) -> None:
        """Call it after a barrier. Open orders keep the terms that they were entered with."""
        session.config = config
        member = self._manager.members.get(session.comp_id)
        if member is not None:
            self._apply_controls(member, config)

    def _set_up(self, member: Member) -> None:
        if member.name == HOUSE:
            return
        sessions = self._sessions
        session = sessions.open(member.name)
        drop_copies = [
            reader
            for comp_id, config in sessions.config.listed.items()
            if member.name in config.drop_copy or "*" in config.drop_copy
            for reader in readers_named(comp_id, sessions)
        ]
        rules, profile = self._rules, self._manager.link.profile
        member.listener = Reporter(session, drop_copies, self._manager.blotter, profile)
        member.lane = session.lane
        if session.bats or rules.checks_identifiers:
            member.cl_ord_id_limit = BATS_CL_ORD_ID_LIMIT
        member.plain_cl_ord_ids = rules.checks_identifiers
        self._apply_controls(member, session.config)

    def _apply_controls(self, member: Member, config: SessionConfig) -> None:
        member.firm = config.firm
        self._senders[member.name] = Sender(config.firm, not config.cancel_on_halt)
        member.throttle = member.risk = None
        if rate := config.rate_limit:
            has_window = self._rules.has_rate_window
            member.throttle = WindowThrottle(rate) if has_window else Throttle(rate)
        if config.risk != RiskLimits():
            multiplier = SHARES_IN_A_CONTRACT if self._manager.link.profile.lists_series else 1
            member.risk = RiskControls(config.risk, multiplier)
        if member.risk is None or member.risk.exposure is None:
            member.exposure = None
        elif member.exposure is not None:
            member.risk.exposure = member.exposure
        else:
            member.exposure = member.risk.exposure
            for order in member.open_orders():
                member.exposure.note(order.last, 0)

    def _on_forget(self, session: Session) -> None:
        self._manager.forget(session.comp_id)
        self._senders.pop(session.comp_id, None)

    def _on_new_order(self, session: Session, message: Message) -> Steps | None:
        member = self._trading_member(session, message)
        if member is None:
            return None
        request = self.translator.new_order(message, self._senders[member.name])
        if self._manager.response_rules:
            request.fields = dict(message.pairs())
        if self._manager.enter_at_once(member, request):
            return None
        if request.resent and self._rules.refuses_resent_orders:
            text = f"ignored order {quoted(request.cl_ord_id)}, which has PossResend(97)=Y"
            session.report(NoticeKind.REJECTED, text)
            return None
        return self._enter_with_care(member, request, message)

    def _enter_with_care(self, member: Member, request: NewOrder, message: Message) -> Steps:
        if request.refusal is not None:
            fields = dict(message.pairs())
            advice = advise_order(request.refusal, fields, self.translator.trial_order)
            request.refusal = yield from advice
        view = yield from self._manager.catch_up(member, request.symbol)
        request.as_sent = main_terms(message)
        request.naming_as_sent = as_asked(message.get).naming
        self._manager.enter(member, request, view)

    def _on_amendment(self, session: Session, message: Message) -> Steps | None:
        member = self._trading_member(session, message)
        if member is None:
            return None
        request = FixAmendment(message, self.translator)
        if self._manager.response_rules:
            request.fields = dict(message.pairs())
        if is_purge(session, message):
            return serve_purge(session, message, member, self._manager, self._rules)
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
            order.stand_in_for_answer(manager.link.now_ns())
            body = messages.order_status(session, message, order)
        session.send(MsgType.ExecutionReport, body, message.reply_header)

    def _trading_member(self, session: Session, message: Message) -> Member | None:
        if session.config.drop_copy:
            text = "a drop-copy session may not send orders"
            session.business_reject(message, UNSUPPORTED_TYPE, text)
            return None
        return self._manager.member(session.comp_id)
