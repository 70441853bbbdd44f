"""What a member asks for. Terms are values: nothing changes them once they are made."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Final

MAX_QUANTITY: Final = 999_999


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short_exempt"


class OrderType(StrEnum):
    MARKET = "market"
    LIMIT = "limit"
    STOP = "stop"
    STOP_LIMIT = "stop_limit"
    PEGGED = "pegged"


class TimeInForce(StrEnum):
    DAY = "day"
    GTC = "gtc"
    IOC = "ioc"
    FOK = "fok"
    GTX = "gtx"
    GTD = "gtd"
    REGULAR_HOURS = "regular_hours"
    ON_OPEN = "on_open"
    ON_CLOSE = "on_close"
    # Day, GTX and GTD, without the early session
    PRE = "pre"
    PTX = "ptx"
    PTD = "ptd"


class Peg(StrEnum):
    NONE = "none"
    PRIMARY = "primary"
    MARKET = "market"
    MIDPOINT = "midpoint"
    MIDPOINT_NOT_LOCKED = "midpoint_not_locked"
    ALTERNATE_MIDPOINT = "alternate_midpoint"  # at most a tick better than its side of the NBBO


class Routing(StrEnum):
    ROUTABLE = "routable"
    BOOK_ONLY = "book_only"
    POST_ONLY = "post_only"
    PARTIAL_POST_ONLY = "partial_post_only"
    AGGRESSIVE = "aggressive"
    SUPER_AGGRESSIVE = "super_aggressive"
    SUPER_AGGRESSIVE_ODD_LOT = "super_aggressive_odd_lot"
    NON_DISPLAYED_SWAP = "non_displayed_swap"


class Display(StrEnum):
    SLIDE = "slide"
    SLIDE_MULTIPLE = "slide_multiple"
    SLIDE_LOCK_ONLY = "slide_lock_only"
    ADJUST = "adjust"
    ADJUST_MULTIPLE = "adjust_multiple"
    CANCEL_BACK = "cancel_back"
    HIDDEN = "hidden"
    HIDDEN_CANCEL_BACK = "hidden_cancel_back"
    DISPLAYED_PEG = "displayed_peg"
    NO_RESCRAPE = "no_rescrape"  # an IOC that does not try this book again after its last route


class Prevention(StrEnum):
    """What an incoming order does instead of trading with its own firm."""

    NONE = "none"
    CANCEL_NEWEST = "cancel_newest"
    CANCEL_OLDEST = "cancel_oldest"
    CANCEL_BOTH = "cancel_both"
    CANCEL_SMALLER = "cancel_smaller"
    DECREMENT = "decrement"
    DECREMENT_LEAVES = "decrement_leaves"  # the order's quantity stays as it was


@dataclass
class Handling:
    """The terms that no replace can change. Orders that ask for the same share one instance."""

    time_in_force: TimeInForce = TimeInForce.DAY
    expire_ns: int = 0
    peg: Peg = Peg.NONE
    peg_offset: int = 0
    display: Display = Display.SLIDE
    display_range: int = 0
    min_quantity: int = 0
    routing: Routing = Routing.ROUTABLE
    max_remove_pct: int = 0
    destination: str = ""  # the only venue that a directed order may route to
    iso: bool = False
    prevention: Prevention = Prevention.NONE
    prevention_level: str = ""
    prevention_group: str = ""
    firm: str = ""
    mpid: str = ""  # if it is not the firm's name
    risk_group: str = ""
    survives_halt: bool = False
    late: bool = False  # for an auction whose cut-off has passed
    strategy: str = ""  # one of the profile's, if it may not route to every venue
    attribution: str = ""  # the name that the feed shows with it
    simulated: str = ""  # for an order of the simulated market, who the other side is told sent it

    # What follows from the above, worked out once.
    pegged: bool = field(init=False, repr=False)
    midpoint: bool = field(init=False, repr=False)
    hidden: bool = field(init=False, repr=False)
    immediate: bool = field(init=False, repr=False)
    for_auction: bool = field(init=False, repr=False)
    directed_iso: bool = field(init=False, repr=False)
    decrements: bool = field(init=False, repr=False)
    reroutes: bool = field(init=False, repr=False)
    book_only: bool = field(init=False, repr=False)
    posts_only: bool = field(init=False, repr=False)
    cancels_back: bool = field(init=False, repr=False)
    adjusts: bool = field(init=False, repr=False)
    moves_again: bool = field(init=False, repr=False)

    def __post_init__(self) -> None:
        display, routing = self.display, self.routing
        self.pegged = self.peg is not Peg.NONE
        self.midpoint = self.peg in (Peg.MIDPOINT, Peg.MIDPOINT_NOT_LOCKED, Peg.ALTERNATE_MIDPOINT)
        self.hidden = display in (Display.HIDDEN, Display.HIDDEN_CANCEL_BACK) or (
            self.pegged and display is not Display.DISPLAYED_PEG
        )
        self.immediate = self.time_in_force in (TimeInForce.IOC, TimeInForce.FOK)
        self.for_auction = self.time_in_force in (TimeInForce.ON_OPEN, TimeInForce.ON_CLOSE)
        self.directed_iso = self.iso and self.destination != ""
        self.decrements = self.prevention in (Prevention.DECREMENT, Prevention.DECREMENT_LEAVES)
        self.reroutes = routing in (
            Routing.AGGRESSIVE,
            Routing.SUPER_AGGRESSIVE,
            Routing.SUPER_AGGRESSIVE_ODD_LOT,
        )
        self.posts_only = routing in (Routing.POST_ONLY, Routing.PARTIAL_POST_ONLY)
        self.book_only = (
            routing in (Routing.BOOK_ONLY, Routing.NON_DISPLAYED_SWAP)
            or self.posts_only
            or self.pegged
            or (self.iso and not self.directed_iso)
        )
        self.cancels_back = display in (Display.CANCEL_BACK, Display.HIDDEN_CANCEL_BACK)
        self.adjusts = display in (Display.ADJUST, Display.ADJUST_MULTIPLE)
        self.moves_again = self.pegged or display in (
            Display.SLIDE_MULTIPLE,
            Display.ADJUST_MULTIPLE,
        )


class Terms:
    """An order as asked for. A price or MaxFloor of 0 is none."""

    __slots__ = ("side", "type", "quantity", "limit", "stop", "max_floor", "handling")

    def __init__(
        self,
        side: Side,
        type: OrderType,
        quantity: int,
        limit: int,
        stop: int,
        max_floor: int,
        handling: Handling,
    ) -> None:
        self.side: Final = side
        self.type: Final = type
        self.quantity: Final = quantity
        self.limit: Final = limit
        self.stop: Final = stop
        self.max_floor: Final = max_floor
        self.handling: Final = handling

    def with_quantity(self, quantity: int) -> "Terms":
        return Terms(
            self.side, self.type, quantity, self.limit, self.stop, self.max_floor, self.handling
        )

    def minimum(self) -> int:
        """MinQty, on the kinds of order for which it counts (Rule 11.9(c)(5))."""
        handling = self.handling
        counts = (
            handling.book_only
            and self.type is not OrderType.MARKET
            and self.type is not OrderType.STOP
            and (handling.hidden or handling.time_in_force is TimeInForce.IOC)
        )
        return handling.min_quantity if counts else 0
