"""Decides what becomes of each new order, cancel and replace.

What a request means can depend on one before it that the engine has yet to answer: whether a
ClOrdID is still live, or which is an order's latest. And a refusal must keep its place among the
reports. So a request that is not plainly good is judged again after a barrier, and the answer never
depends on how the client's bytes happened to be split into reads.
"""

import re
from collections.abc import Callable, Generator
from time import monotonic
from typing import Any, Final

from fixvenue_exchange.commands import Cancel, Enter, Replace
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.link.gateways import LockoutsChanged, PurgeElsewhere
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.queries import Look
from fixvenue_exchange.link.values import BARRIER, Query, QueryRefused
from fixvenue_exchange.link.views import SymbolView
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected
from fixvenue_exchange.timetable import SECOND, to_datetime
from fixvenue_gateway.faults import FaultKind, Faults
from fixvenue_gateway.orders.blotter import Blotter
from fixvenue_gateway.orders.client_order import ClientOrder, PendingRequest, Status
from fixvenue_gateway.orders.lockouts import Lockout, Lockouts, lockouts_over
from fixvenue_gateway.orders.mass import MassCancel, MassStatus, Purge, Scope
from fixvenue_gateway.orders.members import HOUSE, Listener, Member
from fixvenue_gateway.orders.requests import Amendment, Level, NewOrder, Refusal
from fixvenue_gateway.orders.responses.responder import Responder
from fixvenue_gateway.orders.tracker import Tracker
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.steps import Steps

_MIDNIGHT_GRACE_NS: Final = 300 * SECOND  # a resend may follow its original into the next day
_NOT_PLAIN: Final = re.compile(r'[^!-~]|[,;|@"]')


class OrderManager:
    def __init__(
        self,
        link: Link,
        faults: Faults,
        field_names: dict[str, str],
        open_limit: int,
        remembered_limit: int,
    ) -> None:
        self.link = link
        self.blotter = Blotter(remembered_limit)
        self.tracker = Tracker(self.blotter, field_names)
        self.responder = Responder(link, self.blotter, self.tracker)
        self.response_rules = self.responder.rules.in_force
        self.lockouts = Lockouts(field_names)
        self.members: dict[str, Member] = {}
        self.on_new_member: list[Callable[[Member], None]] = []  # to give it limits and a listener
        self._faults = faults
        self._open_limit = open_limit
        link.on_reports.append(self.tracker.deliver)

    def reset(self) -> None:
        self.members.clear()
        self.blotter.clear()
        self.responder.reset()
        self.lockouts.clear()

    def member(self, name: str) -> Member:
        member = self.members.get(name)
        if member is None:
            member = self.members[name] = Member(name)
            for set_up in self.on_new_member:
                set_up(member)
        return member

    def has_open_orders(self, name: str) -> bool:
        member = self.members.get(name)
        return member is not None and any(not order.done for order in member.orders.values())

    def forget(self, name: str) -> None:
        """Its done orders stay on the blotter, with nobody to tell of them."""
        member = self.members.pop(name, None)
        if member is not None:
            member.listener = Listener()
            member.orders.clear()

    def find(
        self, member: Member, cl_ord_id: str | None, order_id: str | None
    ) -> ClientOrder | None:
        """By the ClOrdID if one is given, and otherwise by the OrderID."""
        order = self._look_up(member, cl_ord_id, order_id)
        if order is None and self.blotter.load_done is not None:
            self.blotter.recall()
            order = self._look_up(member, cl_ord_id, order_id)
        return order

    def catch_up(
        self, member: Member, symbol: str
    ) -> Generator[Query[Any], Any, SymbolView | None]:
        """A barrier. It gives a view of the symbol if the member's risk controls need one."""
        yield BARRIER
        if member.risk is None or not member.risk.needs_view:
            return None
        try:
            views: list[SymbolView] = yield Look(((symbol, 0),), watch=False)
        except QueryRefused:  # it is not listed, which the request is refused for
            return None
        return views[0]

    # New orders

    def enter_at_once(self, member: Member, request: NewOrder) -> bool:
        """Enters an order that is plainly good. Any other is for `enter`, after `catch_up`."""
        if request.resent or request.refusal is not None or request.releases is not None:
            return False
        if member.risk is not None and member.risk.needs_view:
            return False
        if request.fields is not None and self.responder.wants(member, request, request.fields):
            return False
        if self._faults.armed and self._faults.find(FaultKind.REJECT_ORDERS, member.name):
            return False
        try:
            self._check_order(member, request)
            self._check_risk(member, request, None)
        except Refusal:
            return False
        if not self._admits(member):
            return False
        self._submit(member, request)
        return True

    def enter(
        self, member: Member, request: NewOrder, view: SymbolView | None = None
    ) -> ClientOrder | None:
        """Gives None for a resend that is ignored."""
        if request.resent and self.has_seen(member, request.cl_ord_id, None):
            return None
        try:
            self._count_against_rate_limit(member)
            self._check_order(member, request)
            fault = None
            if member.name != HOUSE:
                fault = self._faults.strike(FaultKind.REJECT_ORDERS, member.name)
            if fault is not None:
                raise Refusal(Reason.ADMIN, fault.text or "rejected by the exchange")
            if request.refusal is not None:
                raise request.refusal
            if request.releases:
                lockouts = lockouts_over(request.releases, request.symbol, request.terms.handling)
                self.release(lockouts)
            self._check_risk(member, request, view)
        except Refusal as refusal:
            return self._reject(member, request, refusal)
        return self._submit(member, request)

    def _check_order(self, member: Member, request: NewOrder) -> None:
        self._check_cl_ord_id(member, request.cl_ord_id)
        if self.blotter.open_count >= self._open_limit:
            detail = f"the venue holds its limit of {self._open_limit} open orders"
            raise Refusal(Reason.TOO_MANY_ORDERS, detail)

    def _check_risk(self, member: Member, request: NewOrder, view: SymbolView | None) -> None:
        if self.lockouts.held:
            self.lockouts.check(request.symbol, request.terms.handling)
        if member.risk is not None:
            member.risk.check_order(request, member.open_count, view)

    def _submit(self, member: Member, request: NewOrder) -> ClientOrder:
        order = member.orders[request.cl_ord_id] = self._open(member, request)
        self.blotter.touch(order)
        if request.fields is None or not self.responder.take_order(order, request.fields):
            self.link.send(order.symbol, Enter(order.order_id, order.terms))
        return order

    def _reject(self, member: Member, request: NewOrder, refusal: Refusal) -> ClientOrder:
        order = self._open(member, request)
        order.naming = request.naming_as_sent
        if not member.is_live(order.cl_ord_id):
            member.orders[order.cl_ord_id] = order
        now_ns = self.link.now_ns()
        self.tracker.reject(
            order, refusal.reason, refusal.detail, now_ns, NO_MARKET, request.as_sent
        )
        return order

    def _open(self, member: Member, request: NewOrder) -> ClientOrder:
        order = ClientOrder(
            self.blotter.next_order_id(), member, request.cl_ord_id, request.symbol,
            request.terms, request.naming, request.instructions, request.reply_to,
        )  # fmt: skip
        self.blotter.open(order)
        return order

    # Cancels and replaces

    def cancel_unasked(self, order: ClientOrder, reason: Reason) -> None:
        self.responder.cancel(order, reason)

    def release(self, lockouts: list[Lockout]) -> None:
        self.lockouts.set_all(lockouts, False)
        self.link.tell_gateways(LockoutsChanged(lockouts, False))

    def cancel_all(self, member: Member, reason: Reason, auction_orders: bool = True) -> None:
        for order in member.open_orders():
            if auction_orders or not order.terms.handling.for_auction:
                self.cancel_unasked(order, reason)

    def mass_cancel(self, request: MassCancel) -> Steps:
        """Each order is reported as it ends. One with shares at another venue ends later."""
        yield BARRIER
        orders = request.scope.orders()
        for order in orders:
            self.cancel_unasked(order, request.reason)
        yield BARRIER
        request.affected = [order for order in orders if _is_ended_by(request.reason, order)]

    def purge(self, firm: str, request: Purge) -> Steps:
        """At every gateway. Raises Refusal."""
        yield from self.purge_here(firm, request)
        cancelled_elsewhere: int = yield PurgeElsewhere(
            firm, request.mpid, request.symbol, request.risk_groups, request.locks_out,
            request.reports_each,
        )  # fmt: skip
        request.cancelled += cancelled_elsewhere

    def purge_here(self, firm: str, request: Purge) -> Steps:
        """The lockout comes first, so that no order slips in behind the cancels. Raises Refusal."""
        scope = Scope([member for member in self.members.values() if member.firm == firm])
        scope.mpid, level, names = request.mpid, Level.MPID, [""]
        if request.symbol is not None:
            scope.symbols, level, names = {request.symbol}, Level.SYMBOL, [request.symbol]
        elif request.risk_groups:
            names, level = request.risk_groups, Level.RISK_GROUP
            scope.risk_groups = set(names)
        if request.locks_out and request.mpid is not None:
            self.lockouts.impose(firm, request.mpid, level, names)
        reason = Reason.PURGED if request.reports_each else Reason.PURGED_UNREPORTED
        cancel = MassCancel(scope, reason)
        yield from self.mass_cancel(cancel)
        request.cancelled = len(cancel.affected)

    def mass_status(self, request: MassStatus) -> Steps:
        yield BARRIER
        orders = request.scope.orders()
        request.orders = [order for order in orders if order.status is not Status.PENDING_NEW]

    def amend(self, member: Member, request: Amendment) -> Steps | None:
        if member.throttle is not None and not request.is_replace:
            member.throttle.note_cancel(monotonic())
        order = self._look_up(member, request.orig_cl_ord_id, request.order_id)
        if order is None or request.resent:
            return self._amend_with_care(member, request)
        if order.rule or request.fields is not None or order.pending is not None:
            return self._amend_with_care(member, request)
        if request.is_replace and order.status is Status.PENDING_NEW:
            return self._amend_with_care(member, request)
        if request.is_replace and member.risk is not None and member.risk.needs_view:
            return self._amend_with_care(member, request)
        try:
            self._check_names(member, request, order)
            command = self._command(member, request, order, None)
        except Refusal:
            return self._amend_with_care(member, request)
        if request.is_replace and not order.done and not self._admits(member):
            return self._amend_with_care(member, request)
        self._forward(member, request, order, command)
        return None

    def _amend_with_care(self, member: Member, request: Amendment) -> Steps:
        yield BARRIER
        found, view = self.find(member, request.orig_cl_ord_id, request.order_id), None
        if found is not None and request.is_replace and member.risk is not None:
            view = yield from self.catch_up(member, found.symbol)
        if request.resent and self.has_seen(member, request.cl_ord_id, found):
            return
        order = None
        try:
            order = self._check_names(member, request, found)
            if not order.done and self.responder.holds_request_for(order):
                raise Refusal(Reason.ALREADY_PENDING)
            if request.is_replace and not order.done:
                self._count_against_rate_limit(member)
            command = self._command(member, request, order, view)
        except Refusal as refusal:
            if order is None or not _becomes_cancel(member, refusal):
                self._refuse(member, request, order, refusal)
                return
            request.is_replace = False
            command = Cancel(order.order_id, request.cl_ord_id, Reason.RATE_LIMIT)
        self._forward(member, request, order, command)

    def _check_names(
        self, member: Member, request: Amendment, order: ClientOrder | None
    ) -> ClientOrder:
        named, order_id, tracker = request.orig_cl_ord_id, request.order_id, self.tracker
        if order is None:
            field = tracker.worded("{order_id}" if named is None else "{orig_cl_ord_id}")
            detail = f"{field} {quoted(named or order_id or '')} names no order of this session"
        elif named is not None and named != order.cl_ord_id and named not in member.awaited:
            detail = tracker.worded("{orig_cl_ord_id} must be the order's latest, ")
            detail += quoted(order.cl_ord_id)
        elif order_id is not None and self.blotter.by_order_id(order_id) is not order:
            detail = tracker.worded("{order_id} and {orig_cl_ord_id} must name the same order")
        else:
            return order
        raise Refusal(Reason.UNKNOWN_ORDER, detail)

    def _command(
        self, member: Member, request: Amendment, order: ClientOrder, view: SymbolView | None
    ) -> Cancel | Replace:
        if not order.done:
            self._check_cl_ord_id(member, request.cl_ord_id)
            command = request.command(order)
            if isinstance(command, Replace):
                if self.lockouts.held:
                    self.lockouts.check(order.symbol, order.terms.handling)
                if member.risk is not None:
                    member.risk.check_replace(order.terms, command, view)
            return command
        if order.symbol not in self.link.listings:
            raise Refusal(Reason.TOO_LATE)
        # Its engine says "too late", so that the answer keeps its place in line.
        if request.is_replace:
            return Replace(order.order_id, request.cl_ord_id)
        return Cancel(order.order_id, request.cl_ord_id, Reason.USER)

    def _forward(
        self, member: Member, request: Amendment, order: ClientOrder, command: Cancel | Replace
    ) -> None:
        renames = request.is_replace and not order.done
        member.await_answer(order, PendingRequest(request.cl_ord_id, renames, request.reply_to))
        if not order.done:
            self.blotter.touch(order)
            scripted = bool(order.rule) or request.fields is not None
            if scripted and self.responder.take_request(order, command, request.fields):
                return
        self.link.send(order.symbol, command)

    def _refuse(
        self, member: Member, request: Amendment, order: ClientOrder | None, refusal: Refusal
    ) -> None:
        report = CancelRejected(
            0 if order is None else order.order_id, request.cl_ord_id, request.is_replace,
            refusal.reason, refusal.detail, self.link.now_ns(), NO_MARKET,
        )  # fmt: skip
        self.tracker.refuse(member, order, report, request.orig_cl_ord_id, request.reply_to)
        if order is not None and not order.done and request.cancel_if_refused:
            self.cancel_unasked(order, Reason.REPLACE_REFUSED)

    # What they share

    def _look_up(
        self, member: Member, cl_ord_id: str | None, order_id: str | None
    ) -> ClientOrder | None:
        if cl_ord_id is not None:
            return member.awaited.get(cl_ord_id) or member.orders.get(cl_ord_id)
        order = self.blotter.by_order_id(order_id or "")
        return order if order is not None and order.owner is member else None

    def has_seen(self, member: Member, cl_ord_id: str, amended: ClientOrder | None) -> bool:
        """A ClOrdID is unique only within its day."""
        if member.is_live(cl_ord_id):
            return True
        orders, now_ns = [self.find(member, cl_ord_id, None), amended], self.link.now_ns()
        uses = [order.used_ns(cl_ord_id) for order in orders if order is not None]
        uses.append(member.strays.get(cl_ord_id))
        return any(used_ns is not None and _is_today(used_ns, now_ns) for used_ns in uses)

    def _admits(self, member: Member) -> bool:
        return member.throttle is None or member.throttle.admits(monotonic())

    def _count_against_rate_limit(self, member: Member) -> None:
        if member.throttle is not None and not self._admits(member):
            detail = f"the session's rate_limit is {member.throttle.rate} requests a second"
            raise Refusal(Reason.RATE_LIMIT, detail)

    def _check_cl_ord_id(self, member: Member, cl_ord_id: str) -> None:
        if len(cl_ord_id) > member.cl_ord_id_limit:
            field = self.tracker.worded("{cl_ord_id}")
            detail = f"{field} must be at most {member.cl_ord_id_limit} characters"
            raise Refusal(Reason.INVALID, detail)
        if member.plain_cl_ord_ids and (found := _NOT_PLAIN.search(cl_ord_id)):
            detail = self.tracker.worded("{cl_ord_id}") + (
                f" may not hold the character of code {ord(found[0])}: use ASCII 33 to 126, "
                "without a comma, semicolon, pipe, at sign or double quote"
            )
            raise Refusal(Reason.INVALID, detail)
        if member.is_live(cl_ord_id):
            field = self.tracker.worded("{cl_ord_id}")
            detail = f"{field} {quoted(cl_ord_id)} belongs to a live order; use a new one"
            raise Refusal(Reason.DUPLICATE, detail)


def _is_ended_by(reason: Reason, order: ClientOrder) -> bool:
    """An auction order that is past its cut-off lets a cancel go by."""
    if order.terms.handling.for_auction:
        return order.done and order.last.reason is reason
    return order.status is not Status.FILLED


def _becomes_cancel(member: Member, refusal: Refusal) -> bool:
    throttle = member.throttle
    return (
        refusal.reason is Reason.RATE_LIMIT and throttle is not None and throttle.cancels_replaces
    )


def _is_today(time_ns: int, now_ns: int) -> bool:
    recent = 0 <= now_ns - time_ns < _MIDNIGHT_GRACE_NS
    return recent or to_datetime(time_ns).date() == to_datetime(now_ns).date()
