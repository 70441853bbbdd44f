"""Sorted prices, for a book whose levels come and go at the top with almost every order.

Plain lists and binary search beat a sorted container there. A long list is cut into blocks, so
that a change far from the top does not shift all the rest.
"""

from typing import Final

from fixvenue_exchange.prices import ABSENT

BLOCK_LIMIT: Final = 512


class Ladder:
    __slots__ = ("best", "_blocks")

    def __init__(self) -> None:
        self.best = ABSENT
        self._blocks: list[list[int]] = [[]]  # ascending; only a sole block is ever empty

    def add(self, price: int) -> None:
        number = self._block_for(price)
        block = self._blocks[number]
        if price > self.best:
            self.best = price
            block.append(price)
        else:
            block.insert(position(block, price), price)
        if len(block) > BLOCK_LIMIT:
            self._blocks.insert(number + 1, block[BLOCK_LIMIT // 2 :])
            del block[BLOCK_LIMIT // 2 :]

    def remove(self, price: int) -> None:
        number = self._block_for(price)
        block = self._blocks[number]
        block.pop(position(block, price))
        if not block and len(self._blocks) > 1:
            self._blocks.pop(number)
        top = self._blocks[-1]
        self.best = top[-1] if top else ABSENT

    def below(self, price: int) -> int:
        """The next price down, or ABSENT."""
        number = self._block_for(price)
        index = position(self._blocks[number], price)
        if index:
            return self._blocks[number][index - 1]
        return self._blocks[number - 1][-1] if number else ABSENT

    def _block_for(self, price: int) -> int:
        low, high = 0, len(self._blocks) - 1
        while low < high:
            middle = (low + high) >> 1
            if self._blocks[middle][-1] < price:
                low = middle + 1
            else:
                high = middle
        return low


def position(ascending: list[int], value: int) -> int:
    """`bisect_left`, written out because it compiles to far less than a call to that does."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
