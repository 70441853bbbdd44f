"""What the public may learn about a symbol: the displayed book, trades and the market's state.

Prices are positive integers of $0.0001, with 0 for none. What only an order's owner may learn is
in `reports.py`.
"""

from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.timetable import Phase


class Event:
    __slots__ = ()


class Added(Event):
    """Displayed size joins the back of the queue at its price. A deleted id may be added again."""

    __slots__ = ("feed_id", "buy", "size", "price", "attribution")

    def __init__(
        self, feed_id: int, buy: bool, size: int, price: int, attribution: str = ""
    ) -> None:
        self.feed_id = feed_id
        self.buy = buy
        self.size = size
        self.price = price
        self.attribution = attribution


class Reduced(Event):
    """`size` is cancelled; the rest keeps its place."""

    __slots__ = ("feed_id", "size")

    def __init__(self, feed_id: int, size: int) -> None:
        self.feed_id = feed_id
        self.size = size


class Modified(Event):
    """The order now shows this size and price, at the back of the queue."""

    __slots__ = ("feed_id", "size", "price")

    def __init__(self, feed_id: int, size: int, price: int) -> None:
        self.feed_id = feed_id
        self.size = size
        self.price = price


class Deleted(Event):
    __slots__ = ("feed_id",)

    def __init__(self, feed_id: int) -> None:
        self.feed_id = feed_id


class Trade(Event):
    """A trade on any venue.

    `execution_id` is 0 for another venue's own trade, which is on the tape but not on this venue's
    feed. `feed_id` is 0 unless displayed size traded here; then `display_price` is where it was
    shown and `remaining` is what it still shows. At 0 it leaves the book with no `Deleted`.
    """

    __slots__ = (
        "venue",
        "price",
        "size",
        "execution_id",
        "conditions",
        "last_sale",
        "feed_id",
        "display_price",
        "remaining",
    )

    def __init__(self, venue: str, price: int, size: int, execution_id: int) -> None:
        self.venue = venue
        self.price = price
        self.size = size
        self.execution_id = execution_id
        self.conditions = ""
        self.last_sale = False
        self.feed_id = 0
        self.display_price = 0
        self.remaining = 0


@dataclass
class AuctionUpdate(Event):
    """How an auction stands. The shares are those of waiting orders that accept `reference`."""

    auction: Auction
    reference: int  # the auction's price, were it held to the NBBO
    buy_shares: int
    sell_shares: int
    indicative: int  # its price, were it held now; 0 if nothing would trade
    auction_only: int  # and its price without the continuous book


@dataclass
class AuctionSummary(Event):
    """If nothing traded, `price` is the tie-breaker."""

    auction: Auction
    price: int
    shares: int


class MarketState(Event):
    """The NBBO and the trading state. It is published whenever any part of it changes."""

    __slots__ = ("bid", "ask", "lower", "upper", "restricted", "halted", "phase", "quoting")

    def __init__(
        self,
        bid: int,
        ask: int,
        lower: int,
        upper: int,
        restricted: bool,
        halted: bool,
        phase: Phase,
        quoting: bool = False,
    ) -> None:
        self.bid = bid
        self.ask = ask
        self.lower = lower
        self.upper = upper
        self.restricted = restricted
        self.halted = halted
        self.phase = phase
        self.quoting = quoting  # still halted, and taking orders for a halt auction


NO_MARKET: Final = MarketState(0, 0, 0, 0, False, False, Phase.CLOSED)  # where none was consulted
