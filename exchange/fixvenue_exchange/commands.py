"""Everything that can change a book. Prices are positive integers of $0.0001, with 0 for none.

The two commands on the order path are written out by hand: compiled, that constructs several
times faster than a dataclass does.
"""

from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.listing import Listing
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import OrderType, Side, Terms

WHOLE: Final = 1_000_000  # a fill ratio of 1, in parts per million


class Command:
    __slots__ = ()


class Enter(Command):
    __slots__ = ("order_id", "terms")

    def __init__(self, order_id: int, terms: Terms) -> None:
        self.order_id = order_id
        self.terms = terms


class Cancel(Command):
    """`request` is returned on the answer. Without one this is a cancel that nobody asked for."""

    __slots__ = ("order_id", "request", "reason")

    def __init__(self, order_id: int, request: str, reason: Reason) -> None:
        self.order_id = order_id
        self.request = request
        self.reason = reason


@dataclass
class Replace(Command):
    """A term left as None is kept."""

    order_id: int
    request: str
    side: Side | None = None
    type: OrderType | None = None
    quantity: int | None = None
    limit: int | None = None
    stop: int | None = None
    max_floor: int | None = None
    cancel_if_refused: bool = False


@dataclass
class AmendFill(Command):
    """Takes a busted or corrected fill out of an open order's totals."""

    order_id: int
    size: int
    notional: int


@dataclass
class AwayQuote(Command):
    venue: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int


@dataclass
class AwayTrade(Command):
    venue: str
    price: int
    size: int
    conditions: str = ""


@dataclass
class AwayVenue(Command):
    """How one away venue treats what is routed to it."""

    name: str
    latency_ms: int = 0
    fill_ppm: int = WHOLE
    accessible: bool = True
    self_help: bool = False


@dataclass
class SetBands(Command):
    lower: int
    upper: int


@dataclass
class SetRestriction(Command):
    active: bool


@dataclass
class SetHalt(Command):
    halted: bool
    reason: Reason = Reason.HALT  # or BAND_PAUSE, CIRCUIT_BREAKER


@dataclass
class Relist(Command):
    listing: Listing


@dataclass
class Tick(Command):
    """Nothing but the passing of time, which every batch of commands brings with it."""
