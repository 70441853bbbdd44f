"""Orders that wait for a sale, for a better NBBO, or for a time."""

from heapq import heappop, heappush
from itertools import islice

from sortedcontainers import SortedList

from fixvenue_exchange.order import Order, time_priority
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.timetable import NEVER

_Stop = tuple[int, int, Order]  # its signed stop price, and its id to settle a tie


class Stops:
    """Unelected stops, and the sales that they have yet to hear of."""

    def __init__(self) -> None:
        self._buys: SortedList[_Stop] = SortedList()
        self._sells: SortedList[_Stop] = SortedList()
        self.count = 0
        self._highest_sale = ABSENT
        self._lowest_sale = ABSENT  # signed as a sell's price is
        self.sales_pending = False

    def add(self, order: Order) -> None:
        self._side(order).add(_as_stop(order))
        self.count += 1

    def remove(self, order: Order) -> None:
        self._side(order).remove(_as_stop(order))
        self.count -= 1

    def nearest(self, most: int) -> list[Order]:
        """Up to that many of each side, buys and then sells, the next to be elected first."""
        return [stop[2] for stops in (self._buys, self._sells) for stop in islice(stops, most)]

    def note_sale(self, price: int) -> None:
        if self.count:
            self._highest_sale = max(self._highest_sale, price)
            self._lowest_sale = max(self._lowest_sale, -price)
            self.sales_pending = True

    def elect(self) -> list[Order]:
        """Takes out the stops that the noted sales reached, in time priority."""
        elected: list[Order] = []
        for stops, sale in ((self._buys, self._highest_sale), (self._sells, self._lowest_sale)):
            while stops and stops[0][0] <= sale:
                elected.append(stops.pop(0)[2])
        self.count -= len(elected)
        self._highest_sale = self._lowest_sale = ABSENT
        self.sales_pending = False
        return sorted(elected, key=time_priority)

    def _side(self, order: Order) -> "SortedList[_Stop]":
        return self._buys if order.sign > 0 else self._sells


def _as_stop(order: Order) -> _Stop:
    return order.sign * order.terms.stop, order.id, order


class LateOrders:
    """Late auction orders that the NBBO holds back from their limits, the furthest back first."""

    def __init__(self) -> None:
        self._heaps: dict[int, list[tuple[int, int, Order]]] = {1: [], -1: []}
        self.count = 0

    def add(self, order: Order) -> None:
        heappush(self._heaps[order.sign], (order.ranked, order.id, order))
        self.count += 1

    def take_behind(self, sign: int, price: int) -> list[Order]:
        """Takes out those that are priced behind that price."""
        heap, found = self._heaps[sign], []
        while heap and heap[0][0] < price:
            found.append(heappop(heap)[2])
        self.count -= len(found)
        return [order for order in found if order.leaves]


class Alarms:
    """Order ids by the time at which each needs attention."""

    def __init__(self) -> None:
        self._entries: SortedList[tuple[int, int]] = SortedList()
        self.next_ns = NEVER

    def add(self, time_ns: int, order_id: int) -> None:
        self._entries.add((time_ns, order_id))
        self.next_ns = min(self.next_ns, time_ns)

    def discard(self, time_ns: int, order_id: int) -> None:
        self._entries.discard((time_ns, order_id))
        self._find_next()

    def pop(self) -> int:
        order_id = self._entries.pop(0)[1]
        self._find_next()
        return order_id

    def _find_next(self) -> None:
        self.next_ns = self._entries[0][0] if self._entries else NEVER
