"""Takes each report to its order, keeps the order's status, and tells its member's listener."""

from fixvenue_exchange.events import MarketState
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import (
    CancelRejected,
    FillAmended,
    Kind,
    OrderUpdate,
    Rejected,
    Report,
)
from fixvenue_gateway.orders.blotter import Blotter
from fixvenue_gateway.orders.client_order import ClientOrder, Echo, Status
from fixvenue_gateway.orders.members import Member, member_of


class Tracker:
    def __init__(self, blotter: Blotter, field_names: dict[str, str]) -> None:
        self.fills = 0
        self.refusals: dict[Reason, int] = {}  # rejected orders, cancels and replaces
        self._blotter = blotter
        self._field_names = field_names

    def deliver(self, reports: list[Report]) -> None:
        orders = self._blotter.orders
        for report in reports:
            order = orders.get(report.order_id)
            if order is None:  # it was done before a restart, with a request still on its way
                self._blotter.recall()
                order = orders.get(report.order_id)
            if order is None:
                continue
            if isinstance(report, Rejected):
                detail = self.worded(report.detail)
                self.reject(order, report.reason, detail, report.time_ns, report.market)
            elif isinstance(report, OrderUpdate):
                self.update(order, report)
            elif isinstance(report, CancelRejected):
                self._refused_by_engine(order, report)
            elif isinstance(report, FillAmended):
                self._amended(order, report)

    def worded(self, template: str) -> str:
        """Puts the protocol's names for fields into one of the venue's own texts."""
        return template.format_map(self._field_names)

    def reject(
        self,
        order: ClientOrder,
        reason: Reason,
        detail: str,
        time_ns: int,
        market: MarketState,
        as_sent: Echo | None = None,
    ) -> None:
        self._count(reason)
        order.last = Rejected(order.order_id, reason, time_ns, market, order.terms, detail)
        if as_sent is not None:
            order.history.as_sent = as_sent
        self.update(order, order.last)

    def update(self, order: ClientOrder, update: OrderUpdate) -> None:
        member, answered = member_of(order), order.status is not Status.PENDING_NEW
        if answered:
            order.note(update)
        if member.exposure is not None:
            member.exposure.note(update, update.notional - (order.last.notional if answered else 0))
        order.last, order.terms = update, update.terms
        self._blotter.touch(order)
        self._set_status(order, update)
        request = order.find_pending(update.request) if update.request else None
        if request is None:
            member.listener.order_changed(order, update, order.reply_to)
            return
        member.listener.order_changed(order, update, request.reply_to)
        if update.kind is Kind.CANCELLED or update.kind is Kind.REPLACED:
            member.note_answer(order, request)
        if update.kind is Kind.REPLACED:
            order.rename(update.request)

    def refuse(
        self,
        member: Member,
        order: ClientOrder | None,
        report: CancelRejected,
        orig_cl_ord_id: str | None,
        reply_to: Echo | None,
    ) -> None:
        self._count(report.reason)
        if order is None:
            member.note_stray(report.request, report.time_ns)
        else:
            order.note(report)
        member.listener.request_refused(order, report, orig_cl_ord_id, reply_to)

    def _set_status(self, order: ClientOrder, update: OrderUpdate) -> None:
        kind = update.kind
        if kind is Kind.ACCEPTED:
            order.status = Status.NEW
        elif kind is Kind.FILLED:
            self.fills += 1
            if not update.leaves:
                self._finish(order, Status.FILLED)
            elif order.status is Status.NEW:
                order.status = Status.PARTIALLY_FILLED
        elif kind is Kind.CANCELLED:
            self._finish(order, Status.CANCELLED)
        elif kind is Kind.REPLACED and update.leaves:
            order.status = order.working_status()
        elif kind is Kind.REPLACED:
            self._finish(order, Status.FILLED)
        elif kind is Kind.REJECTED:
            self._finish(order, Status.REJECTED)
        elif kind is Kind.PENDING_CANCEL:
            order.status = Status.PENDING_CANCEL
        elif kind is Kind.PENDING_REPLACE:
            order.status = Status.PENDING_REPLACE

    def _refused_by_engine(self, order: ClientOrder, report: CancelRejected) -> None:
        member, request = member_of(order), order.find_pending(report.request)
        if request is not None:
            member.note_answer(order, request)
        if not order.done:
            self._blotter.touch(order)
        if order.status is Status.PENDING_REPLACE and not order.awaits_replace():
            order.status = order.working_status()
        worded = CancelRejected(
            report.order_id, report.request, report.replace, report.reason,
            self.worded(report.detail), report.time_ns, report.market,
        )  # fmt: skip
        self.refuse(member, order, worded, None, None if request is None else request.reply_to)

    def _amended(self, order: ClientOrder, report: FillAmended) -> None:
        """Busted shares do not go back to work."""
        amendment, last = report.amendment, order.last
        filled = last.filled - amendment.busted_size
        notional = last.notional - amendment.lost_notional
        update = OrderUpdate(
            order.order_id, Kind.NOTED, report.reason, report.time_ns, report.market,
            last.terms, last.leaves, filled, notional,
        )  # fmt: skip
        booking = order.find_booking(amendment.execution_id)
        order.note(update)
        order.last = update
        if (exposure := member_of(order).exposure) is not None:
            exposure.note(update, -amendment.lost_notional)
        if amendment.busted_size and order.status is Status.FILLED:
            order.status = Status.CANCELLED
        elif order.status is Status.PARTIALLY_FILLED:
            order.status = order.working_status()
        self._blotter.touch(order)
        if booking is not None:
            exec_id = self._blotter.next_exec_id()
            member_of(order).listener.fill_amended(order, booking, amendment, exec_id)
            if amendment.price:
                booking.correction_ids.append(exec_id)

    def _finish(self, order: ClientOrder, status: Status) -> None:
        order.status = status
        self._blotter.close(order)

    def _count(self, reason: Reason) -> None:
        self.refusals[reason] = self.refusals.get(reason, 0) + 1
