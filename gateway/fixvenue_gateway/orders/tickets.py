"""The gateway's record of each order: whose it is, what it is called, and what has happened to it.

A ticket outlives its order, for a while, so that a late cancel is told "too late" and not
"unknown", and so that the order's history can still be read.
"""

from collections import deque
from collections.abc import Callable
from typing import Final

from fixvenue_exchange.reports import CancelRejected, Fill, Kind, OrderUpdate, Report
from fixvenue_gateway.orders.instructions import Instructions
from fixvenue_gateway.orders.instruments import Instrument
from fixvenue_gateway.orders.throttle import Throttle
from fixvenue_gateway.session import Session

HISTORY_LIMIT: Final = 100  # steps kept for one order: its first, and its latest
EARLIER_IDS_LIMIT: Final = 20  # superseded ClOrdIDs that still find an order
STRAY_LIMIT: Final = 1000  # ClOrdIDs kept of a session's requests that named no order

# OrdStatus(39)
NEW: Final = "0"
PARTLY_FILLED: Final = "1"
FILLED: Final = "2"
CANCELLED: Final = "4"
REPLACED: Final = "5"
PENDING_CANCEL: Final = "6"
REJECTED: Final = "8"
PENDING_NEW: Final = "A"
PENDING_REPLACE: Final = "E"


class Member:
    """One CompID's orders. The house account is a member with no session."""

    __slots__ = ("name", "firm", "session", "readers", "throttle", "tickets", "awaited", "strays")

    def __init__(self, name: str, session: Session | None, drop_copies: list[Session]) -> None:
        self.name = name
        self.session = session
        self.firm = name if session is None else session.config.firm or name
        self.readers = [] if session is None else [session, *drop_copies]
        rate = 0 if session is None else session.config.rate_limit
        self.throttle = Throttle(rate) if rate else None
        self.tickets: dict[str, Ticket] = {}  # by ClOrdID, superseded ones too
        self.awaited: dict[str, Ticket] = {}  # by the ClOrdID of a replace not yet answered
        self.strays: dict[str, int] = {}  # when each request that named no order was refused

    def live(self, cl_ord_id: str) -> bool:
        ticket = self.tickets.get(cl_ord_id)
        if ticket is not None and not ticket.done and ticket.cl_ord_id == cl_ord_id:
            return True
        return cl_ord_id in self.awaited

    def note_stray(self, cl_ord_id: str, time_ns: int) -> None:
        cl_ord_id = cl_ord_id[:100]  # none so long is valid
        self.strays.pop(cl_ord_id, None)
        self.strays[cl_ord_id] = time_ns
        if len(self.strays) > STRAY_LIMIT:
            del self.strays[next(iter(self.strays))]

    def open_tickets(self) -> list["Ticket"]:
        return [
            ticket
            for cl_ord_id, ticket in self.tickets.items()
            if not ticket.done and ticket.cl_ord_id == cl_ord_id
        ]

    def await_replace(self, cl_ord_id: str, ticket: "Ticket") -> None:
        self.awaited[cl_ord_id] = ticket
        ticket.replaces_awaited += 1

    def replace_answered(self, cl_ord_id: str, ticket: "Ticket") -> None:
        if self.awaited.get(cl_ord_id) is ticket:
            del self.awaited[cl_ord_id]
            ticket.replaces_awaited -= 1


class Ticket:
    __slots__ = (
        "order_id",
        "member",
        "cl_ord_id",
        "instrument",
        "instructions",
        "reply_header",
        "status",
        "done",
        "stored_open",
        "replaces_awaited",
        "last",
        "_past",
    )

    last: OrderUpdate  # there from the engine's first answer on

    def __init__(
        self,
        order_id: int,
        member: Member,
        cl_ord_id: str,
        instrument: Instrument,
        instructions: Instructions,
        reply_header: str,
    ) -> None:
        self.order_id = order_id
        self.member = member
        self.cl_ord_id = cl_ord_id
        self.instrument = instrument
        self.instructions = instructions
        self.reply_header = reply_header
        self.status = PENDING_NEW
        self.done = False
        self.stored_open = False
        self.replaces_awaited = 0
        self._past: Past | None = None

    @property
    def past(self) -> "Past":
        past = self._past
        if past is None:
            past = self._past = Past(self.last)
        return past

    def history(self) -> list[Report]:
        return [self.last] if self._past is None else self._past.steps

    def earlier_ids(self) -> list[str]:
        return [] if self._past is None else self._past.earlier_ids or []

    def unread_terms(self) -> str:
        return "" if self._past is None else self._past.unread_terms

    def note(self, report: Report) -> None:
        past = self.past
        past.steps.append(report)
        if len(past.steps) > HISTORY_LIMIT:
            oldest = past.steps.pop(1)
            if past.bookings and isinstance(oldest, Fill):
                past.bookings.pop(oldest.execution_id, None)
            past.forgotten += 1

    def used_ids(self) -> list[str]:
        """Its ClOrdIDs but the latest, and that of the request which cancelled it."""
        last = self.last
        if last.kind is Kind.CANCELLED and last.request:
            return [*self.earlier_ids(), _cl_ord_id_of(last)]
        return self.earlier_ids()

    def used_ns(self, cl_ord_id: str) -> int | None:
        """When a request about this order last bore that ClOrdID. None if none did."""
        steps = self.history()
        for step in reversed(steps):
            if _cl_ord_id_of(step) == cl_ord_id:
                return step.time_ns
        known = cl_ord_id == self.cl_ord_id or cl_ord_id in self.earlier_ids()
        return steps[0].time_ns if known else None

    def booking(self, fill: Fill) -> "Booking":
        past = self.past
        if past.bookings is None:
            past.bookings = {}
        return past.bookings.setdefault(fill.execution_id, Booking(self.cl_ord_id))

    def correction_ids(self, fill: Fill) -> list[str]:
        booking = (self.past.bookings or {}).get(fill.execution_id)
        return [] if booking is None else booking.correction_ids

    def rename(self, cl_ord_id: str) -> None:
        past, tickets = self.past, self.member.tickets
        for step in reversed(past.steps[:-1] if self.last.filled else []):
            if isinstance(step, Fill):
                self.booking(step)  # it keeps the name that it was reported under
            elif isinstance(step, OrderUpdate) and step.kind is Kind.REPLACED:
                break
        earlier = [name for name in self.earlier_ids() if name != cl_ord_id] + [self.cl_ord_id]
        if len(earlier) > EARLIER_IDS_LIMIT:
            self.drop_name(earlier.pop(0))
        past.earlier_ids = earlier
        self.cl_ord_id = cl_ord_id
        tickets[cl_ord_id] = self

    def drop_name(self, cl_ord_id: str) -> None:
        if self.member.tickets.get(cl_ord_id) is self:
            del self.member.tickets[cl_ord_id]


def _cl_ord_id_of(step: Report) -> str:
    """That of the cancel or replace which the step answers, if it answers one."""
    return (
        step.request.partition("\x01")[0] if isinstance(step, OrderUpdate | CancelRejected) else ""
    )


class Booking:
    """How a fill is known to the client."""

    __slots__ = ("cl_ord_id", "correction_ids")

    def __init__(self, cl_ord_id: str) -> None:
        self.cl_ord_id = cl_ord_id
        self.correction_ids: list[str] = []  # ExecIDs, oldest first


class Past:
    """What only some tickets need. An order that simply rests does without it."""

    __slots__ = ("steps", "forgotten", "earlier_ids", "unread_terms", "bookings")

    def __init__(self, first: Report) -> None:
        self.steps = [first]
        self.forgotten = 0
        self.earlier_ids: list[str] | None = None
        self.unread_terms = ""  # the client's own fields, where they made no terms
        self.bookings: dict[int, Booking] | None = None  # by execution id; made when needed


class Blotter:
    """Every ticket, by order id."""

    def __init__(self, remembered_limit: int) -> None:
        self.tickets: dict[int, Ticket] = {}
        self.open_count = 0
        self.done_count = 0  # ever
        self.day_ends: list[int] = []  # `done_count` as each of the remembered days ended
        self.expired_count = 0  # and as the last day before them did
        self.remembered_limit = remembered_limit
        self.changed: dict[int, Ticket] | None = None  # kept only for a store
        self.load_done: Callable[[], None] | None = None  # the store's, until it has been needed
        self._done: deque[Ticket] = deque()

    def clear(self) -> None:
        self.tickets.clear()
        self._done.clear()
        self.open_count = self.done_count = self.expired_count = 0
        self.day_ends = []
        self.load_done = None
        if self.changed is not None:
            self.changed.clear()

    def by_order_id(self, text: str) -> Ticket | None:
        is_order_id = len(text) == 12 and text.isascii() and text.isalnum()
        return self.tickets.get(int(text, 36)) if is_order_id else None

    def open(self, ticket: Ticket) -> None:
        self.tickets[ticket.order_id] = ticket
        self.open_count += 1

    def close(self, ticket: Ticket) -> None:
        ticket.done = True
        self.open_count -= 1
        self.done_count += 1
        self._done.append(ticket)

    def touch(self, ticket: Ticket) -> None:
        if self.changed is not None:
            self.changed[ticket.order_id] = ticket

    def end_day(self, days_kept: int) -> None:
        self.day_ends.append(self.done_count)
        while len(self.day_ends) > days_kept:
            self.expired_count = self.day_ends.pop(0)

    def remembered(self) -> int:
        """How many of the latest done orders are to be kept."""
        return min(self.remembered_limit, self.done_count - self.expired_count)

    def recall(self) -> None:
        """Brings back the orders that were done before a restart, which start-up leaves on disk."""
        load, self.load_done = self.load_done, None
        if load is not None:
            load()
            in_order = sorted(self.tickets.items())
            self.tickets.clear()
            self.tickets.update(in_order)

    def remember_older(self, ticket: Ticket) -> None:
        """Adds a done ticket that is older than any here."""
        if ticket.order_id not in self.tickets and len(self._done) < self.remembered():
            ticket.done = True
            self.tickets[ticket.order_id] = ticket
            self._done.appendleft(ticket)
            for name in (ticket.cl_ord_id, *ticket.earlier_ids()):
                ticket.member.tickets.setdefault(name, ticket)

    def forget_oldest(self) -> None:
        """Called between cycles, when no report can still be on its way to a done ticket."""
        kept = self.remembered()
        while len(self._done) > kept:
            ticket = self._done.popleft()
            del self.tickets[ticket.order_id]
            ticket.drop_name(ticket.cl_ord_id)
            for name in ticket.earlier_ids():
                ticket.drop_name(name)
