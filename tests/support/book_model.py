"""The referee's own picture of the orders and the market, which shares no logic with the engine.

Prices here are plain and positive, with None for none. `sign` is 1 for buyers and -1 for sellers.
"""

from dataclasses import dataclass

from fixvenue_exchange.commands import AwayVenue
from fixvenue_exchange.terms import Display, OrderType, Peg, Routing, Side, Terms, TimeInForce

HOUR = 3600 * 10**9
MIDPOINTS = (Peg.MIDPOINT, Peg.MIDPOINT_NOT_LOCKED, Peg.ALTERNATE_MIDPOINT)
HOURS = {  # when orders are first accepted, first trade, and last trade
    ("bzx", 2014): (8, 8, 17),
    ("byx", 2014): (8, 8, 17),
    ("options", 2014): (8, 8, 16),
    ("bzx", 2026): (2.5, 4, 20),
    ("byx", 2026): (6, 7, 20),
}
STRATEGIES = {"SLIM": ("AMEX", "ARCA"), "ROOC": ("AMEX", "ARCA"), "TRIM": ("AMEX",), "ROUZ": ()}
POST_ONLY = (Routing.POST_ONLY, Routing.PARTIAL_POST_ONLY)
SHOWN, HIDDEN, HIDDEN_PEG, MIDPOINT, RESERVE = range(5)


def beyond(sign, price, bound):
    """Whether a price is more aggressive than a bound."""
    return bound is not None and sign * (price - bound) > 0


def reaches(sign, price, bound):
    return bound is not None and sign * (price - bound) >= 0


def boldest(sign, *prices):
    return max((p for p in prices if p is not None), key=lambda p: sign * p, default=None)


def meekest(sign, *prices):
    return boldest(-sign, *prices)


@dataclass(eq=False)
class Order:
    id: int
    terms: Terms
    leaves: int
    status: str = "working"  # or resting, suspended, stopped, due, queued
    filled: int = 0
    notional: int = 0
    away: int = 0  # shares at other venues
    ranked: int | None = None
    display: int | None = None
    shown: int = 0
    stamp: int = 0
    feed_id: int = 0
    ceiling: int | None = None  # the most aggressive price that it may still come to rest at
    collar: int | None = None
    collared: bool = False
    collar_in_doubt: bool = False  # see Sweep
    swept: int | None = None  # the away quote that an ISO met
    follows_band: bool = False
    came_in_halt: bool = False
    late_price: int | None = None
    withheld: int = 0  # shares that a decrement took from its leaves alone

    def __post_init__(self):
        how = self.how = self.terms.handling
        self.sign = 1 if self.terms.side is Side.BUY else -1
        self.pegged = how.peg is not Peg.NONE
        self.immediate = how.time_in_force in (TimeInForce.IOC, TimeInForce.FOK)
        self.for_auction = how.time_in_force in ("on_open", "on_close")
        self.directed_iso = how.iso and bool(how.destination)
        stays = how.routing in (Routing.BOOK_ONLY, Routing.NON_DISPLAYED_SWAP, *POST_ONLY)
        self.book_only = self.pegged or stays or (how.iso and not self.directed_iso)
        self.multiple = how.display in (Display.SLIDE_MULTIPLE, Display.ADJUST_MULTIPLE)
        self.adjusts = how.display in (Display.ADJUST, Display.ADJUST_MULTIPLE)
        self.cancels_back = how.display in (Display.CANCEL_BACK, Display.HIDDEN_CANCEL_BACK)

    @property
    def limit(self):
        return self.terms.limit or None

    @property
    def at_market(self):
        return self.terms.type in (OrderType.MARKET, OrderType.STOP)

    @property
    def follows_market(self):
        """Whether it moves back up when what held it back gives way."""
        return self.multiple or self.pegged or self.at_market

    @property
    def hidden(self):
        if self.pegged:
            return self.how.display is not Display.DISPLAYED_PEG
        asks = self.how.display in (Display.HIDDEN, Display.HIDDEN_CANCEL_BACK)
        return asks and not self.at_market

    @property
    def minimum(self):
        ioc = self.how.time_in_force is TimeInForce.IOC
        honoured = self.book_only and not self.at_market and (self.hidden or ioc)
        return min(self.how.min_quantity, self.leaves) if honoured else 0

    def first_display(self):
        return 0 if self.hidden else min(self.terms.max_floor or self.leaves, self.leaves)

    def parts(self):
        """The priority class and size of each part of a resting order, best first."""
        if self.hidden:
            peg_class = MIDPOINT if self.how.peg in MIDPOINTS else HIDDEN_PEG
            return [(peg_class if self.pegged else HIDDEN, self.leaves)]
        front = SHOWN if self.display == self.ranked else HIDDEN
        parts = [(front, self.shown), (RESERVE, self.leaves - self.shown)]
        return [part for part in parts if part[1]]

    def priority(self, priority_class):
        """The lowest goes first."""
        return -self.sign * self.ranked, priority_class, self.stamp


class Model:
    def __init__(self, profile, midnight_ns):
        self.name, self.year = profile.name, profile.year
        self.options = profile.name == "options"
        self.accepts, self.trades, self.closes = HOURS[profile.name, profile.year]
        self.lot = 1 if self.options else 100
        self.cost_to_remove = {"bzx": 50, "byx": -34, "options": 50}[profile.name]
        self.midnight_ns = midnight_ns
        self.now_ns = midnight_ns
        self.orders = {}
        self.quotes = {}  # (venue, sign) to [price, size]
        self.venues = {}
        self.bands = {1: None, -1: None}  # for buyers, the upper band
        self.restricted = False
        self.halted = False
        self.quoting = False
        self.closing = False  # the closing auction is being held, as the last of regular hours
        self.last_sale = None
        self.pegged_to = []  # NBBOs that pegs may still go by: they wait for an incoming order

    def phase(self):
        hours = (self.now_ns - self.midnight_ns) / HOUR
        if self.closing or 9.5 <= hours < 16:
            return "regular"
        if not self.accepts <= hours < self.closes:
            return "closed"
        if hours < 8:
            return "accepting" if hours < self.trades else "early"
        return "pre_opening" if hours < 9.5 else "after_hours"

    def too_soon(self, order):
        """Whether its session has yet to begin."""
        phase, lasts = self.phase(), order.how.time_in_force
        if phase == "pre_opening":
            return self.options or lasts == "regular_hours"
        skips = lasts in ("regular_hours", "pre", "ptx", "ptd")
        return phase == "accepting" or (phase == "early" and skips)

    def waits(self, order):
        return order.for_auction or self.halted or self.too_soon(order)

    def expiry_ns(self, order):
        lasts = order.how.time_in_force in ("gtx", "gtd", "ptx", "ptd") or order.immediate
        end_ns = self.midnight_ns + (self.closes if lasts else 16) * HOUR + self.closing
        return min(end_ns, order.how.expire_ns or end_ns)

    def tick(self, price):
        if self.options:
            return 100 if price < 30_000 else 500
        return 1 if price < 10_000 else 100

    def behind(self, sign, price):
        """A tick less aggressive."""
        if price is None:
            return None
        return price - self.tick(price - 1) if sign > 0 else price + self.tick(price)

    def on_grid(self, sign, price):
        return price - sign * (sign * price % self.tick(price))

    def venue(self, name):
        return self.venues.get(name) or AwayVenue(name)

    def protected(self, sign):
        return {
            name: price
            for (name, side), (price, size) in sorted(self.quotes.items())
            if side == sign and price and size >= self.lot
            if not beyond(sign, price, self.bands[sign]) and not self.venue(name).self_help
        }

    def away(self, sign):
        return boldest(sign, *self.protected(sign).values())

    def resting(self, sign):
        return [o for o in self.orders.values() if o.status == "resting" and o.sign == sign]

    def best(self, sign, pegs=False, without=()):
        """One side of the NBBO, or with no pegs, of the peg reference."""
        sizes = {}
        for order in self.resting(sign):
            if order.shown and (pegs or not order.pegged) and order not in without:
                sizes[order.display] = sizes.get(order.display, 0) + order.shown
        own = [price for price, size in sizes.items() if size >= self.lot]
        return boldest(sign, self.away(sign), *own)

    def best_displayed(self, sign, without=()):
        return boldest(
            sign, *(o.display for o in self.resting(sign) if o.shown and o not in without)
        )

    def nbbo(self):
        return {1: self.best(1), -1: self.best(-1)}

    def restricts(self, order):
        return self.restricted and order.terms.side is Side.SHORT

    def trades_through(self, order):
        """Whether a fill at its price would be through an away quote, with no exception."""
        far, nbbo = self.away(-order.sign), self.nbbo()
        if not beyond(order.sign, order.ranked, far):
            return False
        return order.at_market or (not beyond(1, nbbo[1] or 0, nbbo[-1]) and order.swept != far)

    def must_give_way(self, order):
        refills = order.shown < min(self.lot, order.leaves)
        locks = reaches(order.sign, order.display, self.away(-order.sign))
        odd_lots = beyond(order.sign, order.display, self.away(-order.sign)) and (
            order.at_market or self.best(order.sign) != order.display
        )
        return (refills and locks) or odd_lots

    def pegged_price(self, order, nbbo):
        sign, how = order.sign, order.how
        if how.peg in MIDPOINTS:
            if None in nbbo.values():
                return None
            near = self.behind(-sign, nbbo[sign]) if how.peg is Peg.ALTERNATE_MIDPOINT else None
            return meekest(sign, sign * (sign * (nbbo[1] + nbbo[-1]) // 2), near, order.limit)
        reference = nbbo[sign if how.peg is Peg.PRIMARY else -sign]
        if reference is None:
            return None
        return meekest(sign, self.on_grid(sign, reference + how.peg_offset), order.limit)

    def idle(self, order, nbbo):
        if order.how.peg not in MIDPOINTS or None in nbbo.values():
            return False
        locked = nbbo[1] == nbbo[-1] and order.how.peg is Peg.MIDPOINT_NOT_LOCKED
        return locked or nbbo[1] > nbbo[-1]

    def inside_lock(self, maker, priority_class, locking):
        """The price at which this part of a resting order trades, given a displayed rival."""
        if priority_class == SHOWN or not reaches(maker.sign, maker.ranked, locking):
            return maker.ranked
        return locking - maker.sign * max(abs(locking - self.behind(maker.sign, locking)) // 2, 1)

    def destinations(self, order):
        """The venues at the away quote that this order would have to route to now."""
        sign, how = order.sign, order.how
        if order.book_only or how.time_in_force is TimeInForce.FOK or self.restricts(order):
            return []
        far = self.protected(-sign).get(how.destination) if order.directed_iso else self.away(-sign)
        bound = meekest(sign, order.ceiling, order.collar, self.bands[sign])
        if far is None or beyond(sign, far, bound):
            return []
        names = [name for name, price in self.protected(-sign).items() if price == far]
        allowed = (how.destination,) if how.destination else STRATEGIES.get(how.strategy, names)
        return [name for name in names if name in allowed]

    def entry_prices(self, order):
        """The ranked and displayed price of a remainder that posts now, or its cancel's letter."""
        sign, nbbo = order.sign, self.nbbo()
        wanted = self.pegged_price(order, nbbo) if order.pegged else order.ceiling
        if order.pegged and wanted is None:
            return None, None
        band, far = self.bands[sign], self.away(-sign)
        if wanted is None and self.restricts(order):
            wanted = nbbo[1]
        if wanted is None or beyond(sign, wanted, band):
            if order.cancels_back:
                return "u"
            wanted = band
        if self.restricts(order) and reaches(sign, wanted, nbbo[1]):
            if order.cancels_back:
                return "S"
            wanted = self.behind(sign, nbbo[1])
        if order.hidden:
            crosses = beyond(sign, wanted, far)
            return "L" if crosses and order.cancels_back else (meekest(sign, wanted, far), None)
        if order.how.iso or not reaches(sign, wanted, far):
            return wanted, wanted
        lock_only = order.how.display is Display.SLIDE_LOCK_ONLY
        if order.cancels_back or (lock_only and wanted != far):
            return "L"
        display = self.behind(sign, far)
        return display if order.adjusts else far, display


def same_firm(one, other):
    a, b = one.how, other.how
    groups = {a.prevention_group, b.prevention_group} - {""}
    return (
        "none" not in (a.prevention, b.prevention)
        and (a.firm, a.prevention_level) == (b.firm, b.prevention_level)
        and len(groups) < 2
    )
