"""An open order, as the engine holds it. Its prices are signed (see `exchange.prices`)."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Final

from fixvenue_exchange.commands import Cancel, Replace
from fixvenue_exchange.prices import ABSENT, UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import OrderType, Side, Terms

# The priority classes at one price, best first (Rule 11.12).
DISPLAYED: Final = 0
HIDDEN: Final = 1
HIDDEN_PEG: Final = 2
MIDPOINT: Final = 3
RESERVE: Final = 4


class State(StrEnum):
    INCOMING = "incoming"  # trading or routing right now, or about to
    RESTING = "resting"
    ROUTED = "routed"  # off the book until its children return
    SUSPENDED = "suspended"  # a peg with nothing to peg to
    UNELECTED = "stopped"  # a stop that no sale has elected; the API shows this value
    QUEUED = "queued"  # waiting for its session, an auction, or the end of a halt
    DONE = "done"


@dataclass(frozen=True)
class Child:
    """Shares sent to an away venue. What they fill is fixed when they are sent."""

    venue: str
    price: int
    size: int
    filled: int
    due_ns: int


@dataclass
class PendingRoute:
    """The children that are still out, and what must wait for them."""

    children: list[Child]
    request: Cancel | Replace | None = None
    pending_cancel_reason: Reason | None = None  # a cancel that nobody asked for, such as a halt's


class Order:
    __slots__ = (
        "id",
        "terms",
        "handling",
        "sign",
        "state",
        "stamp",
        "leaves",
        "filled",
        "notional",
        "at_market",
        "hidden",
        "minimum",
        "cap",
        "collar",
        "follows_band",
        "swept",
        "ranked",
        "display",
        "shown",
        "idle",
        "moving",
        "pending_route",
        "feed_id",
        "feed_size",
        "feed_price",
        "feed_stamp",
    )

    def __init__(self, order_id: int, terms: Terms, stamp: int) -> None:
        self.id = order_id
        self.terms = terms
        self.handling = terms.handling
        self.sign = 1 if terms.side is Side.BUY else -1
        self.state = State.INCOMING
        self.stamp = stamp  # its time priority
        self.leaves = terms.quantity
        self.filled = 0
        self.notional = 0
        self.at_market = False
        self.hidden = False
        self.minimum = 0
        self.cap = UNBOUNDED  # its limit; lowered for good when it may not move back up
        self.collar = UNBOUNDED
        self.follows_band = False
        self.swept = ABSENT  # for an ISO, the away quote that its sender said was cleared
        self.ranked = ABSENT  # the price at which it trades
        self.display = ABSENT  # the price at which it is shown
        self.shown = 0
        self.idle = False  # a midpoint peg that may not trade for now
        self.moving = False  # just re-priced, and not yet shown at its new price
        self.pending_route: PendingRoute | None = None
        # What the feed last said of it.
        self.feed_id = order_id
        self.feed_size = 0
        self.feed_price = ABSENT
        self.feed_stamp = 0
        self.start_afresh()

    def start_afresh(self) -> None:
        """Reads its terms as a new order would, forgetting where it has been re-priced to."""
        terms, handling = self.terms, self.handling
        self.at_market = terms.type is OrderType.MARKET or terms.type is OrderType.STOP
        if not self.at_market:
            self.collar, self.follows_band = UNBOUNDED, False
        self.hidden = handling.hidden and not self.at_market
        self.cap = self.sign * terms.limit if terms.limit else UNBOUNDED
        self.minimum = terms.minimum() if handling.min_quantity else 0

    def priority_class(self) -> int:
        """The class of all its size but the reserve."""
        if self.display == self.ranked:
            return DISPLAYED
        if not (self.hidden and self.handling.pegged):
            return HIDDEN
        return MIDPOINT if self.handling.midpoint else HIDDEN_PEG

    def front_size(self) -> int:
        return self.leaves if self.hidden else self.shown

    def opening_display(self) -> int:
        floor = self.terms.max_floor
        if self.hidden:
            return 0
        return floor if 0 < floor < self.leaves else self.leaves


def time_priority(order: Order) -> int:
    return order.stamp


def book_priority(order: Order) -> tuple[int, int, int]:
    """Sorts the orders of one side best first."""
    return -order.ranked, order.priority_class(), order.stamp
