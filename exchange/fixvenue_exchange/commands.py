"""Everything that can change a book. Prices are positive integers of $0.0001, with 0 for none.

The commands on the order path are written out by hand: compiled, that constructs several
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
        self.order_id: Final = order_id
        self.terms: Final = terms


class Cancel(Command):
    """`request` is returned on the answer. Without one this is a cancel that nobody asked for."""

    __slots__ = ("order_id", "request", "reason")

    def __init__(self, order_id: int, request: str, reason: Reason) -> None:
        self.order_id: Final = order_id
        self.request: Final = request
        self.reason: Final = reason


class Replace(Command):
    """A term left as None is kept."""

    __slots__ = ("order_id", "request", "side", "type", "quantity", "limit", "stop", "max_floor",
                 "cancel_if_refused")  # fmt: skip

    def __init__(
        self,
        order_id: int,
        request: str,
        side: Side | None = None,
        type: OrderType | None = None,
        quantity: int | None = None,
        limit: int | None = None,
        stop: int | None = None,
        max_floor: int | None = None,
        cancel_if_refused: bool = False,
    ) -> None:
        self.order_id: Final = order_id
        self.request: Final = request
        self.side: Final = side
        self.type: Final = type
        self.quantity: Final = quantity
        self.limit: Final = limit
        self.stop: Final = stop
        self.max_floor: Final = max_floor
        self.cancel_if_refused: Final = cancel_if_refused


@dataclass(frozen=True)
class AmendFill(Command):
    """Corrects one side of a trade to `price`, or with 0 busts it."""

    order_id: int
    execution_id: int
    size: int
    was_price: int
    price: int

    @property
    def busted_size(self) -> int:
        return 0 if self.price else self.size

    @property
    def lost_notional(self) -> int:
        return self.size * (self.was_price - self.price)


@dataclass(frozen=True)
class FillOrder(Command):
    """Fills an order against nobody. The feed sees its shares go, and no trade."""

    order_id: int
    size: int
    price: int
    execution_id: int
    contra: str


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
    quoting: bool = False  # its end is known, so a listed symbol quotes for its auction at once


@dataclass
class Relist(Command):
    listing: Listing


@dataclass
class Tick(Command):
    """Nothing but the passing of time, which every batch of commands brings with it."""
