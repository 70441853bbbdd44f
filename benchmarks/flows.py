"""The order flows, and the model that says what a correct venue answers to them."""

import random
from collections.abc import Iterator, Sequence
from itertools import count, islice, product
from string import ascii_uppercase
from typing import NamedTuple

TEST_SYMBOLS = ("ZVZZT", "ZWZZT", "ZXZZT", "ZJZZT")
CENTRE_CENTS = 50_00
LEVELS = 10  # prices on each side at which orders come to rest
CROSSING_SHARE = 0.2  # of new orders
CANCEL_SHARE = 0.75  # of requests, while a book is at its depth


class Request(NamedTuple):
    msg_type: str
    fields: str  # with | between them
    reports: int  # that it causes, on both sides of its trades
    order: str = ""  # the ClOrdID of the order that it enters or cancels


def invented_symbols(how_many: int) -> list[str]:
    return ["Q" + "".join(rest) for rest in islice(product(ascii_uppercase, repeat=3), how_many)]


def dollars(cents: int) -> str:
    return f"{cents // 100}.{cents % 100:02}"


class Book:
    """Price and time priority for one symbol. Prices are signed, so higher is always better."""

    def __init__(self) -> None:
        self.levels: dict[int, dict[str, int]] = {}  # each order's open shares, oldest first
        self.orders: dict[str, tuple[int, int]] = {}  # its signed price and its quantity
        self._names: list[str] = []  # to choose from; may hold orders that have since filled

    def enter(self, name: str, price: int, quantity: int) -> int:
        """Returns the number of trades."""
        trades, leaves = 0, quantity
        reached = [p for p in self.levels if p * price < 0 and p + price >= 0]
        for level_price in sorted(reached, reverse=True):
            level = self.levels[level_price]
            while leaves and level:
                oldest = next(iter(level))
                size = min(leaves, level[oldest])
                trades, leaves = trades + 1, leaves - size
                level[oldest] -= size
                if not level[oldest]:
                    del level[oldest], self.orders[oldest]
        if leaves:
            self.levels.setdefault(price, {})[name] = leaves
            self.orders[name] = price, quantity
            self._names.append(name)
        return trades

    def cancel_any(self, chance: random.Random) -> tuple[str, int, int]:
        names = self._names
        while True:
            index = chance.randrange(len(names))
            name, names[index] = names[index], names[-1]
            names.pop()
            if name in self.orders:
                price, quantity = self.orders.pop(name)
                del self.levels[price][name]
                return name, price, quantity


class LimitFlow:
    """Day limit orders and cancels, which any matcher understands, around a steady depth."""

    def __init__(self, symbols: Sequence[str], depth: int, seed: int = 1) -> None:
        self._books = {symbol: Book() for symbol in symbols}
        self._depth = depth
        self._chance = random.Random(seed)
        self._numbers = count(1)

    def opening(self) -> list[Request]:
        """Fills every book to its depth, so that what is timed afterwards is a steady state."""
        return [self._order(symbol, False) for _ in range(self._depth) for symbol in self._books]

    def take(self, how_many: int) -> list[Request]:
        return [self._next(symbol) for symbol in self._chance.choices([*self._books], k=how_many)]

    def _next(self, symbol: str) -> Request:
        book, chance = self._books[symbol], self._chance
        if len(book.orders) <= self._depth or chance.random() >= CANCEL_SHARE:
            return self._order(symbol, chance.random() < CROSSING_SHARE)
        name, price, quantity = book.cancel_any(chance)
        side = 1 if price > 0 else 2
        fields = f"11=R{next(self._numbers)}|41={name}|55={symbol}|54={side}|38={quantity}|"
        return Request("F", fields, 1, name)

    def _order(self, symbol: str, crossing: bool) -> Request:
        chance, name = self._chance, f"R{next(self._numbers)}"
        side, sign = chance.choice(((1, 1), (2, -1)))
        price = sign * CENTRE_CENTS + (2 if crossing else -chance.randint(1, LEVELS))
        quantity = chance.randrange(100, 600, 100)
        trades = self._books[symbol].enter(name, price, quantity)
        terms = f"54={side}|38={quantity}|40=2|44={dollars(abs(price))}|59=0|"
        return Request("D", f"11={name}|21=1|55={symbol}|{terms}", 1 + 2 * trades, name)


# Each kind of order: its weight, whether it may rest, and its fields.
_KINDS = (
    (30, True, "40=2|44={passive}|"),
    (6, True, "40=2|44={crossing}|"),
    (5, False, "40=2|44={crossing}|59=3|"),
    (2, False, "40=2|44={crossing}|59=4|"),
    (2, False, "40=2|44={crossing}|59=3|18=f|"),
    (2, False, "40=2|44={crossing}|59=3|110=200|9303=B|"),
    (3, False, "40=1|59=3|"),
    (6, True, "40=2|44={passive}|111=100|"),
    (5, True, "40=2|44={passive}|9479=I|"),
    (5, True, "40=2|44={passive}|9303=P|"),
    (2, True, "40=2|44={crossing}|9303=Q|9618=50|"),
    (3, True, "40=2|44={crossing}|9303=B|"),
    (2, True, "40=2|44={passive}|9303=S|"),
    (2, True, "40=2|44={passive}|7928=NF|"),
    (4, True, "40=P|18=R|"),
    (2, True, "40=P|18=P|211={offset}|"),
    (4, True, "40=P|18=M|"),
    (2, True, "40=3|99={crossing}|"),
    (2, True, "40=4|99={crossing}|44={crossing}|"),
)
_REPLACE_SHARE = 0.25  # of the requests about a resting order


def mixed_flow(symbols: Sequence[str], depth: int, seed: int = 1) -> Iterator[Request]:
    """Every order type, with cancels and replaces. What trades depends on the market."""
    chance, weights = random.Random(seed), [kind[0] for kind in _KINDS]
    resting: dict[str, list[tuple[str, str]]] = {symbol: [] for symbol in symbols}
    for number in count(1):
        name, symbol = f"R{number}", chance.choice(symbols)
        orders = resting[symbol]
        if len(orders) > depth:
            original, terms = orders.pop(chance.randrange(len(orders)))
            if chance.random() < _REPLACE_SHARE:
                orders.append((name, terms))
                yield Request("G", f"11={name}|41={original}|21=1|{terms}38=600|", 1)
            else:
                yield Request("F", f"11={name}|41={original}|55={symbol}|", 1)
            continue
        _, rests, template = chance.choices(_KINDS, weights)[0]
        side, sign = chance.choice(((1, 1), (1, 1), (2, -1), (5, -1)))
        terms = f"55={symbol}|54={side}|" + template.format(
            passive=dollars(CENTRE_CENTS - sign * chance.randint(1, LEVELS)),
            crossing=dollars(CENTRE_CENTS + sign * chance.randint(1, 4)),
            offset=-0.03 * sign,
        )
        if rests:
            orders.append((name, terms))
        yield Request("D", f"11={name}|21=1|{terms}38={chance.randrange(200, 600, 100)}|", 1)
