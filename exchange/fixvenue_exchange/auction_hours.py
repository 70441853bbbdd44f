"""When the opening and closing auctions are, and which orders are in time for them."""

from dataclasses import dataclass
from datetime import date, time, timedelta
from enum import StrEnum
from functools import lru_cache
from typing import Final

from fixvenue_exchange.terms import TimeInForce
from fixvenue_exchange.timetable import SECOND, eastern_ns, to_datetime

QUOTING_NS: Final = 300 * SECOND  # before a halt auction, and each time that one is put off
UPDATE_NS: Final = 5 * SECOND
_LAST_MINUTE_NS: Final = 60 * SECOND  # of the closing auction, with an update each second


class Auction(StrEnum):
    OPENING = "opening"
    CLOSING = "closing"
    HALT = "halt"


@dataclass(frozen=True)
class AuctionTimes:
    auction: Auction
    early_update_ns: int  # the first, where updates do not wait for the cut-off
    cut_off_ns: int  # from here on only late orders are accepted, and none may be cancelled
    held_ns: int

    def next_after(self, now_ns: int, more_updates: bool) -> int:
        """The next update, or the auction itself."""
        first_ns = self.early_update_ns if more_updates else self.cut_off_ns
        if now_ns < first_ns:
            return first_ns
        hurries = self.auction is Auction.CLOSING and now_ns >= self.held_ns - _LAST_MINUTE_NS
        step_ns = SECOND if hurries and more_updates else UPDATE_NS
        return now_ns - now_ns % step_ns + step_ns


def times_for(time_in_force: TimeInForce, now_ns: int) -> AuctionTimes:
    """Today's auction for an order on open or on close. It may be over."""
    opening, closing = _auctions_on(to_datetime(now_ns).date())
    return opening if time_in_force is TimeInForce.ON_OPEN else closing


def next_auction(now_ns: int) -> AuctionTimes:
    today = to_datetime(now_ns).date()
    for times in _auctions_on(today):
        if now_ns < times.held_ns:
            return times
    return _auctions_on(today + timedelta(days=1))[0]


@lru_cache(maxsize=8)
def _auctions_on(day: date) -> tuple[AuctionTimes, AuctionTimes]:
    opening = [eastern_ns(day, at) for at in (time(8), time(9, 28), time(9, 30))]
    closing = [eastern_ns(day, at) for at in (time(15), time(15, 55), time(16))]
    return AuctionTimes(Auction.OPENING, *opening), AuctionTimes(Auction.CLOSING, *closing)
