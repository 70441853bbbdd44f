"""One side of the book: price levels, each a queue ordered by priority class and then time.

An order has up to two places in the queue at its ranked price, one for its displayed or hidden
size and one for its reserve. Its displayed size is also counted at its displayed price, which for
a slid order is another level. An order is removed before its price, size or stamp is changed.

Plain lists and binary search beat a sorted container here: levels come and go at the top of the
book with almost every order.
"""

from typing import Final

from exchange.order import RESERVE, Order
from exchange.prices import ABSENT

_STAMP_BITS: Final = 56


class Level:
    __slots__ = ("price", "keys", "orders", "shown", "shown_unpegged")

    def __init__(self, price: int) -> None:
        self.price = price
        self.keys: list[int] = []  # class and stamp in one ascending number, one for each order
        self.orders: list[Order] = []
        self.shown = 0
        self.shown_unpegged = 0

    def class_at(self, index: int) -> int:
        return self.keys[index] >> _STAMP_BITS

    def join(self, order: Order, priority_class: int) -> None:
        key = priority_class << _STAMP_BITS | order.stamp
        if not self.keys or self.keys[-1] < key:
            self.keys.append(key)
            self.orders.append(order)
        else:
            index = _position(self.keys, key)
            self.keys.insert(index, key)
            self.orders.insert(index, order)

    def leave(self, order: Order, priority_class: int) -> None:
        index = _position(self.keys, priority_class << _STAMP_BITS | order.stamp)
        self.keys.pop(index)
        if self.orders.pop(index) is not order:
            raise AssertionError(f"order {order.id} changed while it was on the book")


class Book:
    __slots__ = ("prices", "levels", "_by_price")

    def __init__(self) -> None:
        self.prices: list[int] = []  # ascending, so the best is last
        self.levels: list[Level] = []  # in the same order
        self._by_price: dict[int, Level] = {}

    def add(self, order: Order) -> None:
        level = self._level(order.ranked)
        front = order.front_size()
        if front:
            level.join(order, order.priority_class())
        if order.leaves > front:
            level.join(order, RESERVE)
        if order.shown:
            self._count_shown(order, level, order.shown)

    def remove(self, order: Order) -> None:
        self.shrink(order, 0, 0)

    def shrink(self, order: Order, leaves: int, shown: int) -> None:
        """Makes the book right for the order's coming, smaller sizes. It keeps its places."""
        level = self._by_price[order.ranked]
        front, new_front = order.front_size(), leaves if order.hidden else shown
        if front and not new_front:
            level.leave(order, order.priority_class())
        if order.leaves > front and leaves == new_front:
            level.leave(order, RESERVE)
        if shown != order.shown:
            self._count_shown(order, level, shown - order.shown)
        self._drop_if_empty(level)

    def best_ranked(self) -> int:
        return self.prices[-1] if self.prices else ABSENT

    def best_shown(self) -> int:
        for index in range(len(self.levels) - 1, -1, -1):
            if self.levels[index].shown:
                return self.prices[index]
        return ABSENT

    def best_quote(self, round_lot: int) -> int:
        """The best price with a displayed round lot, pegs left out."""
        for index in range(len(self.levels) - 1, -1, -1):
            if self.levels[index].shown_unpegged >= round_lot:
                return self.prices[index]
        return ABSENT

    def shown_at(self, price: int) -> int:
        level = self._by_price.get(price)
        return 0 if level is None else level.shown

    def orders_from(self, price: int) -> list[Order]:
        """The orders ranked at that price or better, best first."""
        found: dict[int, Order] = {}
        for index in range(len(self.levels) - 1, -1, -1):
            if self.prices[index] < price:
                break
            for order in self.levels[index].orders:
                found[order.id] = order
        return list(found.values())

    def _level(self, price: int) -> Level:
        level = self._by_price.get(price)
        if level is None:
            level = self._by_price[price] = Level(price)
            index = _position(self.prices, price)
            self.prices.insert(index, price)
            self.levels.insert(index, level)
        return level

    def _count_shown(self, order: Order, ranked_level: Level, change: int) -> None:
        level = ranked_level if order.display == order.ranked else self._level(order.display)
        level.shown += change
        if not order.handling.pegged:
            level.shown_unpegged += change
        if level is not ranked_level:
            self._drop_if_empty(level)

    def _drop_if_empty(self, level: Level) -> None:
        if not level.keys and not level.shown:
            index = _position(self.prices, level.price)
            self.prices.pop(index)
            self.levels.pop(index)
            del self._by_price[level.price]


def _position(ascending: list[int], value: int) -> int:
    """`bisect_left`, written out because it compiles to far less than a call to that does."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
