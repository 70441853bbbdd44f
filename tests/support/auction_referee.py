"""The referee's check of auctions and crosses. It finds each auction's price by trying them all."""

from fixvenue_exchange.events import AuctionSummary
from tests.support.book_model import HIDDEN, HOUR, RESERVE, SHOWN, beyond, meekest
from tests.support.invariants import crossed, require

MINUTE = HOUR // 60
TIMES = {  # the cut-off and the auction, after midnight
    "on_open": (9 * HOUR + 28 * MINUTE, 9 * HOUR + 30 * MINUTE),
    "on_close": (15 * HOUR + 55 * MINUTE, 16 * HOUR),
}


def limit_of(model, order, nbbo):
    """None at market."""
    limit = order.ranked if order.status == "resting" else order.late_price or order.ceiling
    if model.restricts(order):
        limit = meekest(-1, limit, model.behind(-1, nbbo[1]))
    return limit


def best_price(parts, tie_breaker):
    """The price and the shares. Each part is an order, its limit, its class and its size."""
    prices = {limit for _, limit, _, _ in parts if limit}
    if tie_breaker:
        percent = 10 if tie_breaker <= 250_000 else 5 if tie_breaker <= 500_000 else 3
        width = tie_breaker * percent // 100
        prices |= {tie_breaker, *range(50, 2 * tie_breaker, 50), *range(9_900, 10_000)}
        prices = {price for price in prices if abs(price - tie_breaker) <= width}

    def wanted(sign, price):
        side = [(limit, size) for order, limit, _, size in parts if order.sign == sign]
        return sum(size for limit, size in side if not beyond(sign, price, limit))

    tried = [(min(wanted(1, p), wanted(-1, p)), -abs(p - tie_breaker), p) for p in prices]
    shares, _, price = max(tried, default=(0, 0, 0))
    return price if shares else tie_breaker, shares


class AuctionReferee:
    """It knows when each auction is due, and says what each order is then owed."""

    def __init__(self, model, listing):
        self.model = model
        self.listed, self.prev_close = listing.listed, listing.prev_close
        self.reopens_ns = None
        self.crosses = False  # queued orders are being released, and cross first
        self.held = []  # the price and shares of each auction, for tests of the referee's reach
        self._judged_ns = None
        self._owed, self._price, self._cross_price = {}, None, None
        self._summaries = []
        self._still = None  # the NBBO before anything happened at this time

    def halt(self, command):
        model = self.model
        if command.halted:
            model.halted, self.reopens_ns = True, None
            model.quoting = self.listed and command.quoting
            for order in model.orders.values():
                order.came_in_halt = False
        elif not model.halted or self.reopens_ns:
            return
        elif self.listed and not model.quoting and self._is_trading():
            model.quoting, self.reopens_ns = True, model.now_ns + 5 * MINUTE
        else:
            self._end_halt()

    def pass_time(self, until_ns, inclusive=True):
        """Holds what is due. An order that expires with an auction goes first."""
        model = self.model
        if self._judged_ns is None:
            self._judged_ns = until_ns
        if until_ns != model.now_ns:
            self._still = model.nbbo()
        opening, closing = (model.midnight_ns + times[1] for times in TIMES.values())
        while True:
            times = [each for each in (opening, closing, self.reopens_ns) if each]
            due_ns = min((each for each in times if each > self._judged_ns), default=None)
            if due_ns is None or due_ns >= until_ns + inclusive:
                break
            self.finish()
            self.crosses = False
            model.now_ns = self._judged_ns = due_ns
            if self.listed and due_ns in (opening, closing) and not model.halted:
                self._hold("opening" if due_ns == opening else "closing")
            elif due_ns == opening:
                self._start_cross()
            if due_ns == self.reopens_ns:
                self._end_halt()
        if until_ns != model.now_ns:
            self.finish()
        model.now_ns = until_ns

    def fill(self, order, report):
        require(report.price == self._price, "an auction's price")
        require(self._owed.get(order, 0) >= report.size, "an auction's allocation")
        self._owed[order] -= report.size

    def finish(self):
        """Something else has happened, so any auction is over."""
        require(not any(self._owed.values()), "an auction fills all that it owes")
        self._owed, self.model.closing = {}, False

    def cross(self, order, price):
        require(self.crosses and price == self._midpoint(), "the price of a cross")
        self._cross_price = price
        first = min(self._accepting(order.sign), key=lambda other: other.stamp, default=None)
        require(order is first, "the cross takes orders that accept it, in time order")

    def leave_queue(self):
        if self.crosses and self._midpoint():
            require(not (self._accepting(1) and self._accepting(-1)), "queued orders cross first")
        self.crosses = False

    def check_entry(self, order):
        cut_off_ns, held_ns = self._times(order)
        now_ns = self.model.now_ns
        in_time = cut_off_ns <= now_ns < held_ns if order.how.late else now_ns < cut_off_ns
        require(self.listed and in_time, "an auction order is in time for an auction")

    def check_change(self, order):
        cut_off_ns, held_ns = self._times(order)
        stands = order.how.late or cut_off_ns <= self.model.now_ns < held_ns
        require(not stands, "a change after the cut-off")

    def check_at_rest(self, events):
        """With no orders an engine sleeps through an auction, so an empty one may go unsaid."""
        self.finish()
        self.crosses = False
        model, summaries, self._summaries = self.model, self._summaries, []
        told = [(e.auction, e.price, e.shares) for e in events if isinstance(e, AuctionSummary)]
        require([each for each in told if each[2]] == summaries, "the feed's auction summaries")
        for order in model.orders.values():
            if order.for_auction and model.now_ns >= self._times(order)[1]:
                waits = order.how.time_in_force == "on_open" and model.halted
                require(waits, "an auction order outlives its auction")

    def _times(self, order):
        return [self.model.midnight_ns + each for each in TIMES[order.how.time_in_force]]

    def _is_trading(self):
        return self.model.phase() not in ("closed", "accepting")

    def _end_halt(self):
        model = self.model
        if not (model.quoting and self._is_trading()):
            self._start_cross()
        elif not self._hold("halt"):
            self.reopens_ns = model.now_ns + 5 * MINUTE
            return
        model.halted, model.quoting, self.reopens_ns = False, False, None

    def _hold(self, auction):
        """False if a halt auction is put off."""
        model, nbbo = self.model, self.model.nbbo()
        if None in nbbo.values() or crossed(nbbo):
            tie_breaker = model.last_sale or self.prev_close
        else:
            tie_breaker = (nbbo[1] + nbbo[-1] + 1) // 2
        parts = [
            (order, limit_of(model, order, nbbo), *part)
            for order in model.orders.values()
            if self._joins(order, auction)
            for part in _parts(order)
        ]
        price, shares = best_price(parts, tie_breaker)
        parts.sort(key=lambda p: (-p[0].sign * p[1] if p[1] else -(10**18), p[2], p[0].stamp))
        owed = {}
        for sign in (1, -1):
            left = shares
            for order, limit, _, size in (part for part in parts if part[0].sign == sign):
                if auction == "halt" and limit is None and left < size:
                    return False
                owed[order] = owed.get(order, 0) + min(left, size)
                left -= min(left, size)
        self._owed, self._price, model.closing = owed, price, auction == "closing"
        self._summaries += [(auction, price, shares)] * bool(shares)
        self.held.append((auction, shares))
        return True

    def _joins(self, order, auction):
        model = self.model
        if order.for_auction:
            missed = auction == "halt" and model.now_ns >= self._times(order)[1]
            if order.how.time_in_force == "on_close":
                return auction == "closing"
            return auction == "opening" or missed
        if order.minimum:
            return False
        if order.status == "queued":
            return not order.pegged and not model.too_soon(order)
        if order.pegged and (auction == "halt" or model.idle(order, self._still)):
            return False
        return order.status == "resting"

    def _start_cross(self):
        self.crosses = self.model.options or self.model.year == 2026
        self._cross_price = None

    def _midpoint(self):
        """The cross's price, fixed by its first trade. None if there can be no cross."""
        model, nbbo = self.model, self.model.nbbo()
        if self._cross_price or None in nbbo.values() or crossed(nbbo):
            return self._cross_price
        step = 100 if model.options else 1
        price = min(-((nbbo[1] + nbbo[-1]) // (-2 * step)) * step, nbbo[-1])
        return None if any(beyond(s, price, band) for s, band in model.bands.items()) else price

    def _accepting(self, sign):
        model, price, nbbo = self.model, self._midpoint(), self.model.nbbo()
        return [
            order
            for order in model.orders.values()
            if order.status == "queued" and order.sign == sign and not model.waits(order)
            if not order.pegged and not order.minimum
            if not beyond(sign, price, limit_of(model, order, nbbo))
        ]


def _parts(order):
    if order.hidden and not order.for_auction:
        return [(HIDDEN, order.leaves)]
    shown = order.shown if order.status == "resting" else order.first_display() or order.leaves
    return [(SHOWN, shown), (RESERVE, order.leaves - shown)]
