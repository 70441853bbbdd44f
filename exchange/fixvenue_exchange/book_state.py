"""One symbol's open orders, and the few moves that every rule is made of.

The rules decide; this keeps the book, the indexes, the reports and the feed in step.
"""

from collections import deque
from typing import Final

from fixvenue_exchange.commands import FillOrder
from fixvenue_exchange.conditions import CLOSING, OPENING, REOPENING, is_last_sale
from fixvenue_exchange.events import Added, Deleted, Event, Modified, Reduced, Trade
from fixvenue_exchange.ids import AUCTIONED, ROUTED, Ids
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Child, Order, State
from fixvenue_exchange.prices import ABSENT, unsigned
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Kind, Liquidity, OrderUpdate, Placed, Report, Routed
from fixvenue_exchange.terms import Prevention
from fixvenue_exchange.timetable import Phase
from fixvenue_exchange.waiting import Alarms, LateOrders, Stops

_AUCTION_CONDITIONS: Final = {
    Reason.OPENING_AUCTION: OPENING,
    Reason.CLOSING_AUCTION: CLOSING,
    Reason.HALT_AUCTION: REOPENING,
    Reason.MIDPOINT_CROSS: "",
}


def as_added(order: Order) -> Added:
    price, attribution = abs(order.display), order.handling.attribution
    return Added(order.feed_id, order.sign > 0, order.shown, price, attribution)


class BookState:
    def __init__(self, market: Market, ids: Ids, now_ns: int) -> None:
        self.market = market
        self.ids = ids
        self.now_ns = now_ns
        self.orders: dict[int, Order] = {}
        self.simulated = 0  # how many of them are the simulated market's
        self.stops = Stops()
        self.late = LateOrders()
        self.expiries = Alarms()
        self.returns = Alarms()
        self.last_stamp = 0
        self.has_rerouters = False
        # Work for the settle loop.
        self.arrivals: deque[Order] = deque()
        self.depleted: list[Order] = []  # reserve orders that may need a refill
        self.unchecked: list[Order] = []  # priced while the market was still changing
        # Output, until the engine hands it on.
        self.reports: list[Report] = []
        self.events: list[Event] = []

    def next_stamp(self) -> int:
        self.last_stamp += 1
        return self.last_stamp

    def report(self, kind: Kind, reason: Reason, order: Order) -> OrderUpdate:
        report = self._update(kind, reason, order)
        self.reports.append(report)
        return report

    def report_place(self, kind: Kind, reason: Reason, order: Order) -> Placed:
        ranked, display = unsigned(order.ranked), unsigned(order.display)
        update = self._update(kind, reason, order)
        report = Placed(update, ranked, display, order.shown, order.feed_id)
        self.reports.append(report)
        return report

    def report_route(self, kind: Kind, order: Order, child: Child) -> None:
        self.reports.append(Routed(self._update(kind, Reason.ROUTED, order), child))

    def open(self, order: Order) -> None:
        self.orders[order.id] = order
        handling = order.handling
        if handling.expire_ns:
            self.expiries.add(handling.expire_ns, order.id)
        if handling.reroutes:
            self.has_rerouters = True
        if handling.simulated:
            self.simulated += 1

    def rest(self, order: Order) -> None:
        """Puts a priced order on the book, or among the suspended pegs if it has no price."""
        side = self.market.side(order.sign)
        if order.ranked == ABSENT:
            order.state = State.SUSPENDED
        else:
            order.state = State.RESTING
            side.book.add(order)
        if order.handling.pegged:
            side.pegs[order.id] = order
        elif order.at_market or (not order.hidden and order.display < order.cap):
            side.held_back[order.id] = order
            self.has_rerouters |= order.at_market

    def remove(self, order: Order) -> None:
        """Takes an order from wherever it waits. The feed hears nothing until `publish`."""
        state = order.state
        if state is State.RESTING or state is State.SUSPENDED:
            side = self.market.side(order.sign)
            if state is State.RESTING:
                side.book.remove(order)
            if order.handling.pegged:
                del side.pegs[order.id]
            elif side.held_back:
                side.held_back.pop(order.id, None)
        elif state is State.UNELECTED:
            self.stops.remove(order)
        order.state = State.INCOMING

    def shrink(self, order: Order, leaves: int, shown: int) -> None:
        """Lowers an order's sizes, keeping its priority. At nothing left it is closed."""
        if not leaves:
            self.close(order)
            return
        shown = min(shown, leaves)
        if order.state is State.RESTING:
            market = self.market
            market.side(order.sign).book.shrink(order, leaves, shown)
            if shown < leaves and shown < market.round_lot and not order.hidden:
                self.depleted.append(order)
            if order.handling.reroutes:
                market.disturbed = True  # an odd lot may now be free to re-route
            if leaves < order.minimum:
                self.unchecked.append(order)  # a smaller order may now do for it
        order.leaves, order.shown = leaves, shown

    def close(self, order: Order) -> None:
        self.remove(order)
        order.state = State.DONE
        order.leaves = order.shown = 0
        del self.orders[order.id]
        if order.handling.simulated:
            self.simulated -= 1
        if order.handling.expire_ns:
            self.expiries.discard(order.handling.expire_ns, order.id)
        self.publish(order)

    def cancel(self, order: Order, reason: Reason, request: str = "") -> None:
        """While shares are away, the cancel waits for them."""
        if order.pending_route is not None:
            order.pending_route.pending_cancel_reason = (
                order.pending_route.pending_cancel_reason or reason
            )
            self.report(Kind.NOTED, Reason.SHARES_AWAY, order)
        else:
            self.close(order)
            self.report(Kind.CANCELLED, reason, order).request = request

    def decrement(self, order: Order, size: int) -> None:
        if order.handling.prevention is Prevention.DECREMENT:
            order.terms = order.terms.with_quantity(order.terms.quantity - size)
        self.shrink(order, order.leaves - size, order.shown)
        self.publish(order)
        self.report(Kind.DECREMENTED, Reason.SELF_MATCH, order)

    def trade(
        self, taker: Order, maker: Order, price: int, size: int, displayed: bool, reason: Reason
    ) -> None:
        trade = Trade(self.market.profile.venue, price, size, self.ids.next_execution())
        removed, added = Liquidity.REMOVED, Liquidity.ADDED
        if reason is not Reason.MATCHED and reason in _AUCTION_CONDITIONS:
            trade.execution_id += AUCTIONED
            trade.conditions = _AUCTION_CONDITIONS[reason]
            removed = added = Liquidity.AUCTION
        if displayed and maker.feed_size:
            maker.feed_size -= size
            trade.feed_id = maker.feed_id
            trade.display_price = abs(maker.feed_price)
            trade.remaining = maker.feed_size
        self.record(trade)
        self._fill(taker, trade, taker.shown, removed, reason, maker.handling.simulated)
        shown = maker.shown - size if displayed else maker.shown
        self._fill(maker, trade, shown, added, reason, taker.handling.simulated)

    def trade_away(self, order: Order, child: Child) -> None:
        trade = Trade(child.venue, child.price, child.filled, ROUTED + self.ids.next_execution())
        self.record(trade)
        self._fill(order, trade, 0, Liquidity.ROUTED, Reason.ROUTED, "")

    def fill_off_market(self, command: FillOrder) -> None:
        order = self.orders.get(command.order_id)
        if order is not None and order.pending_route is None:
            size = min(command.size, order.leaves)
            trade = Trade(self.market.profile.venue, command.price, size, command.execution_id)
            reason = Reason.OFF_MARKET
            self._fill(order, trade, order.shown, Liquidity.ADDED, reason, command.contra)
            self.publish(order)

    def record(self, trade: Trade) -> None:
        """Puts a trade on the tape."""
        market = self.market
        if (
            trade.size >= market.round_lot
            and market.phase is Phase.REGULAR
            and (not trade.conditions or is_last_sale(trade.conditions))
        ):
            trade.last_sale = True
            market.last_sale, market.last_sale_size = trade.price, trade.size
            if market.halt is None:
                self.stops.note_sale(trade.price)
        self.events.append(trade)

    def publish(self, order: Order) -> None:
        """Tells the feed how the order's display differs from what it last heard."""
        size = order.shown if order.state is State.RESTING else 0
        if not size:
            self.withdraw(order)
            return
        if order.moving:
            return
        if not order.feed_size:
            self.events.append(as_added(order))
        elif order.display != order.feed_price or order.stamp != order.feed_stamp:
            self.events.append(Modified(order.feed_id, size, abs(order.display)))
        elif size < order.feed_size:
            self.events.append(Reduced(order.feed_id, order.feed_size - size))
        order.feed_size, order.feed_price, order.feed_stamp = size, order.display, order.stamp

    def withdraw(self, order: Order) -> None:
        if order.feed_size:
            order.feed_size = 0
            self.events.append(Deleted(order.feed_id))

    def _update(self, kind: Kind, reason: Reason, order: Order) -> OrderUpdate:
        return OrderUpdate(
            order.id, kind, reason, self.now_ns, self.market.state,
            order.terms, order.leaves, order.filled, order.notional,
        )  # fmt: skip

    def _fill(
        self,
        order: Order,
        trade: Trade,
        shown: int,
        liquidity: Liquidity,
        reason: Reason,
        contra: str,
    ) -> None:
        order.filled += trade.size
        order.notional += trade.size * trade.price
        self.shrink(order, order.leaves - trade.size, shown)
        self.reports.append(
            Fill(
                order.id,
                reason,
                self.now_ns,
                self.market.state,
                order.terms,
                order.leaves,
                order.filled,
                order.notional,
                trade.venue,
                trade.price,
                trade.size,
                trade.execution_id,
                liquidity,
                contra,
            )
        )
