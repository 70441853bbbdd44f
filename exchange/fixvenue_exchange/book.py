"""One side of the book: price levels, each a queue ordered by priority class and then time.

An order has up to two places in the queue at its ranked price, one for its displayed or hidden
size and one for its reserve. Its displayed size is also counted at its displayed price, which for
a slid order is another level. An order is removed before its price, size or stamp is changed.

A deep queue is cut into blocks, so that no change shifts much of it.
"""

from collections.abc import Iterator
from typing import Final

from fixvenue_exchange.ladder import BLOCK_LIMIT, Ladder, position
from fixvenue_exchange.order import RESERVE, Order
from fixvenue_exchange.prices import ABSENT

_STAMP_BITS: Final = 56


class Block:
    """A stretch of one queue."""

    __slots__ = ("keys", "orders")

    def __init__(self, keys: list[int], orders: list[Order]) -> None:
        self.keys = keys  # class and stamp in one ascending number, one for each order
        self.orders = orders

    def class_at(self, index: int) -> int:
        return self.keys[index] >> _STAMP_BITS


class Level:
    __slots__ = ("price", "blocks", "shown", "shown_unpegged")

    def __init__(self, price: int) -> None:
        self.price = price
        self.blocks = [Block([], [])]  # only a sole block is ever empty
        self.shown = 0
        self.shown_unpegged = 0

    @property
    def orders(self) -> list[Order]:
        """A copy of the queue. An order with a reserve is in it twice."""
        return [order for block in self.blocks for order in block.orders]

    def join(self, order: Order, priority_class: int) -> None:
        key = priority_class << _STAMP_BITS | order.stamp
        number = self._block_for(key)
        keys, orders = self.blocks[number].keys, self.blocks[number].orders
        if not keys or keys[-1] < key:
            keys.append(key)
            orders.append(order)
        else:
            index = position(keys, key)
            keys.insert(index, key)
            orders.insert(index, order)
        if len(keys) > BLOCK_LIMIT:
            half = len(keys) >> 1
            self.blocks.insert(number + 1, Block(keys[half:], orders[half:]))
            del keys[half:], orders[half:]

    def leave(self, order: Order, priority_class: int) -> None:
        key = priority_class << _STAMP_BITS | order.stamp
        number = self._block_for(key)
        block = self.blocks[number]
        index = position(block.keys, key)
        block.keys.pop(index)
        if block.orders.pop(index) is not order:
            raise AssertionError(f"order {order.id} changed while it was on the book")
        if not block.keys and len(self.blocks) > 1:
            self.blocks.pop(number)

    def _block_for(self, key: int) -> int:
        low, high = 0, len(self.blocks) - 1
        while low < high:
            middle = (low + high) >> 1
            if self.blocks[middle].keys[-1] < key:
                low = middle + 1
            else:
                high = middle
        return low


class Book:
    __slots__ = ("by_price", "prices", "shown", "_quoted", "_round_lot", "_spare")

    def __init__(self, round_lot: int) -> None:
        self.by_price: dict[int, Level] = {}
        self.prices = Ladder()
        self.shown = Ladder()  # those of them with displayed size
        self._quoted = Ladder()  # and those with a displayed round lot, pegs left out
        self._round_lot = round_lot
        self._spare: Level | None = None  # the last to be emptied, which saves making the next

    def set_round_lot(self, round_lot: int) -> None:
        self._round_lot, self._quoted = round_lot, Ladder()
        for level in self.by_price.values():
            _index(self._quoted, level.price, False, level.shown_unpegged >= round_lot)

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
        level = self.by_price[order.ranked]
        front, new_front = order.front_size(), leaves if order.hidden else shown
        if front and not new_front:
            level.leave(order, order.priority_class())
        if order.leaves > front and leaves == new_front:
            level.leave(order, RESERVE)
        if shown != order.shown:
            self._count_shown(order, level, shown - order.shown)
        self._drop_if_empty(level)

    def best_ranked(self) -> int:
        return self.prices.best

    def best_shown(self) -> int:
        return self.shown.best

    def best_quote(self) -> int:
        """The best price with a displayed round lot, pegs left out."""
        return self._quoted.best

    def best_first(self, displayed: bool = False) -> Iterator[Level]:
        prices = self.shown if displayed else self.prices
        price = prices.best
        while price != ABSENT:
            yield self.by_price[price]
            price = prices.below(price)

    def shown_at(self, price: int) -> int:
        level = self.by_price.get(price)
        return 0 if level is None else level.shown

    def orders_from(self, price: int) -> list[Order]:
        """The orders ranked at that price or better, best first."""
        found: dict[int, Order] = {}
        ranked = self.prices.best
        while ranked >= price and ranked != ABSENT:
            for order in self.by_price[ranked].orders:
                found[order.id] = order
            ranked = self.prices.below(ranked)
        return list(found.values())

    def _level(self, price: int) -> Level:
        level = self.by_price.get(price)
        if level is None:
            level, self._spare = self._spare or Level(price), None
            level.price = price
            self.by_price[price] = level
            self.prices.add(price)
        return level

    def _count_shown(self, order: Order, ranked_level: Level, change: int) -> None:
        level = ranked_level if order.display == order.ranked else self._level(order.display)
        _index(self.shown, level.price, level.shown > 0, level.shown + change > 0)
        level.shown += change
        if not order.handling.pegged:
            size, lot = level.shown_unpegged, self._round_lot
            _index(self._quoted, level.price, size >= lot, size + change >= lot)
            level.shown_unpegged += change
        if level is not ranked_level:
            self._drop_if_empty(level)

    def _drop_if_empty(self, level: Level) -> None:
        if not level.shown and not level.blocks[0].keys:
            self.prices.remove(level.price)
            del self.by_price[level.price]
            self._spare = level


def _index(prices: Ladder, price: int, was_in: bool, is_in: bool) -> None:
    if is_in and not was_in:
        prices.add(price)
    elif was_in and not is_in:
        prices.remove(price)
