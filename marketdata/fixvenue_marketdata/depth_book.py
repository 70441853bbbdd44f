"""Another venue's book, order by order, as a tape tells it.

Prices are signed, as in the engine: a sell's is negative, so that better is always greater.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator

from fixvenue_marketdata.tape import ADD, CLEAR, REDUCE


class DepthBook:
    def __init__(self) -> None:
        self._price_of: dict[int, int] = {}  # by order id
        self._queues: dict[int, dict[int, int]] = {}  # by price: each order's size, oldest first
        self._shares: dict[int, int] = {}  # by price
        self._prices: dict[int, list[int]] = {1: [], -1: []}  # by side, the best last

    def apply(self, kind: int, order_id: int, price: int, size: int) -> None:
        """Adding an order that is there modifies it. It keeps its place only by shrinking."""
        old_price, old_size = self.find(order_id)
        if kind == CLEAR:
            for known in list(self._price_of):
                self._resize(known, 0)
        elif kind == REDUCE and old_size:
            self._resize(order_id, max(old_size - size, 0))
        elif kind == ADD and old_size and price == old_price and size <= old_size:
            self._resize(order_id, size)
        elif kind == ADD:
            if old_size:
                self._resize(order_id, 0)
            if price and size:
                self._join(order_id, price, size)

    def find(self, order_id: int) -> tuple[int, int]:
        """Its price and size, or zeros."""
        price = self._price_of.get(order_id, 0)
        return price, self._queues[price][order_id] if price else 0

    def queue(self, price: int) -> dict[int, int]:
        return self._queues.get(price, {})

    def shares(self, price: int) -> int:
        return self._shares.get(price, 0)

    def prices(self, sign: int) -> Iterator[int]:
        """One side's, best first."""
        return reversed(self._prices[sign])

    def is_crossed(self) -> bool:
        """Or locked, as a book is while it waits for an auction."""
        bids, offers = self._prices[1], self._prices[-1]
        return bool(bids and offers) and bids[-1] + offers[-1] >= 0

    def quote(self, sign: int, round_lot: int) -> tuple[int, int]:
        """The best unsigned price with a round lot, and its size. Failing that, the best price."""
        best = next(self.prices(sign), 0)
        price = next((each for each in self.prices(sign) if self._shares[each] >= round_lot), best)
        return abs(price), self.shares(price)

    def _join(self, order_id: int, price: int, size: int) -> None:
        if price not in self._queues:
            self._queues[price], self._shares[price] = {}, 0
            insort(self._prices[1 if price > 0 else -1], price)
        self._price_of[order_id] = price
        self._queues[price][order_id] = size
        self._shares[price] += size

    def _resize(self, order_id: int, size: int) -> None:
        price = self._price_of[order_id]
        queue = self._queues[price]
        self._shares[price] += size - queue[order_id]
        queue[order_id] = size
        if not size:
            del queue[order_id], self._price_of[order_id]
        if not queue:
            del self._queues[price], self._shares[price]
            prices = self._prices[1 if price > 0 else -1]
            del prices[bisect_left(prices, price)]
