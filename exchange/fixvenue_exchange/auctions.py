"""The opening, closing and halt auctions of a symbol that is listed here (Rule 11.23)."""

from typing import Final

from fixvenue_exchange.auction_hours import (
    QUOTING_NS,
    UPDATE_NS,
    Auction,
    next_auction,
    times_for,
)
from fixvenue_exchange.auction_price import Interest, collar, nbbo, tie_breaker
from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.crossing import Claim, claims_of, cross, limit_in_cross
from fixvenue_exchange.events import AuctionSummary, AuctionUpdate
from fixvenue_exchange.order import Order, State, time_priority
from fixvenue_exchange.prices import ABSENT, UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import TimeInForce
from fixvenue_exchange.timetable import NEVER
from fixvenue_exchange.working import price_late

_REASONS: Final = {
    Auction.OPENING: Reason.OPENING_AUCTION,
    Auction.CLOSING: Reason.CLOSING_AUCTION,
    Auction.HALT: Reason.HALT_AUCTION,
}


class Auctioneer:
    """Knows what is due when. The engine calls it in turn with the day's other changes."""

    def __init__(self, book_state: BookState) -> None:
        self._book_state = book_state
        self.auction = Auction.OPENING  # the next of the day's two, and when it is held
        self.held_ns = NEVER
        self.reopens_ns = NEVER
        self.next_ns = NEVER  # the next auction or update
        self.update: AuctionUpdate | None = None  # the last, while nothing has changed since
        self.schedule()

    def schedule(self) -> None:
        now_ns, market = self._book_state.now_ns, self._book_state.market
        was_ns = self.held_ns
        self.held_ns = self.next_ns = NEVER
        if market.listing.listed:
            times = next_auction(now_ns)
            self.auction, self.held_ns = times.auction, times.held_ns
            self.next_ns = times.next_after(now_ns, market.profile.more_auction_updates)
        if market.quoting:
            self.next_ns = min(self.next_ns, now_ns - now_ns % UPDATE_NS + UPDATE_NS)
        self.next_ns = min(self.next_ns, self.reopens_ns)
        market.revision += self.held_ns != was_ns  # so that a restart does not hold one again

    def is_due(self, auction: Auction) -> bool:
        return self.auction is auction and self.held_ns <= self._book_state.now_ns

    def start_quoting(self) -> None:
        """Sets the halt auction for five minutes from now."""
        market = self._book_state.market
        market.set_halt(market.halt, quoting=True)
        self.reopens_ns = self._book_state.now_ns + QUOTING_NS
        self.schedule()

    def publish_update(self) -> None:
        market = self._book_state.market
        if market.halt is None or market.quoting:
            auction = Auction.HALT if market.quoting else self.auction
            self._book_state.events.append(self.forecast(auction))

    def forecast(self, auction: Auction) -> AuctionUpdate:
        if self.update is None or self.update.auction is not auction:
            self.update = self._work_out(auction)
        return self.update

    def _work_out(self, auction: Auction) -> AuctionUpdate:
        market = self._book_state.market
        claims, tie = self._claims(auction), tie_breaker(market)
        low, high = collar(tie)
        bid, offer = nbbo(market) or (low, high)
        everyone = Interest(claims)
        waiting = Interest([claim for claim in claims if claim.order.state is State.QUEUED])
        reference = everyone.best_match(tie, max(low, bid), min(high, offer))[0] or tie
        return AuctionUpdate(
            auction,
            reference,
            waiting.accepting(1, reference),
            waiting.accepting(-1, reference),
            everyone.best_match(tie, low, high)[0],
            waiting.best_match(tie, low, high)[0],
        )

    def hold(self, auction: Auction) -> None:
        """The day's own auctions. Orders on open wait out a halt; orders on close cannot."""
        if self._book_state.market.halt is None:
            self._match(auction, self._claims(auction))
        elif auction is Auction.CLOSING:
            self.cancel_waiting(Reason.NO_AUCTION, TimeInForce.ON_CLOSE)

    def reopen(self) -> bool:
        """Holds the halt auction and ends the halt, or puts it off for a market order's sake."""
        market, claims = self._book_state.market, self._claims(Auction.HALT)
        interest, tie = Interest(claims), tie_breaker(market)
        shares = interest.best_match(tie, *collar(tie))[1]
        if shares < max(interest.at_market(1), interest.at_market(-1)):
            self.start_quoting()
            return False
        market.set_halt(None)
        market.refresh_state()
        self._match(Auction.HALT, claims)
        return True

    def follow_nbbo(self) -> None:
        book_state = self._book_state
        behind: list[Order] = []
        for sign in (1, -1):
            behind += book_state.late.take_behind(sign, book_state.market.national(sign))
        for order in sorted(behind, key=time_priority):
            price_late(book_state, order)

    def cancel_waiting(self, reason: Reason, time_in_force: TimeInForce) -> None:
        book_state = self._book_state
        for order in list(book_state.orders.values()):
            if order.handling.time_in_force is time_in_force:
                book_state.cancel(order, reason)
        for sign in (1, -1):  # drops the cancelled ones from the index
            for order in book_state.late.take_behind(sign, UNBOUNDED):
                book_state.late.add(order)

    def _match(self, auction: Auction, claims: list[Claim]) -> None:
        book_state, tie = self._book_state, tie_breaker(self._book_state.market)
        price, shares = Interest(claims).best_match(tie, *collar(tie))
        if shares:
            claims.sort(key=_priority)
            cross(book_state, claims, price, _REASONS[auction], prevents=False)
        book_state.events.append(AuctionSummary(auction, price or tie, shares))
        served = self._served_by(auction)
        if served is not None:
            self.cancel_waiting(Reason.AUCTION_REMAINDER, served)
        self.update = None

    def _served_by(self, auction: Auction) -> TimeInForce | None:
        if auction is Auction.CLOSING:
            return TimeInForce.ON_CLOSE
        now_ns = self._book_state.now_ns
        missed = now_ns >= times_for(TimeInForce.ON_OPEN, now_ns).held_ns
        return TimeInForce.ON_OPEN if auction is Auction.OPENING or missed else None

    def _claims(self, auction: Auction) -> list[Claim]:
        """Of the whole book, and of the orders that wait for this auction."""
        market, served = self._book_state.market, self._served_by(auction)
        claims: list[Claim] = []
        for order in self._book_state.orders.values():
            handling = order.handling
            if handling.for_auction:
                joins = handling.time_in_force is served
            elif order.state is State.QUEUED:
                too_soon = market.queues(handling) is Reason.AWAITING_OPEN
                joins = auction is Auction.OPENING or not too_soon
            else:  # a halt has left a peg's price out of date
                stale = handling.pegged and auction is Auction.HALT
                joins = order.state is State.RESTING and not stale
            if joins and (limit := limit_in_cross(order, market)) != ABSENT:
                claims += claims_of(order, limit)
        return claims


def _priority(claim: Claim) -> tuple[int, int, int]:
    return -claim.limit, claim.priority_class, claim.order.stamp
