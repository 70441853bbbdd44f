"""One symbol's matching engine. Its output depends only on its commands, their times and the seed.

After each command the engine *settles*: refill, re-price, trade, elect and re-route, until nothing
changes. The rules are in the modules that it calls; this one only says in what order they act.
"""

from itertools import islice

from fixvenue_exchange import amending
from fixvenue_exchange.admission import Fault, check_order
from fixvenue_exchange.commands import (
    AmendFill,
    AwayQuote,
    AwayTrade,
    AwayVenue,
    Cancel,
    Command,
    Enter,
    Relist,
    Replace,
    SetBands,
    SetHalt,
    SetRestriction,
    Tick,
)
from fixvenue_exchange.events import Added, Event, MarketState, Trade
from fixvenue_exchange.ids import Ids
from fixvenue_exchange.ledger import Ledger
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.market import Market
from fixvenue_exchange.opening import begin_phase
from fixvenue_exchange.order import Order, State, time_priority
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind, Progress, Refused, Rejected, Report
from fixvenue_exchange.repricing import Repricer
from fixvenue_exchange.reserve import Refiller
from fixvenue_exchange.timetable import Timetable
from fixvenue_exchange.uncrossing import uncross_unmoved
from fixvenue_exchange.working import admit, collect_children, work


class Engine:
    def __init__(
        self,
        profile: Profile,
        listing: Listing,
        timetable: Timetable,
        ids: Ids,
        seed: int,
        now_ns: int,
    ) -> None:
        phase, self.phase_ends_ns = timetable.phase_at(now_ns)
        self.market = Market(profile, listing, phase)
        self.ledger = Ledger(self.market, ids, now_ns)
        self.refiller = Refiller(self.ledger, seed)
        self._timetable = timetable
        self._repricer = Repricer(self.ledger, self.refiller)
        self._published: MarketState | None = None
        self._kept_apart_by: tuple[int, int] | None = None

    @property
    def listing(self) -> Listing:
        return self.market.listing

    @property
    def state(self) -> MarketState:
        return self.market.state

    def wake_ns(self) -> int:
        """When time alone will next change something."""
        ledger = self.ledger
        return min(self.phase_ends_ns, min(ledger.expiries.next_ns, ledger.returns.next_ns))

    def advance(self, now_ns: int) -> None:
        """Lets time pass. It goes back only while no order is open."""
        ledger = self.ledger
        while ledger.orders and self.wake_ns() <= now_ns:
            ledger.now_ns = max(ledger.now_ns, self.wake_ns())
            self._ring()
            self._settle()
        if ledger.orders:
            now_ns = max(now_ns, ledger.now_ns)
        elif not ledger.now_ns <= now_ns < self.phase_ends_ns:
            self.market.phase, self.phase_ends_ns = self._timetable.phase_at(now_ns)
            self._settle()
        ledger.now_ns = now_ns

    def handle(self, command: Command) -> None:
        ledger = self.ledger
        if isinstance(command, Enter):
            self._enter(command)
        elif isinstance(command, Cancel):
            amending.cancel(ledger, command)
        elif isinstance(command, Replace):
            amending.replace(ledger, command)
        elif isinstance(command, AmendFill):
            self._amend_fill(command)
        else:
            self._change_market(command)
        self._settle()

    def resume(self) -> None:
        """Carries on from a restored market and orders, as if nothing had moved."""
        self._repricer = Repricer(self.ledger, self.refiller)
        self.market.refresh_state()
        self._published = self.market.state
        self.ledger.events.append(self.market.state)
        for order in sorted(self.ledger.orders.values(), key=time_priority):
            self.ledger.publish(order)
        self._repricer.run()  # moves nothing, but notes the market that the orders are priced for

    def take_reports(self) -> list[Report]:
        reports, self.ledger.reports = self.ledger.reports, []
        return reports

    def take_users_reports(self) -> list[Report]:
        """All but the simulated market's, which reads its orders from the book instead."""
        return [report for report in self.take_reports() if not _is_simulated(report)]

    def take_events(self) -> list[Event]:
        events, self.ledger.events = self.ledger.events, []
        return events

    def displayed_levels(self, buy: bool, most: int | None = None) -> list[tuple[int, int]]:
        """Price and size, best first."""
        levels = self.market.side(1 if buy else -1).book.best_first(displayed=True)
        return [(abs(level.price), level.shown) for level in islice(levels, most)]

    def displayed_orders(self) -> list[Added]:
        """The displayed book, in an order that rebuilds its queues."""
        shown = [order for order in self.ledger.orders.values() if order.feed_size]
        return [
            Added(order.feed_id, order.sign > 0, order.shown, abs(order.display))
            for order in sorted(shown, key=time_priority)
        ]

    def nbbo_size(self, buy: bool) -> int:
        """The size at one side of the NBBO, on all venues together."""
        market, sign = self.market, 1 if buy else -1
        price = market.national(sign)
        if price == ABSENT:
            return 0
        own = market.side(sign).book.shown_at(price)
        away = sum(size for _, size in market.quotes_at(sign, price))
        return away + (own if own >= market.round_lot else 0)

    def reject(self, order: Order, fault: Fault) -> None:
        ledger = self.ledger
        ledger.reports.append(
            Rejected(fault.reason, fault.detail, order, ledger.now_ns, self.market.state)
        )

    def _enter(self, command: Enter) -> None:
        ledger = self.ledger
        order = Order(command.order_id, command.terms, ledger.next_stamp())
        fault = check_order(order, self.market, ledger.now_ns)
        if fault is not None:
            self.reject(order, fault)
            return
        ledger.open(order)
        ledger.report(Kind.ACCEPTED, Reason.ENTERED, order)
        admit(ledger, order)

    def _amend_fill(self, command: AmendFill) -> None:
        """Busted shares do not go back to work, and the order's quantity stays as it was."""
        order = self.ledger.orders.get(command.order_id)
        if order is not None:
            order.filled -= command.size
            order.notional -= command.notional

    def _change_market(self, command: Command) -> None:
        market, ledger = self.market, self.ledger
        if isinstance(command, AwayQuote):
            market.set_quote(command)
        elif isinstance(command, AwayTrade):
            trade = Trade(command.venue, command.price, command.size, 0)
            trade.conditions = command.conditions
            ledger.record(trade)
        elif isinstance(command, AwayVenue):
            market.set_venue(command)
        elif isinstance(command, SetBands):
            market.set_bands(command.lower, command.upper)
        elif isinstance(command, SetRestriction):
            market.set_restriction(command.active)
        elif isinstance(command, SetHalt):
            self._set_halt(command)
        elif isinstance(command, Relist):
            market.relist(command.listing)
        elif not isinstance(command, Tick):
            raise TypeError(f"unknown command {type(command).__name__}")

    def _set_halt(self, command: SetHalt) -> None:
        market = self.market
        if market.halt is Reason.ENGINE_FAILED:
            return
        market.set_halt(command.reason if command.halted else None)
        if command.halted:
            market.refresh_state()
            for order in list(self.ledger.orders.values()):
                self.ledger.cancel(order, command.reason)

    def _ring(self) -> None:
        """Does the earliest thing that is due. Orders that expire together go together."""
        ledger, now_ns = self.ledger, self.ledger.now_ns
        due_ns = self.wake_ns()
        if min(ledger.expiries.next_ns, self.phase_ends_ns) == due_ns:
            while ledger.expiries.next_ns == due_ns:
                ledger.cancel(ledger.orders[ledger.expiries.pop()], Reason.EXPIRED)
            if self.phase_ends_ns == due_ns:
                phase, self.phase_ends_ns = self._timetable.phase_at(now_ns)
                begin_phase(ledger, phase)
        else:
            order = ledger.orders[ledger.returns.pop()]
            trip = order.trip
            if trip is not None and collect_children(ledger, order):
                amending.resume(ledger, order, trip)

    def _uncross(self) -> bool:
        """A book that Post Only has locked stays so until an order moves or its display changes."""
        market = self.market
        displayed = (market.buyers.book.best_shown(), market.sellers.book.best_shown())
        if displayed == self._kept_apart_by:
            return False
        self._kept_apart_by = displayed
        return uncross_unmoved(self.ledger, self.refiller)

    def _settle(self) -> None:
        ledger, market = self.ledger, self.market
        bids, offers = market.buyers.book, market.sellers.book
        while True:
            if ledger.depleted or ledger.unchecked:
                self._kept_apart_by = None
                self.refiller.refill_depleted()
            market.refresh_state()
            crossed = bids.best_ranked() + offers.best_ranked() >= 0
            if self._repricer.run() or (crossed and self._uncross()):
                self._kept_apart_by = None
                continue
            if ledger.stops.sales_pending:
                for order in ledger.stops.elect():
                    order.state = State.WORKING
                    ledger.report(Kind.ELECTED, Reason.ELECTED, order)
                    ledger.arrivals.append(order)
            if not ledger.arrivals:
                break
            work(ledger, ledger.arrivals.popleft())
        if market.state is not self._published:
            self._published = market.state
            ledger.events.append(market.state)


def _is_simulated(report: Report) -> bool:
    if isinstance(report, Progress):
        return bool(report.terms.handling.simulated)
    return isinstance(report, Refused) and not report.request
