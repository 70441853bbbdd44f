"""What an order's owner learns. Prices are positive integers of $0.0001, with 0 for none.

Every change to an order comes out as a report, so the reports are also its history, and tell the
store which orders to save. Nothing changes a report once it has left its engine.
"""

from enum import StrEnum

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.events import MarketState
from fixvenue_exchange.order import Child
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Terms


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
    AUCTION = "auction"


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


class FillAmended(Report):
    """A bust or correction has taken effect: every later report has the new totals."""

    __slots__ = ("amendment",)

    def __init__(self, amendment: AmendFill, time_ns: int, market: MarketState) -> None:
        self.order_id = amendment.order_id
        self.reason = Reason.TRADE_CORRECTED if amendment.price else Reason.TRADE_BUSTED
        self.time_ns = time_ns
        self.market = market
        self.amendment = amendment


class OrderUpdate(Report):
    """A step in an order's life, with its terms and totals just after it."""

    __slots__ = ("kind", "terms", "leaves", "filled", "notional", "request", "ahead")

    def __init__(
        self,
        order_id: int,
        kind: Kind,
        reason: Reason,
        time_ns: int,
        market: MarketState,
        terms: Terms,
        leaves: int,
        filled: int,
        notional: int,
    ) -> None:
        self.order_id = order_id
        self.kind = kind
        self.reason = reason
        self.time_ns = time_ns
        self.market = market
        self.terms = terms
        self.leaves = leaves
        self.filled = filled
        self.notional = notional
        self.request = ""  # the cancel or replace that this answers
        self.ahead = 0  # if it has just joined a queue, the displayed shares in front of it


class Rejected(OrderUpdate):
    __slots__ = ("detail",)

    def __init__(
        self,
        order_id: int,
        reason: Reason,
        time_ns: int,
        market: MarketState,
        terms: Terms,
        detail: str,
    ) -> None:
        super().__init__(order_id, Kind.REJECTED, reason, time_ns, market, terms, 0, 0, 0)
        self.detail = detail


class Fill(OrderUpdate):
    __slots__ = ("venue", "price", "size", "execution_id", "liquidity", "contra")

    def __init__(
        self,
        order_id: int,
        reason: Reason,
        time_ns: int,
        market: MarketState,
        terms: Terms,
        leaves: int,
        filled: int,
        notional: int,
        venue: str,
        price: int,
        size: int,
        execution_id: int,
        liquidity: Liquidity,
        contra: str,
    ) -> None:
        super().__init__(
            order_id, Kind.FILLED, reason, time_ns, market, terms, leaves, filled, notional
        )
        self.venue = venue
        self.price = price
        self.size = size
        self.execution_id = execution_id
        self.liquidity = liquidity
        self.contra = contra  # who took the other side, if that was the simulated market


class Placed(OrderUpdate):
    """The order was posted, re-priced or refilled. A ranked price of 0 means suspended."""

    __slots__ = ("ranked", "display", "shown", "feed_id", "was_ranked", "was_display")

    def __init__(
        self, update: OrderUpdate, ranked: int, display: int, shown: int, feed_id: int
    ) -> None:
        super().__init__(
            update.order_id, update.kind, update.reason, update.time_ns, update.market,
            update.terms, update.leaves, update.filled, update.notional,
        )  # fmt: skip
        self.ranked = ranked
        self.display = display
        self.shown = shown
        self.feed_id = feed_id
        self.was_ranked = 0
        self.was_display = 0


class Routed(OrderUpdate):
    """A child was sent, or came back with shares unfilled."""

    __slots__ = ("child",)

    def __init__(self, update: OrderUpdate, child: Child) -> None:
        super().__init__(
            update.order_id, update.kind, update.reason, update.time_ns, update.market,
            update.terms, update.leaves, update.filled, update.notional,
        )  # fmt: skip
        self.child = child
