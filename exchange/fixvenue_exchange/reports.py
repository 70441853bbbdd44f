"""What an order's owner learns. Prices are positive integers of $0.0001, with 0 for none.

Every change to an order comes out as a report, so the reports are also its history, and tell the
store which orders to save.
"""

from enum import StrEnum

from fixvenue_exchange.events import MarketState
from fixvenue_exchange.order import Child, Order
from fixvenue_exchange.prices import unsigned
from fixvenue_exchange.reasons import Reason


class Kind(StrEnum):
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    FILLED = "filled"
    CANCELLED = "cancelled"
    REPLACED = "replaced"
    PENDING_CANCEL = "pending_cancel"
    PENDING_REPLACE = "pending_replace"
    DECREMENTED = "decremented"
    ELECTED = "elected"
    POSTED = "posted"
    REPRICED = "repriced"
    REFILLED = "refilled"
    ROUTED = "routed"
    RETURNED = "returned"  # a child came back with shares unfilled
    NOTED = "noted"  # nothing to tell but the reason


class Liquidity(StrEnum):
    ADDED = "added"
    REMOVED = "removed"
    ROUTED = "routed"


class Report:
    __slots__ = ("order_id", "reason", "time_ns", "market")

    order_id: int
    reason: Reason
    time_ns: int
    market: MarketState


class CancelRejected(Report):
    """A cancel or replace that left the order as it was. `detail` is a `Violation`'s."""

    __slots__ = ("request", "replace", "detail")

    def __init__(
        self,
        order_id: int,
        request: str,
        replace: bool,
        reason: Reason,
        detail: str,
        time_ns: int,
        market: MarketState,
    ) -> None:
        self.order_id = order_id
        self.request = request
        self.replace = replace
        self.reason = reason
        self.detail = detail
        self.time_ns = time_ns
        self.market = market


class OrderUpdate(Report):
    """A step in an order's life, with its terms and totals just after it."""

    __slots__ = ("kind", "terms", "leaves", "filled", "notional", "request", "ahead")

    def __init__(
        self, kind: Kind, reason: Reason, order: Order, time_ns: int, market: MarketState
    ) -> None:
        self.order_id = order.id
        self.kind = kind
        self.reason = reason
        self.time_ns = time_ns
        self.market = market
        self.terms = order.terms
        self.leaves = order.leaves
        self.filled = order.filled
        self.notional = order.notional
        self.request = ""  # the cancel or replace that this answers
        self.ahead = 0  # if it has just joined a queue, the displayed shares in front of it


class Rejected(OrderUpdate):
    __slots__ = ("detail",)

    def __init__(
        self, reason: Reason, detail: str, order: Order, time_ns: int, market: MarketState
    ) -> None:
        super().__init__(Kind.REJECTED, reason, order, time_ns, market)
        self.leaves = 0
        self.detail = detail


class Fill(OrderUpdate):
    __slots__ = (
        "venue",
        "price",
        "size",
        "execution_id",
        "liquidity",
        "contra",
        "busted",
        "amended_price",
    )

    def __init__(
        self,
        reason: Reason,
        order: Order,
        time_ns: int,
        market: MarketState,
        venue: str,
        price: int,
        size: int,
        execution_id: int,
        liquidity: Liquidity,
        contra: str,
    ) -> None:
        super().__init__(Kind.FILLED, reason, order, time_ns, market)
        self.venue = venue
        self.price = price
        self.size = size
        self.execution_id = execution_id
        self.liquidity = liquidity
        self.contra = contra  # who took the other side, if that was the simulated market
        self.busted = False
        self.amended_price = 0


class Placed(OrderUpdate):
    """The order was posted, re-priced or refilled. A ranked price of 0 means suspended."""

    __slots__ = ("ranked", "display", "shown", "feed_id", "was_ranked", "was_display")

    def __init__(
        self, kind: Kind, reason: Reason, order: Order, time_ns: int, market: MarketState
    ) -> None:
        super().__init__(kind, reason, order, time_ns, market)
        self.ranked = unsigned(order.ranked)
        self.display = unsigned(order.display)
        self.shown = order.shown
        self.feed_id = order.feed_id
        self.was_ranked = 0
        self.was_display = 0


class Routed(OrderUpdate):
    """A child was sent, or came back with shares unfilled."""

    __slots__ = ("child",)

    def __init__(
        self, kind: Kind, order: Order, time_ns: int, market: MarketState, child: Child
    ) -> None:
        super().__init__(kind, Reason.ROUTED, order, time_ns, market)
        self.child = child
