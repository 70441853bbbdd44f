"""What a member has booked and has traded today, in the sums that Cboe's cutoffs use."""

from fixvenue_exchange.reports import OrderUpdate
from fixvenue_exchange.terms import Side
from fixvenue_exchange.timetable import to_datetime


class Exposure:
    def __init__(self) -> None:
        self.day = ""  # Eastern; the next two are for this day
        self.bought = 0
        self.sold = 0
        self._bid = 0
        self._offered = 0
        self._booked: dict[int, int] = {}  # by order id

    def gross(self) -> int:
        return self._bid + self._offered + self.bought + self.sold

    def net(self) -> int:
        return abs(self._bid + self.bought - self._offered - self.sold)

    def advance(self, time_ns: int) -> None:
        day = to_datetime(time_ns).date().isoformat()
        if day != self.day:
            self.day, self.bought, self.sold = day, 0, 0

    def note(self, update: OrderUpdate, traded: int) -> None:
        """`traded` is how much the value of the order's fills has changed. A bust lowers it."""
        booked = update.leaves * update.terms.limit
        change = booked - self._booked.pop(update.order_id, 0)
        if booked:
            self._booked[update.order_id] = booked
        if traded:
            self.advance(update.time_ns)
        if update.terms.side is Side.BUY:
            self._bid += change
            self.bought = max(self.bought + traded, 0)
        else:
            self._offered += change
            self.sold = max(self.sold + traded, 0)
