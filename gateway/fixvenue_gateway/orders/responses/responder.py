"""Takes the requests that a rule matches, and carries out their scripts.

An order that a rule matches is *scripted*: no engine hears of it. A rule for cancels or replaces
may also meet an order on the book, and then acts through its engine. A script runs in its member's
lane, so it keeps its place among that member's requests however late the link answers.
"""

from collections.abc import Callable, Mapping
from typing import Final

from fixvenue_exchange.admission import Violation
from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.off_market import (
    Appraisal,
    Appraise,
    BreakTrade,
    ExpiryReached,
    FillOnBook,
    WatchExpiry,
    check_fill,
    check_price,
)
from fixvenue_exchange.link.values import BARRIER, Objection, QueryRefused, UnitBack, UnitNotice
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Fill
from fixvenue_exchange.terms import Terms
from fixvenue_gateway.orders import trades
from fixvenue_gateway.orders.blotter import Blotter
from fixvenue_gateway.orders.client_order import ClientOrder, Remark, Status
from fixvenue_gateway.orders.members import Member, member_of
from fixvenue_gateway.orders.requests import NewOrder
from fixvenue_gateway.orders.responses.rules import Action, RequestKind, Rule, Rules, Subject, Verb
from fixvenue_gateway.orders.responses.scripted_orders import ScriptedOrders
from fixvenue_gateway.orders.responses.scripts import Script, Scripts
from fixvenue_gateway.orders.tracker import Tracker
from fixvenue_gateway.steps import Steps

_NO_PRICE: Final = "there is no price to fill at: send a limit, or give the symbol a quote or trade"


class Responder:
    def __init__(self, link: Link, blotter: Blotter, tracker: Tracker) -> None:
        self.rules = Rules()
        self.scripts = Scripts(self._resume)
        self.request_flush: Callable[[], None] = lambda: None
        self._link = link
        self._blotter = blotter
        self._tracker = tracker
        self._scripted = ScriptedOrders(link, tracker)
        link.on_notice.append(self._on_notice)

    def start(self) -> None:
        """Carries on with what was restored."""
        self._watch_expiries()
        self.scripts.start()

    # What the order manager asks

    def reset(self) -> None:
        self.rules.reset()
        self.scripts.clear()

    def wants(self, member: Member, request: NewOrder, fields: Mapping[int, str]) -> bool:
        subject = self._subject(RequestKind.ORDER, member, request.symbol, request.terms, fields)
        return self.rules.find(subject) is not None

    def take_order(self, order: ClientOrder, fields: Mapping[int, str]) -> bool:
        member = member_of(order)
        rule = self.rules.use(
            self._subject(RequestKind.ORDER, member, order.symbol, order.terms, fields)
        )
        if rule is not None:
            self._scripted.open(order, rule.label, self._introduce(order, rule))
            if order.terms.handling.expire_ns > self._link.now_ns():  # or else it is rejected
                self._watch_expiry(order)
            self._start(order, rule.label, rule.plan(order.terms.handling.immediate), None)
        return rule is not None

    def take_request(
        self, order: ClientOrder, request: Cancel | Replace, fields: Mapping[int, str] | None
    ) -> bool:
        """A cancel or replace of an open order. False if it is simply for the order's engine."""
        if order.status is Status.PENDING_NEW:  # its unit is away
            return False
        rule = None if fields is None else self.rules.use(self._amendment(order, request, fields))
        if rule is not None:
            order.note(self._introduce(order, rule))
            self._start(order, rule.label, rule.plan(), request)
        elif order.rule:
            self._start(order, order.rule, [Action(Verb.ACCEPT)], request)
        return rule is not None or bool(order.rule)

    def holds_request_for(self, order: ClientOrder) -> bool:
        return order.order_id in self.scripts.holding

    def cancel(self, order: ClientOrder, reason: Reason, request: str = "") -> None:
        if not order.rule:
            self._link.send(order.symbol, Cancel(order.order_id, request, reason))
        elif not order.done:
            self._scripted.cancel(order, reason, request)
        elif request:
            self._refuse(order, Cancel(order.order_id, request, reason), Violation(Reason.TOO_LATE))

    # What an operator asks

    def fill_by_hand(self, order: ClientOrder, shares: int, price: int) -> Steps:
        """With 0 shares, the rest. Raises QueryRefused."""
        appraisal = yield Appraise(order.symbol, order.terms)
        if self._blotter.orders.get(order.order_id) is not order:
            raise QueryRefused(Objection.CONFLICT, "the venue was reset meanwhile")
        check_fill(shares, order.last.leaves)
        size = shares or order.last.leaves
        yield from self._fill(order, size, price, "by hand", appraisal, exact=bool(shares))

    # Expiry, since no engine's clock ends a scripted order

    def end_day(self) -> None:
        busy = {script.order.order_id for script in self.scripts.running.values()}
        for order in [each for each in self._blotter.orders.values() if each.rule]:
            if order.order_id not in busy:
                self.cancel(order, Reason.EXPIRED)

    def _watch_expiries(self) -> None:
        for order in list(self._blotter.orders.values()):
            if order.rule and not order.done and order.terms.handling.expire_ns:
                self._watch_expiry(order)

    def _watch_expiry(self, order: ClientOrder) -> None:
        self._link.ask(WatchExpiry(order.symbol, order.order_id, order.terms.handling.expire_ns))

    def _on_notice(self, notice: UnitNotice) -> None:
        if isinstance(notice, ExpiryReached):
            order = self._blotter.orders.get(notice.order_id)
            if order is not None and order.rule:
                self.cancel(order, Reason.EXPIRED)
        elif isinstance(notice, UnitBack):
            self._watch_expiries()

    # Matching

    def _subject(
        self,
        kind: RequestKind,
        member: Member,
        symbol: str,
        terms: Terms,
        fields: Mapping[int, str],
    ) -> Subject:
        listing = self._link.listings.get(symbol) or Listing(symbol)
        return Subject(kind, member.name, listing, terms, fields)

    def _amendment(
        self, order: ClientOrder, request: Cancel | Replace, fields: Mapping[int, str]
    ) -> Subject:
        """What the request leaves out is taken from its order."""
        kind, terms = RequestKind.CANCEL, order.terms
        if isinstance(request, Replace):
            kind = RequestKind.REPLACE
            terms = Terms(
                request.side or terms.side, request.type or terms.type,
                request.quantity or terms.quantity, 0, 0, 0, terms.handling,
            )  # fmt: skip
        fields = {**order.naming.fields, **order.instructions.fields, **fields}
        return self._subject(kind, member_of(order), order.symbol, terms, fields)

    def _introduce(self, order: ClientOrder, rule: Rule) -> Remark:
        actions = ", ".join(map(str, rule.then)) or "only acknowledge"
        text = f"{rule.label} answers the {rule.when.kind}: {actions}"
        return Remark(order.order_id, self._link.now_ns(), text)

    # Playing

    def _start(
        self,
        order: ClientOrder,
        label: str,
        actions: list[Action],
        request: Cancel | Replace | None,
    ) -> None:
        script = Script(self.scripts.next_number(), order, label, actions, request)
        self.scripts.add(script)
        self._resume(script)

    def _resume(self, script: Script) -> None:
        lane = member_of(script.order).lane
        if lane is None:  # its session has been deleted
            self.scripts.take_request(script)
            self.scripts.finish(script)
        else:
            lane.run(self._play(script))

    def _play(self, script: Script) -> Steps:
        """An action is struck off as it takes effect, so a crash neither repeats nor loses it."""
        order = script.order
        while script.actions:
            change = script.request if isinstance(script.request, Replace) else None
            appraisal = yield Appraise(order.symbol, order.terms, change)
            action = script.actions.pop(0)
            self.scripts.touch(script)
            self.request_flush()
            if action.verb is Verb.WAIT:
                self.scripts.wait(script, action.wait_ms)
                return
            try:
                yield from self._act(script, action, appraisal)
            except QueryRefused as refusal:
                self._remark(order, f"{script.label} could not {action}: {refusal.text}")
        self.scripts.finish(script)
        self.request_flush()

    def _act(self, script: Script, action: Action, appraisal: Appraisal) -> Steps:
        order, verb = script.order, action.verb
        if verb is Verb.ACCEPT:
            yield from self._accept(script, appraisal)
        elif verb is Verb.REJECT:
            self._reject(script, action.text)
        elif verb is Verb.IGNORE:
            self._ignore(script)
        elif verb is Verb.CANCEL:
            request = self.scripts.take_request(script)
            self._cancel_with(order, action.text, request.request if request else "")
        elif verb is Verb.LAPSE:
            self.cancel(order, Reason.NO_LIQUIDITY)
        elif verb is Verb.BUST:
            yield from self._bust(order)
        elif order.rule and not (action.price or appraisal.price):
            self._cancel_with(order, _NO_PRICE)
        elif not order.done:
            size = action.size(order.terms.quantity, order.last.leaves)
            yield from self._fill(order, size, action.price, script.label, appraisal, exact=False)

    def _accept(self, script: Script, appraisal: Appraisal) -> Steps:
        order, request = script.order, self.scripts.take_request(script)
        if request is None:
            self._scripted.acknowledge(order, appraisal.violation, appraisal.market)
        elif isinstance(request, Cancel):
            self.cancel(order, request.reason, request.request)
        else:
            if not order.rule:
                self._link.send(order.symbol, request)
                yield BARRIER
            elif order.done:
                self._refuse(order, request, Violation(Reason.TOO_LATE))
            elif appraisal.objection is not None:
                self._refuse(order, request, appraisal.objection)
            else:
                self._scripted.replace(order, appraisal.replaced, request.request)
            if order.cl_ord_id != request.request:  # the rest was meant for the order as replaced
                script.actions.clear()

    def _reject(self, script: Script, text: str) -> None:
        order, request = script.order, self.scripts.take_request(script)
        if request is not None:
            template = text.replace("{", "{{").replace("}", "}}")
            self._refuse(order, request, Violation(Reason.SCRIPTED, template))
        elif order.status is Status.UNACKNOWLEDGED:
            self._scripted.reject(order, Reason.SCRIPTED, text)
        else:  # it was replaced or filled by hand while it waited
            self._cancel_with(order, text)

    def _ignore(self, script: Script) -> None:
        order, request = script.order, self.scripts.take_request(script)
        pending = None if request is None else order.find_pending(request.request)
        if pending is not None:
            member_of(order).note_answer(order, pending)
        if not order.done:
            self._blotter.touch(order)

    def _refuse(self, order: ClientOrder, request: Cancel | Replace, violation: Violation) -> None:
        report = CancelRejected(
            order.order_id, request.request, isinstance(request, Replace),
            violation.reason, violation.detail, self._link.now_ns(), NO_MARKET,
        )  # fmt: skip
        self._tracker.deliver([report])
        if isinstance(request, Replace) and request.cancel_if_refused:
            self.cancel(order, Reason.REPLACE_REFUSED)

    def _cancel_with(self, order: ClientOrder, text: str, request: str = "") -> None:
        if not order.done:
            order.history.cancel_text = text
        self.cancel(order, Reason.SCRIPTED, request)

    def _fill(
        self,
        order: ClientOrder,
        size: int,
        price: int,
        contra: str,
        appraisal: Appraisal,
        exact: bool,
    ) -> Steps:
        """Raises QueryRefused."""
        if not order.rule:
            execution_id = self._blotter.next_execution_id()
            yield FillOnBook(order.symbol, order.order_id, size, price, execution_id, contra, exact)
            return
        price = check_price(price or appraisal.price)
        self._scripted.acknowledge(order, appraisal.violation, appraisal.market)
        if not order.done:
            execution_id = self._blotter.next_execution_id()
            self._scripted.fill(order, size, price, execution_id, contra, appraisal.market)

    def _bust(self, order: ClientOrder) -> Steps:
        """Raises QueryRefused."""
        fills = (step for step in reversed(order.steps()) if isinstance(step, Fill))
        fill = next((each for each in fills if order.booking(each).price), None)
        if fill is None:
            raise QueryRefused(Objection.CONFLICT, "it has no fill that is not already busted")
        sides = [(order, fill)]
        if not trades.has_every_side(sides):
            sides = trades.find_trade(self._blotter, trades.fill_exec_id(fill))
        if not sides or not trades.has_every_side(sides):
            raise QueryRefused(Objection.CONFLICT, "the trade's other side is not remembered")
        trades.amend_trade(self._link, sides, 0)
        yield BreakTrade(order.symbol, fill.execution_id)

    def _remark(self, order: ClientOrder, text: str) -> None:
        order.note(Remark(order.order_id, self._link.now_ns(), text))
