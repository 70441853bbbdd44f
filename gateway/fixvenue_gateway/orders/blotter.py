"""Every open order and the remembered done ones, by order id, and the gateway's own ids."""

from collections import deque
from collections.abc import Callable

from fixvenue_exchange.ids import (
    EXECUTION_SPAN,
    FIRST_ORDER_ID,
    OFF_MARKET,
    ORDER_SPAN,
    parse_order_id,
)
from fixvenue_gateway.orders.client_order import ClientOrder


class Blotter:
    def __init__(self, remembered_limit: int) -> None:
        self.orders: dict[int, ClientOrder] = {}
        self.last_order_id = FIRST_ORDER_ID
        self.last_exec_id = 0
        self._ids_after = (FIRST_ORDER_ID, 0)
        self.open_count = 0
        self.done_count = 0  # ever
        self.day_ends: list[int] = []  # `done_count` as each of the remembered days ended
        self.expired_count = 0  # and as the last day before them did
        self.remembered_limit = remembered_limit
        self.changed: dict[int, ClientOrder] | None = None  # kept only for a store
        self.load_done: Callable[[], None] | None = None  # the store's, until it has been needed
        self._done: deque[ClientOrder] = deque()

    def clear(self) -> None:
        self.orders.clear()
        self._done.clear()
        self.last_order_id, self.last_exec_id = self._ids_after
        self.open_count = self.done_count = self.expired_count = 0
        self.day_ends = []
        self.load_done = None
        if self.changed is not None:
            self.changed.clear()

    def count_as(self, gateway: int, skipped: int) -> None:
        """Moves the ids into the range of the gateway with that number."""
        orders, others = FIRST_ORDER_ID + (gateway - 1) * ORDER_SPAN, (gateway - 1) * EXECUTION_SPAN
        self._ids_after = (orders, others)
        self.last_order_id = max(self.last_order_id, orders + skipped)
        self.last_exec_id = max(self.last_exec_id, others + skipped)

    def next_order_id(self) -> int:
        self.last_order_id += 1
        return self.last_order_id

    def next_exec_id(self) -> str:
        """For a report that is no fill."""
        self.last_exec_id += 1
        return f"E{self.last_exec_id}"

    def next_execution_id(self) -> int:
        """For a fill that no matching made."""
        self.last_exec_id += 1
        return OFF_MARKET + self.last_exec_id

    def by_order_id(self, text: str) -> ClientOrder | None:
        return self.orders.get(parse_order_id(text))

    def open(self, order: ClientOrder) -> None:
        self.orders[order.order_id] = order
        self.open_count += 1
        order.owner.open_count += 1

    def close(self, order: ClientOrder) -> None:
        order.done = True
        self.open_count -= 1
        order.owner.open_count -= 1
        self.done_count += 1
        self._done.append(order)

    def touch(self, order: ClientOrder) -> None:
        if self.changed is not None:
            self.changed[order.order_id] = order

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
            in_order = sorted(self.orders.items())
            self.orders.clear()
            self.orders.update(in_order)

    def remember_older(self, order: ClientOrder) -> None:
        """Adds a done order that is older than any here."""
        if order.order_id not in self.orders and len(self._done) < self.remembered():
            order.done = True
            self.orders[order.order_id] = order
            self._done.appendleft(order)
            for name in (order.cl_ord_id, *order.earlier_ids()):
                order.owner.orders.setdefault(name, order)

    def forget_oldest(self) -> None:
        """It stops at an order that still awaits an answer."""
        kept = self.remembered()
        while len(self._done) > kept and self._done[0].pending is None:
            order = self._done.popleft()
            del self.orders[order.order_id]
            order.drop_name(order.cl_ord_id)
            for name in order.earlier_ids():
                order.drop_name(name)
