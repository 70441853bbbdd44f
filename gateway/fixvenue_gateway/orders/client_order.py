"""The gateway's record of an order: whose it is, what it is called, and what has happened to it.

It outlives the order for a while, so that a late cancel is told "too late" and not "unknown", and
so that the order's history can still be read.
"""

from enum import StrEnum, auto
from typing import Final

from fixvenue_exchange.events import NO_MARKET
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import CancelRejected, Fill, Kind, OrderUpdate, Report
from fixvenue_exchange.terms import Terms

HISTORY_LIMIT: Final = 100  # steps kept for one order: its first, and its latest
EARLIER_IDS_LIMIT: Final = 20  # superseded ClOrdIDs that still find an order


class Status(StrEnum):
    PENDING_NEW = auto()  # until its engine has answered
    UNACKNOWLEDGED = auto()  # a response rule is keeping the answer back
    NEW = auto()
    PARTIALLY_FILLED = auto()
    FILLED = auto()
    CANCELLED = auto()
    PENDING_CANCEL = auto()
    PENDING_REPLACE = auto()
    REJECTED = auto()


class Echo:
    """Fields that a protocol gives back on its reports. The order manager only keeps them.

    Orders with the same fields share one.
    """

    __slots__ = ("fields", "texts")

    def __init__(self, fields: dict[int, str]) -> None:
        self.fields: Final = fields  # by the protocol's own numbers
        self.texts: Final[list[str | None]] = [None] * 4  # the protocol's, one for each dialect


class PendingRequest:
    """A cancel or replace that the engine has yet to answer for good."""

    __slots__ = ("cl_ord_id", "renames", "reply_to")

    def __init__(self, cl_ord_id: str, renames: bool, reply_to: Echo | None) -> None:
        self.cl_ord_id = cl_ord_id
        self.renames = renames  # it is a replace, whose ClOrdID is taken meanwhile
        self.reply_to = reply_to


class Booking:
    """How a fill is known to the client."""

    __slots__ = ("fill", "cl_ord_id", "price", "correction_ids")

    def __init__(self, fill: Fill, cl_ord_id: str) -> None:
        self.fill = fill
        self.cl_ord_id = cl_ord_id
        self.price = fill.price  # 0 once it is busted
        self.correction_ids: list[str] = []  # ExecIDs, oldest first


class Remark(Report):
    """A step of an order's history that its owner is not told of."""

    __slots__ = ("text",)

    def __init__(self, order_id: int, time_ns: int, text: str) -> None:
        self.order_id = order_id
        self.reason = Reason.SCRIPTED
        self.time_ns = time_ns
        self.market = NO_MARKET
        self.text = text


class OrderHistory:
    """What only some orders need. One that simply rests does without it."""

    __slots__ = ("steps", "forgotten", "earlier_ids", "as_sent", "bookings", "cancel_text")

    def __init__(self, first: Report) -> None:
        self.steps = [first]
        self.forgotten = 0
        self.earlier_ids: list[str] | None = None
        self.as_sent: Echo | None = None  # the client's own fields, if it reached no engine
        self.bookings: dict[int, Booking] | None = None  # by execution id; made when needed
        self.cancel_text = ""  # what a response rule gave as its reason


class Owner:
    """The part of a member that its orders need: its name, and its orders by ClOrdID."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.orders: dict[str, ClientOrder] = {}  # superseded ClOrdIDs too
        self.open_count = 0


class ClientOrder:
    __slots__ = ("order_id", "owner", "cl_ord_id", "symbol", "terms", "naming", "instructions",
                 "reply_to", "status", "done", "pending", "last", "rule", "_history")  # fmt: skip

    last: OrderUpdate  # there from the engine's first answer on

    def __init__(
        self,
        order_id: int,
        owner: Owner,
        cl_ord_id: str,
        symbol: str,
        terms: Terms,
        naming: Echo,
        instructions: Echo,
        reply_to: Echo | None,
    ) -> None:
        self.order_id = order_id
        self.owner = owner
        self.cl_ord_id = cl_ord_id
        self.symbol = symbol
        self.terms = terms  # the latest
        self.naming = naming
        self.instructions = instructions
        self.reply_to = reply_to
        self.status = Status.PENDING_NEW
        self.done = False
        self.pending: list[PendingRequest] | None = None
        self.rule = ""  # the response rule that keeps it from its engine, if one does
        self._history: OrderHistory | None = None

    @property
    def history(self) -> OrderHistory:
        history = self._history
        if history is None:
            history = self._history = OrderHistory(self.last)
        return history

    def steps(self) -> list[Report]:
        if self.status is Status.PENDING_NEW:
            return []
        return [self.last] if self._history is None else self._history.steps

    def earlier_ids(self) -> list[str]:
        return [] if self._history is None else self._history.earlier_ids or []

    def as_sent(self) -> Echo | None:
        return None if self._history is None else self._history.as_sent

    def working_status(self) -> Status:
        return Status.PARTIALLY_FILLED if self.last.filled else Status.NEW

    def stand_in_for_answer(self, time_ns: int) -> None:
        """While its unit is away, an order may still be pending after a barrier."""
        if self.status is Status.PENDING_NEW:
            self.last = OrderUpdate(
                self.order_id, Kind.NOTED, Reason.UNIT_AWAY, time_ns, NO_MARKET, self.terms,
                self.terms.quantity, 0, 0,
            )  # fmt: skip

    def note(self, report: Report) -> None:
        if self.status is Status.PENDING_NEW:  # its history begins with its engine's answer
            return
        history = self.history
        history.steps.append(report)
        if len(history.steps) > HISTORY_LIMIT:
            oldest = history.steps.pop(1)
            if history.bookings and isinstance(oldest, Fill):
                history.bookings.pop(oldest.execution_id, None)
            history.forgotten += 1

    def awaits_replace(self) -> bool:
        return self.pending is not None and any(request.renames for request in self.pending)

    def find_pending(self, cl_ord_id: str) -> PendingRequest | None:
        for request in self.pending or []:
            if request.cl_ord_id == cl_ord_id:
                return request
        return None

    def used_ids(self) -> list[str]:
        """Its ClOrdIDs but the latest, and that of the request which cancelled it."""
        if self.status is Status.CANCELLED and self.last.request:
            return [*self.earlier_ids(), self.last.request]
        return self.earlier_ids()

    def used_ns(self, cl_ord_id: str) -> int | None:
        """When a request about this order last bore that ClOrdID. None if none did."""
        steps = self.steps()
        for step in reversed(steps):
            if isinstance(step, OrderUpdate | CancelRejected) and step.request == cl_ord_id:
                return step.time_ns
        known = cl_ord_id == self.cl_ord_id or cl_ord_id in self.earlier_ids()
        return steps[0].time_ns if known and steps else None

    def booking(self, fill: Fill) -> Booking:
        history = self.history
        if history.bookings is None:
            history.bookings = {}
        return history.bookings.setdefault(fill.execution_id, Booking(fill, self.cl_ord_id))

    def find_booking(self, execution_id: int) -> Booking | None:
        history = self._history
        return history.bookings.get(execution_id) if history and history.bookings else None

    def rename(self, cl_ord_id: str) -> None:
        history = self.history
        for step in reversed(history.steps[:-1] if self.last.filled else []):
            if isinstance(step, Fill):
                self.booking(step)  # it keeps the name that it was reported under
            elif isinstance(step, OrderUpdate) and step.kind is Kind.REPLACED:
                break
        earlier = [name for name in self.earlier_ids() if name != cl_ord_id] + [self.cl_ord_id]
        if len(earlier) > EARLIER_IDS_LIMIT:
            self.drop_name(earlier.pop(0))
        history.earlier_ids = earlier
        self.cl_ord_id = cl_ord_id
        self.owner.orders[cl_ord_id] = self

    def drop_name(self, cl_ord_id: str) -> None:
        if self.owner.orders.get(cl_ord_id) is self:
            del self.owner.orders[cl_ord_id]
