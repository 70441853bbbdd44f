"""The market around one symbol's book: away quotes, the NBBO, price bands and trading state."""

from dataclasses import replace
from typing import Final

from fixvenue_exchange.book import Book
from fixvenue_exchange.commands import AwayQuote, AwayVenue
from fixvenue_exchange.events import MarketState
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.order import Order
from fixvenue_exchange.prices import ABSENT, UNBOUNDED, unsigned
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Handling, Side, TimeInForce
from fixvenue_exchange.timetable import NEVER, Phase, end_of_day_ns

_SKIP_EARLY_SESSION: Final = (
    TimeInForce.REGULAR_HOURS, TimeInForce.PRE, TimeInForce.PTX, TimeInForce.PTD,
)  # fmt: skip


class MarketSide:
    """The buyers or the sellers. Its prices are signed its own way."""

    __slots__ = ("sign", "book", "away", "far", "band", "pegs", "held_back")

    def __init__(self, sign: int, round_lot: int) -> None:
        self.sign = sign
        self.book = Book(round_lot)
        self.away = ABSENT  # the best away quote on this side
        self.far = UNBOUNDED  # the best away quote on the other: for buyers, the away offer
        self.band = UNBOUNDED  # for buyers, the upper band
        # The orders that may move although the market has not reached them.
        self.pegs: dict[int, Order] = {}
        self.held_back: dict[int, Order] = {}


class Market:
    def __init__(self, profile: Profile, listing: Listing, phase: Phase) -> None:
        self.profile = profile
        self.listing = listing
        self.round_lot = listing.round_lot
        self.ticks = profile.ticks_of(listing)
        self.expires_ns = NEVER if listing.series is None else end_of_day_ns(listing.series.expiry)
        self.buyers = MarketSide(1, listing.round_lot)
        self.sellers = MarketSide(-1, listing.round_lot)
        self.quotes: dict[str, AwayQuote] = {}
        self.venues: dict[str, AwayVenue] = {}
        self.lower = 0
        self.upper = 0
        self.restricted = False
        self.halt: Reason | None = None
        self.quoting = False  # while halted: orders are being taken for a halt auction
        self.phase = phase
        self.last_sale = 0
        self.last_sale_size = 0
        self.revision = 0  # counts changes to the quotes, bands, restriction and halt
        self.disturbed = False  # something has changed that resting orders have yet to answer
        self.state = MarketState(0, 0, 0, 0, False, False, phase)

    def side(self, sign: int) -> MarketSide:
        return self.buyers if sign > 0 else self.sellers

    def national(self, sign: int) -> int:
        """One side of the NBBO, which is also the peg reference.

        A displayed peg is never ahead of its reference, so leaving pegs out changes no settled
        NBBO, and keeps those that have yet to move out of it.
        """
        side = self.buyers if sign > 0 else self.sellers
        here = side.book.best_quote()
        return here if here > side.away else side.away

    def national_far(self, sign: int) -> int:
        """For buyers, the NBO."""
        return -self.national(-sign)

    def spread(self) -> int:
        """Zero while the NBBO is locked, negative while it is crossed."""
        return -self.national(1) - self.national(-1)

    def restricts(self, order: Order) -> bool:
        return self.restricted and order.terms.side is Side.SHORT

    def queues(self, handling: Handling) -> Reason | None:
        """What such an order must queue for, if anything."""
        if handling.for_auction:
            return Reason.AWAITING_AUCTION
        phase, time_in_force = self.phase, handling.time_in_force
        if phase is Phase.PRE_OPENING:
            too_soon = self.profile.opening_cross or time_in_force is TimeInForce.REGULAR_HOURS
        else:
            skipped = phase is Phase.EARLY and time_in_force in _SKIP_EARLY_SESSION
            too_soon = skipped or phase is Phase.ACCEPTING
        if too_soon:
            return Reason.AWAITING_OPEN
        return None if self.halt is None else Reason.AWAITING_RESUMPTION

    def venue(self, name: str) -> AwayVenue:
        return self.venues.get(name) or AwayVenue(name)

    def quotes_at(self, sign: int, price: int) -> list[tuple[str, int]]:
        """The away venues that quote that signed price, with their sizes, in name order."""
        return sorted(
            (name, quote.bid_size if sign > 0 else quote.ask_size)
            for name, quote in self.quotes.items()
            if self.protected_price(quote, sign) == price
        )

    def set_quote(self, quote: AwayQuote) -> None:
        self.quotes[quote.venue] = quote
        self._find_away_best()

    def use_up(self, name: str, sign: int, size: int) -> None:
        quote = self.quotes[name]
        if sign > 0:
            left = quote.bid_size - size
            self.set_quote(replace(quote, bid=quote.bid if left else 0, bid_size=left))
        else:
            left = quote.ask_size - size
            self.set_quote(replace(quote, ask=quote.ask if left else 0, ask_size=left))

    def set_venue(self, venue: AwayVenue) -> None:
        self.venues[venue.name] = venue
        self._find_away_best()

    def set_bands(self, lower: int, upper: int) -> None:
        self.lower, self.upper = lower, upper
        self.buyers.band = self.ticks.floor(upper) if upper else UNBOUNDED
        self.sellers.band = self.ticks.floor(-lower) if lower else UNBOUNDED
        self._find_away_best()

    def set_restriction(self, active: bool) -> None:
        self.restricted = active
        self._disturb()

    def set_halt(self, reason: Reason | None, quoting: bool = False) -> None:
        self.halt, self.quoting = reason, quoting
        self._disturb()

    def relist(self, listing: Listing) -> None:
        self.listing = listing
        self.round_lot = listing.round_lot
        self.ticks = self.profile.ticks_of(listing)
        self.buyers.book.set_round_lot(listing.round_lot)
        self.sellers.book.set_round_lot(listing.round_lot)
        self.set_bands(self.lower, self.upper)

    def refresh_state(self) -> None:
        """`state` is a new object only if something in it has changed."""
        state, halted = self.state, self.halt is not None
        bid, ask = unsigned(self.national(1)), unsigned(self.national(-1))
        if (
            bid != state.bid
            or ask != state.ask
            or self.lower != state.lower
            or self.upper != state.upper
            or self.restricted != state.restricted
            or halted != state.halted
            or self.phase is not state.phase
            or self.quoting != state.quoting
        ):
            self.state = MarketState(
                bid, ask, self.lower, self.upper, self.restricted, halted, self.phase, self.quoting
            )

    def _find_away_best(self) -> None:
        bid = ask = ABSENT
        for quote in self.quotes.values():
            bid = max(bid, self.protected_price(quote, 1))
            ask = max(ask, self.protected_price(quote, -1))
        self.buyers.away, self.sellers.far = bid, -bid
        self.sellers.away, self.buyers.far = ask, -ask
        self._disturb()

    def _disturb(self) -> None:
        self.disturbed = True
        self.revision += 1

    def protected_price(self, quote: AwayQuote, sign: int) -> int:
        """One side of a quote, signed, if this venue must respect it."""
        if sign > 0:
            price, size, band = quote.bid, quote.bid_size, self.upper
        else:
            price, size, band = -quote.ask, quote.ask_size, -self.lower
        if not price or size < self.round_lot or (band and price > band):
            return ABSENT
        venue = self.venues.get(quote.venue)
        return ABSENT if venue is not None and venue.self_help else price
