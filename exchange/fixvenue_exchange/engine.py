"""One symbol's matching engine. Its output depends only on its commands, their times and the seed.

After each command the engine *settles*: refill, re-price, trade, elect and re-route, until nothing
changes. The rules are in the modules that it calls; this one only says in what order they act.
"""

from itertools import islice

from fixvenue_exchange import amending
from fixvenue_exchange.admission import Violation, check_order
from fixvenue_exchange.auction_hours import QUOTING_NS, Auction
from fixvenue_exchange.auctions import Auctioneer
from fixvenue_exchange.book_state import BookState, as_added
from fixvenue_exchange.commands import (
    AmendFill,
    AwayQuote,
    AwayTrade,
    AwayVenue,
    Cancel,
    Command,
    Enter,
    FillOrder,
    Relist,
    Replace,
    SetBands,
    SetHalt,
    SetRestriction,
    Tick,
)
from fixvenue_exchange.events import Added, Event, MarketState, Trade
from fixvenue_exchange.ids import Ids
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.market import Market
from fixvenue_exchange.opening import begin_phase, release
from fixvenue_exchange.order import Order, State, time_priority
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import (
    CancelRejected,
    FillAmended,
    Kind,
    OrderUpdate,
    Rejected,
    Report,
)
from fixvenue_exchange.repricing import Repricer
from fixvenue_exchange.reserve import Refiller
from fixvenue_exchange.terms import TimeInForce
from fixvenue_exchange.timetable import NEVER, WITHOUT_TRADING, Phase, Timetable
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
        self.book_state = BookState(self.market, ids, now_ns)
        self.refiller = Refiller(self.book_state, seed)
        self.auctioneer = Auctioneer(self.book_state)
        self._timetable = timetable
        self._repricer = Repricer(self.book_state, self.refiller)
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
        book_state = self.book_state
        if not book_state.orders:
            return min(self.phase_ends_ns, self.auctioneer.reopens_ns)
        orders_ns = min(book_state.expiries.next_ns, book_state.returns.next_ns)
        return min(orders_ns, min(self.phase_ends_ns, self.auctioneer.next_ns))

    def advance(self, now_ns: int) -> None:
        """Lets time pass. It goes back only while no order is open."""
        book_state = self.book_state
        while book_state.orders and self.wake_ns() <= now_ns:
            book_state.now_ns = max(book_state.now_ns, self.wake_ns())
            self._ring()
            self._settle()
        if book_state.orders:
            book_state.now_ns = max(now_ns, book_state.now_ns)
        elif book_state.now_ns <= now_ns < min(self.phase_ends_ns, self.auctioneer.next_ns):
            book_state.now_ns = now_ns
        else:
            self._jump_to(now_ns)

    def handle(self, command: Command) -> None:
        book_state = self.book_state
        if isinstance(command, Enter):
            self._enter(command)
        elif isinstance(command, Cancel):
            amending.cancel(book_state, command)
        elif isinstance(command, Replace):
            amending.replace(book_state, command)
        elif isinstance(command, AmendFill):
            self._amend_fill(command)
        elif isinstance(command, FillOrder):
            book_state.fill_off_market(command)
        else:
            self._change_market(command)
        if not isinstance(command, Tick):
            self.auctioneer.update = None
        self._settle()

    def resume(self) -> None:
        """Carries on from a restored market and orders, as if nothing had moved."""
        self._repricer = Repricer(self.book_state, self.refiller)
        self.market.refresh_state()
        self._published = self.market.state
        self.book_state.events.append(self.market.state)
        for order in sorted(self.book_state.orders.values(), key=time_priority):
            self.book_state.publish(order)
        self.auctioneer.schedule()
        if self.market.halt is None:
            self._repricer.run()  # moves nothing, but notes what the orders are priced for

    def take_reports(self) -> list[Report]:
        reports, self.book_state.reports = self.book_state.reports, []
        return reports

    def take_users_reports(self) -> list[Report]:
        """All but the simulated market's, which reads its orders from the book instead."""
        return [report for report in self.take_reports() if not _is_simulated(report)]

    def take_events(self) -> list[Event]:
        events, self.book_state.events = self.book_state.events, []
        return events

    def displayed_levels(self, buy: bool, most: int | None = None) -> list[tuple[int, int]]:
        """Price and size, best first."""
        levels = self.market.side(1 if buy else -1).book.best_first(displayed=True)
        return [(abs(level.price), level.shown) for level in islice(levels, most)]

    def displayed_orders(self) -> list[Added]:
        """The displayed book, in an order that rebuilds its queues."""
        shown = [order for order in self.book_state.orders.values() if order.feed_size]
        return [as_added(order) for order in sorted(shown, key=time_priority)]

    def nbbo_size(self, buy: bool) -> int:
        """The size at one side of the NBBO, on all venues together."""
        market, sign = self.market, 1 if buy else -1
        price = market.national(sign)
        if price == ABSENT:
            return 0
        own = market.side(sign).book.shown_at(price)
        away = sum(size for _, size in market.quotes_at(sign, price))
        return away + (own if own >= market.round_lot else 0)

    def reject(self, command: Enter, violation: Violation) -> None:
        reason, detail = violation
        now_ns, state = self.book_state.now_ns, self.market.state
        report = Rejected(command.order_id, reason, now_ns, state, command.terms, detail)
        self.book_state.reports.append(report)

    def _enter(self, command: Enter) -> None:
        book_state = self.book_state
        order = Order(command.order_id, command.terms, book_state.next_stamp())
        violation = check_order(order, self.market, book_state.now_ns)
        if violation is not None:
            self.reject(command, violation)
            return
        book_state.open(order)
        book_state.report(Kind.ACCEPTED, Reason.ENTERED, order)
        admit(book_state, order)

    def _amend_fill(self, command: AmendFill) -> None:
        """Busted shares do not go back to work, and the order's quantity stays as it was."""
        order = self.book_state.orders.get(command.order_id)
        if order is not None:
            order.filled -= command.busted_size
            order.notional -= command.lost_notional
        self.book_state.reports.append(FillAmended(command, self.book_state.now_ns, self.state))

    def _change_market(self, command: Command) -> None:
        market, book_state = self.market, self.book_state
        if isinstance(command, AwayQuote):
            market.set_quote(command)
        elif isinstance(command, AwayTrade):
            trade = Trade(command.venue, command.price, command.size, 0)
            trade.conditions = command.conditions
            book_state.record(trade)
        elif isinstance(command, AwayVenue):
            market.set_venue(command)
        elif isinstance(command, SetBands):
            market.set_bands(command.lower, command.upper)
        elif isinstance(command, SetRestriction):
            market.set_restriction(command.active)
        elif isinstance(command, SetHalt):
            self._set_halt(command)
        elif isinstance(command, Relist):
            self._relist(command.listing)
        elif not isinstance(command, Tick):
            raise TypeError(f"unknown command {type(command).__name__}")

    def _relist(self, listing: Listing) -> None:
        was_listed = self.listing.listed
        self.market.relist(listing)
        self.auctioneer.schedule()
        if was_listed and not listing.listed:
            for time_in_force in (TimeInForce.ON_OPEN, TimeInForce.ON_CLOSE):
                self.auctioneer.cancel_waiting(Reason.NO_AUCTION, time_in_force)

    def _set_halt(self, command: SetHalt) -> None:
        market, auctioneer = self.market, self.auctioneer
        if market.halt is Reason.ENGINE_FAILED:
            return
        if command.halted:
            self._halt(command.reason, command.quoting)
        elif market.halt is None or auctioneer.reopens_ns != NEVER:
            return
        elif market.listing.listed and not market.quoting and market.phase not in WITHOUT_TRADING:
            auctioneer.start_quoting()
        else:
            self._end_halt()

    def _halt(self, reason: Reason, quoting: bool) -> None:
        market = self.market
        market.set_halt(reason, quoting and market.listing.listed)
        market.refresh_state()
        self.auctioneer.reopens_ns = NEVER
        self.auctioneer.schedule()
        for order in list(self.book_state.orders.values()):
            if not order.handling.survives_halt:
                self.book_state.cancel(order, reason)

    def _end_halt(self) -> None:
        """Resting orders answer the market as it now is before the queued ones join them."""
        market, book_state = self.market, self.book_state
        by_auction = market.quoting and market.phase not in WITHOUT_TRADING
        if by_auction and not self.auctioneer.reopen():
            return
        market.set_halt(None)
        self.auctioneer.reopens_ns = NEVER
        self.auctioneer.schedule()
        self._repricer = Repricer(book_state, self.refiller)
        book_state.unchecked = list(book_state.orders.values())
        self._settle()
        release(book_state, crosses=not by_auction)

    def _jump_to(self, now_ns: int) -> None:
        """With no orders, nothing on the way matters."""
        auctioneer = self.auctioneer
        self.book_state.now_ns = now_ns
        self.market.phase, self.phase_ends_ns = self._timetable.phase_at(now_ns)
        if auctioneer.reopens_ns <= now_ns:
            self._end_halt()
        elif auctioneer.reopens_ns != NEVER:
            auctioneer.reopens_ns = min(auctioneer.reopens_ns, now_ns + QUOTING_NS)
        auctioneer.schedule()
        self._settle()

    def _ring(self) -> None:
        """Does the earliest thing that is due. Orders that expire together go together."""
        book_state, auctioneer, due_ns = self.book_state, self.auctioneer, self.wake_ns()
        if due_ns not in (book_state.expiries.next_ns, self.phase_ends_ns, auctioneer.next_ns):
            auctioneer.update = None
            order = book_state.orders[book_state.returns.pop()]
            pending_route = order.pending_route
            if pending_route is not None and collect_children(book_state, order):
                amending.resume(book_state, order, pending_route)
            return
        while book_state.expiries.next_ns == due_ns:
            auctioneer.update = None
            book_state.cancel(book_state.orders[book_state.expiries.pop()], Reason.EXPIRED)
        if self.phase_ends_ns == due_ns or auctioneer.held_ns == due_ns:
            self._turn_session(self.phase_ends_ns == due_ns)
        if auctioneer.reopens_ns == due_ns:
            self._end_halt()
        elif auctioneer.next_ns == due_ns and auctioneer.held_ns != due_ns:
            auctioneer.publish_update()
        auctioneer.schedule()

    def _turn_session(self, phase_ends: bool) -> None:
        """The close comes before regular hours end, and the open after they begin."""
        book_state, market, auctioneer = self.book_state, self.market, self.auctioneer
        auctioneer.update = None
        if auctioneer.is_due(Auction.CLOSING):
            auctioneer.hold(Auction.CLOSING)
        if phase_ends:
            phase, self.phase_ends_ns = self._timetable.phase_at(book_state.now_ns)
            begin_phase(book_state, phase)
        if auctioneer.is_due(Auction.OPENING):
            market.refresh_state()
            auctioneer.hold(Auction.OPENING)
        release(book_state, crosses=market.phase is Phase.REGULAR and not market.listing.listed)

    def _uncross(self) -> bool:
        """A book that Post Only has locked stays so until an order moves or its display changes."""
        market = self.market
        displayed = (market.buyers.book.best_shown(), market.sellers.book.best_shown())
        if displayed == self._kept_apart_by:
            return False
        self._kept_apart_by = displayed
        return uncross_unmoved(self.book_state, self.refiller)

    def _settle(self) -> None:
        book_state, market = self.book_state, self.market
        if market.halt is None:
            self._trade_until_still()
        else:  # the book stands as it is
            market.refresh_state()
        if market.state is not self._published:
            self._published = market.state
            book_state.events.append(market.state)
            if book_state.late.count:
                self.auctioneer.follow_nbbo()

    def _trade_until_still(self) -> None:
        book_state, market = self.book_state, self.market
        bids, offers = market.buyers.book, market.sellers.book
        while True:
            if book_state.depleted or book_state.unchecked:
                self._kept_apart_by = None
                self.refiller.refill_depleted()
            market.refresh_state()
            crossed = bids.prices.best + offers.prices.best >= 0
            if self._repricer.run() or (crossed and self._uncross()):
                self._kept_apart_by = None
                continue
            if book_state.stops.sales_pending:
                for order in book_state.stops.elect():
                    order.state = State.INCOMING
                    book_state.report(Kind.ELECTED, Reason.ELECTED, order)
                    book_state.arrivals.append(order)
            if not book_state.arrivals:
                break
            work(book_state, book_state.arrivals.popleft())


def _is_simulated(report: Report) -> bool:
    if isinstance(report, OrderUpdate):
        return bool(report.terms.handling.simulated)
    return isinstance(report, CancelRejected) and not report.request
