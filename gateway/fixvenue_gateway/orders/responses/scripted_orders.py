"""Does for a scripted order what an engine does for any other: keeps its totals, and reports.

Each move reads and changes the order in one go, so quantities add up however moves interleave.
"""

from fixvenue_exchange.admission import Violation
from fixvenue_exchange.events import NO_MARKET, MarketState
from fixvenue_exchange.link.link import Link
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Kind, Liquidity, OrderUpdate
from fixvenue_exchange.terms import OrderType, Terms
from fixvenue_gateway.orders.client_order import ClientOrder, Remark, Status
from fixvenue_gateway.orders.tracker import Tracker


class ScriptedOrders:
    def __init__(self, link: Link, tracker: Tracker) -> None:
        self._link = link
        self._tracker = tracker

    def open(self, order: ClientOrder, rule: str, remark: Remark) -> None:
        order.rule, order.status = rule, Status.UNACKNOWLEDGED
        order.last = OrderUpdate(
            order.order_id, Kind.NOTED, Reason.SCRIPTED, remark.time_ns, NO_MARKET,
            order.terms, order.terms.quantity, 0, 0,
        )  # fmt: skip
        order.history.steps = [remark]

    def acknowledge(
        self, order: ClientOrder, violation: Violation | None, market: MarketState
    ) -> None:
        """No rule can have an order accepted whose terms are not valid."""
        if order.status is not Status.UNACKNOWLEDGED:
            return
        if violation is None:
            self._report(order, Kind.ACCEPTED, Reason.ENTERED, market, order.last.leaves)
        else:
            self.reject(order, violation.reason, self._tracker.worded(violation.detail))

    def reject(self, order: ClientOrder, reason: Reason, detail: str) -> None:
        self._tracker.reject(order, reason, detail, self._link.now_ns(), NO_MARKET)

    def fill(
        self,
        order: ClientOrder,
        size: int,
        price: int,
        execution_id: int,
        contra: str,
        market: MarketState,
    ) -> None:
        last, terms = order.last, order.terms
        takes = terms.handling.immediate or terms.type in (OrderType.MARKET, OrderType.STOP)
        liquidity = Liquidity.REMOVED if takes else Liquidity.ADDED
        fill = Fill(
            order.order_id, Reason.OFF_MARKET, self._link.now_ns(), market, terms,
            last.leaves - size, last.filled + size, last.notional + size * price,
            self._link.profile.venue, price, size, execution_id, liquidity, contra,
        )  # fmt: skip
        self._tracker.update(order, fill)

    def cancel(self, order: ClientOrder, reason: Reason, request: str = "") -> None:
        self._report(order, Kind.CANCELLED, reason, NO_MARKET, 0, request)

    def replace(self, order: ClientOrder, terms: Terms, request: str) -> None:
        leaves = max(order.last.leaves + terms.quantity - order.terms.quantity, 0)
        order.terms = terms
        self._report(order, Kind.REPLACED, Reason.USER, NO_MARKET, leaves, request)

    def _report(
        self,
        order: ClientOrder,
        kind: Kind,
        reason: Reason,
        market: MarketState,
        leaves: int,
        request: str = "",
    ) -> None:
        update = OrderUpdate(
            order.order_id, kind, reason, self._link.now_ns(), market,
            order.terms, leaves, order.last.filled, order.last.notional,
        )  # fmt: skip
        update.request = request
        self._tracker.update(order, update)
