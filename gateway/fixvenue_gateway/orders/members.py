"""A member: one CompID's orders and limits, and whoever is told what happens to them."""

from typing import Final

from fixvenue_exchange.commands import AmendFill
from fixvenue_exchange.reports import CancelRejected, OrderUpdate
from fixvenue_gateway.orders.client_order import Booking, ClientOrder, Echo, Owner, PendingRequest
from fixvenue_gateway.orders.exposure import Exposure
from fixvenue_gateway.orders.risk import RiskControls
from fixvenue_gateway.orders.throttle import Throttle
from fixvenue_gateway.steps import Lane

HOUSE: Final = "HOUSE"  # the venue's own account, which may not log on
CL_ORD_ID_LIMIT: Final = 64  # characters
STRAY_LIMIT: Final = 1000  # ClOrdIDs kept of a member's requests that named no order


class Listener:
    """A protocol's way back to a member. This one tells nobody."""

    def order_changed(self, order: ClientOrder, update: OrderUpdate, reply_to: Echo | None) -> None:
        """The order has its new status, but still its old ClOrdID if it has been replaced."""

    def request_refused(
        self,
        order: ClientOrder | None,
        report: CancelRejected,
        orig_cl_ord_id: str | None,
        reply_to: Echo | None,
    ) -> None:
        pass

    def fill_amended(
        self, order: ClientOrder, booking: Booking, amendment: AmendFill, exec_id: str
    ) -> None:
        """The order has its new totals, but the booking not yet this ExecID."""


class Member(Owner):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.firm = name
        self.listener = Listener()
        self.cl_ord_id_limit = CL_ORD_ID_LIMIT
        self.plain_cl_ord_ids = False  # whether they are held to Cboe's characters
        self.throttle: Throttle | None = None
        self.risk: RiskControls | None = None
        self.exposure: Exposure | None = None  # kept only if its risk controls need it
        self.lane: Lane | None = None  # where its requests wait their turn
        self.awaited: dict[str, ClientOrder] = {}  # by the ClOrdID of a replace not yet answered
        self.strays: dict[str, int] = {}  # when each request that named no order was refused

    def is_live(self, cl_ord_id: str) -> bool:
        order = self.orders.get(cl_ord_id)
        if order is not None and not order.done and order.cl_ord_id == cl_ord_id:
            return True
        return cl_ord_id in self.awaited

    def open_orders(self) -> list[ClientOrder]:
        return [
            order
            for cl_ord_id, order in self.orders.items()
            if not order.done and order.cl_ord_id == cl_ord_id
        ]

    def note_stray(self, cl_ord_id: str, time_ns: int) -> None:
        cl_ord_id = cl_ord_id[:100]  # none so long is valid
        self.strays.pop(cl_ord_id, None)
        self.strays[cl_ord_id] = time_ns
        if len(self.strays) > STRAY_LIMIT:
            del self.strays[next(iter(self.strays))]

    def await_answer(self, order: ClientOrder, request: PendingRequest) -> None:
        if order.pending is None:
            order.pending = [request]
        else:
            order.pending.append(request)
        if request.renames:
            self.awaited[request.cl_ord_id] = order

    def note_answer(self, order: ClientOrder, request: PendingRequest) -> None:
        pending = order.pending
        if pending is None or len(pending) == 1:
            order.pending = None
        else:
            pending.remove(request)
        if request.renames:
            self.awaited.pop(request.cl_ord_id, None)


def member_of(order: ClientOrder) -> Member:
    return order.owner  # type: ignore[return-value]
