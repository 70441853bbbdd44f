"""Requests about many orders at once."""

from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Side
from fixvenue_gateway.orders.client_order import ClientOrder
from fixvenue_gateway.orders.members import Member


class Scope:
    """Which open orders of these members are meant: all of them, until it is narrowed."""

    def __init__(self, members: list[Member]) -> None:
        self.members = members
        self.symbols: set[str] | None = None
        self.sides: set[Side] | None = None
        self.mpid: str | None = None
        self.risk_groups: set[str] | None = None
        self.echoed: dict[int, str] = {}  # fields that an order must have been sent with

    def orders(self) -> list[ClientOrder]:
        """Oldest first."""
        found = [
            order for member in self.members for order in member.open_orders() if self._holds(order)
        ]
        return sorted(found, key=lambda order: order.order_id)

    def _holds(self, order: ClientOrder) -> bool:
        fields, handling = order.instructions.fields, order.terms.handling
        return (
            (self.symbols is None or order.symbol in self.symbols)
            and (self.sides is None or order.terms.side in self.sides)
            and (self.mpid is None or (handling.mpid or handling.firm) == self.mpid)
            and (self.risk_groups is None or handling.risk_group in self.risk_groups)
            and all(fields.get(key) == value for key, value in self.echoed.items())
        )


class MassCancel:
    def __init__(self, scope: Scope, reason: Reason) -> None:
        self.scope = scope
        self.reason = reason
        # The answer: not those that were filled first, or are held for an auction.
        self.affected: list[ClientOrder] = []


class Purge:
    """A firm's cancel of its orders on all its sessions."""

    def __init__(self) -> None:
        self.mpid: str | None = None
        self.symbol: str | None = None
        self.risk_groups: list[str] = []
        self.locks_out = False  # only with an MPID
        self.reports_each = True
        self.cancelled = 0  # the answer


class MassStatus:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.orders: list[ClientOrder] = []  # the answer
