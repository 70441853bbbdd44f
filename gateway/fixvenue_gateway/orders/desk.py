"""Serves NewOrderSingle, cancel, replace and status requests.

What a request means can depend on one before it that the engine has yet to answer: whether a
ClOrdID is still live, or which is an order's latest. Then the desk first lets the engine catch up,
so the answer never depends on how the client's bytes happened to be split into reads.
"""

from typing import Final

from fixvenue_exchange.commands import Cancel, Enter, Replace
from fixvenue_exchange.events import MarketState
from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Rejected
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_exchange.timetable import SECOND, Phase, to_datetime
from fixvenue_gateway.codec import quoted
from fixvenue_gateway.gateway import Gateway
from fixvenue_gateway.message import Message
from fixvenue_gateway.orders import messages
from fixvenue_gateway.orders.advice import advise_amendment, advise_order
from fixvenue_gateway.orders.instructions import Instructions
from fixvenue_gateway.orders.instruments import as_asked
from fixvenue_gateway.orders.refusal import Refusal, invalid
from fixvenue_gateway.orders.rejections import Rejections
from fixvenue_gateway.orders.reporter import Reporter, request_token
from fixvenue_gateway.orders.tickets import PENDING_NEW, Blotter, Member, Ticket
from fixvenue_gateway.orders.translation import Translator, check_single_cancel, read_terms
from fixvenue_gateway.orders.values import ORDER_TYPES, SIDES
from fixvenue_gateway.session import HOUSE, Session

NO_MARKET: Final = MarketState(0, 0, 0, 0, False, False, Phase.CLOSED)  # where none was consulted
_NO_INSTRUCTIONS: Final = Instructions({}, Handling())
_MIDNIGHT_GRACE_NS: Final = 300 * SECOND  # a resend may follow its original into the next day


class Desk:
    def __init__(
        self,
        gateway: Gateway,
        exchange: Exchange,
        drop_copies: dict[str, tuple[str, ...]],
        open_limit: int,
        remembered_limit: int,
    ) -> None:
        """`drop_copies` gives the CompIDs that each drop-copy session reads."""
        self.exchange = exchange
        self.blotter = Blotter(remembered_limit)
        self.reporter = Reporter(self.blotter)
        self.rejections = Rejections()
        self.members: dict[str, Member] = {}
        self._gateway = gateway
        self._drop_copies = drop_copies
        self._open_limit = open_limit
        self._translator = Translator(exchange)
        self._scheduler = exchange.scheduler
        gateway.handlers["D"] = self._on_new_order
        gateway.handlers["F"] = self._on_cancel
        gateway.handlers["G"] = self._on_replace
        gateway.handlers["H"] = self._on_status_request
        gateway.on_disconnect.append(self._on_disconnect)
        gateway.on_forget.append(self._on_forget)
        gateway.has_open_orders = self.has_open_orders
        exchange.on_reports.append(self.reporter.deliver)

    def reset(self) -> None:
        self.members.clear()
        self.blotter.clear()
        self.reporter.last_exec_id = 0
        self.rejections.clear()
        self._translator = Translator(self.exchange)

    def member(self, name: str) -> Member:
        member = self.members.get(name)
        if member is None:
            if name == HOUSE:
                member = Member(name, None, [])
            else:
                readers = [
                    self._gateway.session(reader)
                    for reader, read in self._drop_copies.items()
                    if name in read or "*" in read
                ]
                member = Member(name, self._gateway.session(name), readers)
            self.members[name] = member
        return member

    def enter(self, member: Member, message: Message) -> Ticket:
        cl_ord_id, order_id = message.get(11) or "", self.exchange.ids.next_order()
        try:
            self._admit(member, cl_ord_id)
            if self.blotter.open_count >= self._open_limit:
                self._check_room()
            if self.rejections.pending and member.session is not None:
                self.rejections.check(member.name)
            instrument = self._translator.instrument(message)
            instructions = self._translator.instructions(message, member.firm)
            terms = read_terms(message, instructions.handling)
        except Refusal as refusal:
            return self._reject(member, message, order_id, refusal)
        ticket = Ticket(order_id, member, cl_ord_id, instrument, instructions, message.reply_header)
        member.tickets[cl_ord_id] = ticket
        self.blotter.open(ticket)
        self.exchange.submit(instrument.symbol, Enter(order_id, terms))
        return ticket

    def cancel_unasked(self, ticket: Ticket, reason: Reason) -> None:
        self.exchange.submit(ticket.instrument.symbol, Cancel(ticket.order_id, "", reason))

    def cancel_on_disconnect(self, member: Member) -> None:
        for ticket in member.open_tickets():
            self.cancel_unasked(ticket, Reason.DISCONNECTED)

    def has_open_orders(self, session: Session) -> bool:
        member = self.members.get(session.comp_id)
        return member is not None and any(not ticket.done for ticket in member.tickets.values())

    def _on_forget(self, session: Session) -> None:
        """Its done orders stay on the blotter, as those of a member with no session."""
        member = self.members.pop(session.comp_id, None)
        if member is not None:
            member.session, member.readers = None, []
            member.tickets.clear()

    def _on_new_order(self, session: Session, message: Message) -> None:
        member = self._trading_member(session, message)
        if member is not None and not self._is_resend(member, message):
            self.enter(member, message)

    def _on_cancel(self, session: Session, message: Message) -> None:
        member = self._trading_member(session, message)
        if member is None or self._is_resend(member, message):
            return
        ticket = None
        try:
            ticket = self._find_latest(member, message)
            if ticket.done:
                self._check_has_engine(ticket)
            else:
                self._check_cl_ord_id(member, message.get(11) or "")
                check_single_cancel(message)
                self._translator.check_symbol(message, ticket)
        except Refusal as refusal:
            self._refuse(session, message, ticket, refusal)
            return
        request = request_token(message.get(11) or "", message.reply_header)
        command = Cancel(ticket.order_id, request, Reason.USER)
        self.exchange.submit(ticket.instrument.symbol, command)

    def _on_replace(self, session: Session, message: Message) -> None:
        member = self._trading_member(session, message)
        if member is None or self._is_resend(member, message):
            return
        ticket, cl_ord_id = None, message.get(11) or ""
        try:
            ticket = self._find_latest(member, message)
            if ticket.status == PENDING_NEW:
                self._scheduler.drain()
            request = request_token(cl_ord_id, message.reply_header)
            if ticket.done:
                self._check_has_engine(ticket)
                command = Replace(ticket.order_id, request)
            else:
                self._admit(member, cl_ord_id)
                command = self._translator.replacement(message, ticket, request)
                member.await_replace(cl_ord_id, ticket)
        except Refusal as refusal:
            self._refuse(session, message, ticket, refusal)
            if ticket is not None and not ticket.done and message.get(9619) == "Y":
                self.cancel_unasked(ticket, Reason.REPLACE_REFUSED)
            return
        self.exchange.submit(ticket.instrument.symbol, command)

    def _on_status_request(self, session: Session, message: Message) -> None:
        self._scheduler.drain()
        member, cl_ord_id, order_id = self.member(session.comp_id), message.get(11), message.get(37)
        # The OrderID goes first: the ClOrdID may since have been given to another order.
        ticket = None if order_id is None else self._find(member, None, order_id)
        if ticket is None and cl_ord_id is not None:
            ticket = self._find(member, cl_ord_id, None)
        now_ns = self.exchange.clock.now_ns()
        if ticket is None:
            body = messages.unknown_order_status(session, message, now_ns)
        else:
            body = messages.order_status(session, message, ticket)
        session.send("8", body, message.reply_header)

    def _on_disconnect(self, session: Session) -> None:
        if session.config.cancel_on_disconnect:
            self.cancel_on_disconnect(self.member(session.comp_id))

    def _trading_member(self, session: Session, message: Message) -> Member | None:
        if session.config.drop_copy:
            session.business_reject(message, 3, "a drop-copy session may not send orders")
            return None
        return self.member(session.comp_id)

    def _is_resend(self, member: Member, message: Message) -> bool:
        """Whether it has 97=Y and has been seen. A ClOrdID is unique only within its day."""
        if message.get(97) != "Y":
            return False
        self._scheduler.drain()
        cl_ord_id, now_ns = message.get(11) or "", self.exchange.clock.now_ns()
        if member.live(cl_ord_id):
            return True
        tickets = [self._find(member, cl_ord_id, None)]
        if message.type != "D":
            tickets.append(self._find(member, message.get(41), message.get(37)))
        uses = [ticket.used_ns(cl_ord_id) for ticket in tickets if ticket is not None]
        uses.append(member.strays.get(cl_ord_id))
        return any(used_ns is not None and _is_today(used_ns, now_ns) for used_ns in uses)

    def _admit(self, member: Member, cl_ord_id: str) -> None:
        """The checks on a request that gives an order a new ClOrdID."""
        throttle = member.throttle
        if throttle is not None and not throttle.admits(self._scheduler.loop.time()):
            detail = f"the session's limit is {throttle.rate} orders and replaces a second"
            raise Refusal(Reason.RATE_LIMIT, detail)
        self._check_cl_ord_id(member, cl_ord_id)

    def _check_cl_ord_id(self, member: Member, cl_ord_id: str) -> None:
        limit = 20 if member.session is not None and member.session.bats else 64
        if len(cl_ord_id) > limit:
            raise invalid(f"ClOrdID(11) must be at most {limit} characters")
        if member.live(cl_ord_id):
            self._scheduler.drain()
            if member.live(cl_ord_id):
                detail = f"ClOrdID(11) {quoted(cl_ord_id)} belongs to a live order; use a new one"
                raise Refusal(Reason.DUPLICATE, detail)

    def _check_has_engine(self, ticket: Ticket) -> None:
        """A done order's engine says "too late", so that the answer keeps its place in line."""
        if ticket.instrument.symbol not in self.exchange.engines:
            raise Refusal(Reason.TOO_LATE, "")

    def _check_room(self) -> None:
        self._scheduler.drain()
        if self.blotter.open_count >= self._open_limit:
            detail = f"the venue holds its limit of {self._open_limit} open orders"
            raise Refusal(Reason.TOO_MANY_ORDERS, detail)

    def _find(self, member: Member, cl_ord_id: str | None, order_id: str | None) -> Ticket | None:
        ticket = self._look_up(member, cl_ord_id, order_id)
        if ticket is None and self.blotter.load_done is not None:
            self.blotter.recall()
            ticket = self._look_up(member, cl_ord_id, order_id)
        return ticket

    def _look_up(
        self, member: Member, cl_ord_id: str | None, order_id: str | None
    ) -> Ticket | None:
        if cl_ord_id is not None:
            return member.awaited.get(cl_ord_id) or member.tickets.get(cl_ord_id)
        ticket = self.blotter.by_order_id(order_id or "")
        return ticket if ticket is not None and ticket.member is member else None

    def _find_latest(self, member: Member, message: Message) -> Ticket:
        """The order that a cancel or replace is about."""
        cl_ord_id, order_id = message.get(41), message.get(37)
        ticket = self._find(member, cl_ord_id, order_id)
        if ticket is not None and ticket.replaces_awaited:
            self._scheduler.drain()
            ticket = self._find(member, cl_ord_id, order_id)
        if ticket is None:
            field = "OrderID(37)" if cl_ord_id is None else "OrigClOrdID(41)"
            named = quoted(cl_ord_id or order_id or "")
            raise Refusal(Reason.UNKNOWN_ORDER, f"{field} {named} names no order of this session")
        if cl_ord_id is None:
            return ticket
        if cl_ord_id != ticket.cl_ord_id and cl_ord_id not in member.awaited:
            detail = f"OrigClOrdID(41) must be the order's latest, {quoted(ticket.cl_ord_id)}"
            raise Refusal(Reason.UNKNOWN_ORDER, detail)
        if order_id is not None and self.blotter.by_order_id(order_id) is not ticket:
            detail = "OrderID(37) and OrigClOrdID(41) must name the same order"
            raise Refusal(Reason.UNKNOWN_ORDER, detail)
        return ticket

    def _reject(self, member: Member, message: Message, order_id: int, refusal: Refusal) -> Ticket:
        """Rejects an order that never reached an engine, echoing the client's own fields."""
        self._scheduler.drain()
        refusal = advise_order(refusal, message, self._translator.objection)
        cl_ord_id, instrument = message.get(11) or "", as_asked(message.get)
        ticket = Ticket(
            order_id, member, cl_ord_id, instrument, _NO_INSTRUCTIONS, message.reply_header
        )
        if not member.live(cl_ord_id):
            member.tickets[cl_ord_id] = ticket
        self.blotter.open(ticket)
        side = SIDES.get(message.get(54) or "", Side.BUY)
        order_type = ORDER_TYPES.get(message.get(40) or "", OrderType.LIMIT)
        order = Order(order_id, Terms(side, order_type, 0, 0, 0, 0, Handling()), 0)
        now_ns = self.exchange.clock.now_ns()
        ticket.last = report = Rejected(refusal.reason, refusal.detail, order, now_ns, NO_MARKET)
        ticket.past.unread_terms = messages.unread_terms(message)
        self.reporter.progress(ticket, report)
        return ticket

    def _refuse(
        self, session: Session, message: Message, ticket: Ticket | None, refusal: Refusal
    ) -> None:
        self._scheduler.drain()
        if ticket is not None and ticket.done:  # perhaps by a request just before this one
            refusal = Refusal(Reason.TOO_LATE, "")
        refusal, cl_ord_id = advise_amendment(refusal, message), message.get(11) or ""
        report = CancelRejected(
            0 if ticket is None else ticket.order_id,
            cl_ord_id,
            message.type == "G",
            refusal.reason,
            refusal.detail,
            self.exchange.clock.now_ns(),
            NO_MARKET,
        )
        if ticket is None:
            self.member(session.comp_id).note_stray(cl_ord_id, report.time_ns)
        else:
            ticket.note(report)
        original = message.get(41) or ("NONE" if ticket is None else ticket.cl_ord_id)
        self.reporter.reject_request(
            session, ticket, report, cl_ord_id, original, message.reply_header
        )


def _is_today(time_ns: int, now_ns: int) -> bool:
    recent = 0 <= now_ns - time_ns < _MIDNIGHT_GRACE_NS
    return recent or to_datetime(time_ns).date() == to_datetime(now_ns).date()
