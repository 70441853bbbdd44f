"""LOBSTER's message files: Nasdaq's orders in one symbol for one day.

A file has only the events within its number of levels, so orders come and go unseen. The order book
file beside it has those levels after each event, and says how many shares did.
"""

import re
from collections.abc import Collection, Iterator
from itertools import count, dropwhile, takewhile
from pathlib import Path
from typing import Final

from fixvenue.files.numbers import Ambiguous, read_decimal
from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import Cause, RowReader, Skip, Source, cell_reader, read_order_id
from fixvenue.files.tape_symbols import Selection
from fixvenue.opening.packing import exists
from fixvenue.opening.text import open_text
from fixvenue_exchange.prices import ABSENT
from fixvenue_marketdata.depth_book import DepthBook
from fixvenue_marketdata.tape import ADD, CLEAR, EXECUTION, HALT, HIDDEN_EXECUTION, REDUCE, Row

_SUBMIT, _CANCEL, _DELETE, _VISIBLE, _HIDDEN, _CROSS, _HALT = range(1, 8)
_TITLES: Final = ["time", "type", "order_id", "size", "price", "direction", "mpid"]
_TYPE: Final = re.compile(r"[1-7]([.,]0*)?")
_DIRECTION: Final = re.compile(r"[-+]?1([.,]0*)?")
_SYMBOL_IN_NAME: Final = re.compile(r"([A-Z][^_]*)_[0-9]{4}-[0-9]{2}-[0-9]{2}_")
_INTEGER: Final = re.compile(r"-?[0-9]+")
_HALTED: Final = {"-1": 1, "0": 1, "1": 0}  # by its price: halted, quoting only, trading

_Levels = dict[int, int]  # of one side: shares by signed price, best first


def order_book_file(messages: Path) -> Path | None:
    path = messages.with_name(messages.name.replace("_message_", "_orderbook_"))
    return path if path != messages and exists(path) else None


def _implied_titles(cells: list[str]) -> list[str]:
    """Lenient, so that a damaged first row is reported, and not passed over as a title."""
    numbers = sum(any(map(str.isdigit, cell)) for cell in cells[:6])
    fits = len(cells) >= 6 and not any(cells[len(_TITLES) :]) and _TYPE.fullmatch(cells[1])
    return _TITLES[: len(cells)] if fits and numbers >= 5 else []


def _is_header(found: Collection[str]) -> bool:
    return set(_TITLES[:6]) <= set(found)


class Lobster(RowReader):
    name = "LOBSTER's messages"
    layout = Layout(
        spellings(
            time="seconds", type="event event_type", order_id="id", size="", price="",
            direction="trade_direction", symbol="ticker", date="",
        ),
        _is_header,
        implied_titles=_implied_titles,
    )  # fmt: skip
    symbol_advice = "keep LOBSTER's name for the file, or name its symbol with --tape-symbols"

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.times.unit = self.times.unit or "s"
        self.only_venue = self.book_venue(self.venues.read("XNAS"))
        self._whole = cell_reader(Cause.BAD_PRICE, self._read_whole_price)
        self._books: dict[str, _Book] = {}
        self._levels_path = order_book_file(self.table.path)
        self._lines = _lines_of(self._levels_path) if self._levels_path else None
        self._unwanted = self.at["symbol"] < 0 and not Selection(
            self.settings.tape_symbols, self.profile
        ).takes(self.symbol("", ""))

    def only_symbol(self) -> str:
        named = _SYMBOL_IN_NAME.match(self.table.path.name)
        return named[1] if named else super().only_symbol()

    def remarks(self) -> list[str]:
        return [f"levels from {self._levels_path.name}"] if self._levels_path else []

    def doubts(self) -> list[str]:
        if self._levels_path:
            return []
        return [
            "its orderbook file is not beside it, so the book lacks the orders from before the "
            "file, and may keep some that left while beyond the file's levels"
        ]

    def read(self, cells: list[str]) -> tuple[Row, ...]:
        if self._unwanted:
            self.table.left_out += 1
            return ()
        at, length = self.at, len(cells)
        line = next(self._lines, "") if self._lines else None
        time_ns, symbol, venue = self.identify(cells)
        if length <= max(at["price"], at["direction"]):
            raise self.cut_short(length)
        event, direction = self.size(cells[at["type"]]), cells[at["direction"]].strip()
        if not _SUBMIT <= event <= _HALT or not _DIRECTION.fullmatch(direction):
            raise Skip(Cause.MALFORMED_ROW, "the type must be 1 to 7, and the direction 1 or -1")
        if event == _HALT:
            halted = _HALTED.get(cells[at["price"]].strip())
            if halted is None:
                raise Skip(Cause.BAD_PRICE, "the price of a halt must be -1, 0 or 1")
            return ((time_ns, HALT, symbol, venue, 0, halted, 0, 0, ""),)
        sign = -1 if direction[0] == "-" else 1
        price, size = self._whole(cells[at["price"]]), self.size(cells[at["size"]])
        if not (price and size):
            raise Skip(Cause.BAD_SIZE if price else Cause.BAD_PRICE, "a price or size is missing")
        order_id = read_order_id(cells[at["order_id"]]) if event < _HIDDEN else 0
        book = self._books.get(symbol) or self._books.setdefault(symbol, _Book(symbol, venue))
        book.time_ns = time_ns
        book.note(event, order_id, sign * price, size, levels_follow=line is not None)
        if line is not None:
            depth, sides = self._read_levels(line)
            if event == _SUBMIT and sides[sign].get(sign * price, 0) < size:
                raise self._out_of_step("does not show this order")
            book.agree_with(sides, depth)
        return book.take_rows()

    def _read_levels(self, line: str) -> tuple[int, dict[int, _Levels]]:
        """Each level is an offer, its size, a bid and its size. One that is empty has no size."""
        numbers = [int(text) for text in _INTEGER.findall(line)]
        if not numbers or len(numbers) % 4:
            raise self._out_of_step("has no whole levels for this row")
        offers = zip(numbers[0::4], numbers[1::4], strict=True)
        bids = zip(numbers[2::4], numbers[3::4], strict=True)
        return len(numbers) // 4, {
            1: {price: size for price, size in bids if size},
            -1: {-price: size for price, size in offers if size},
        }

    def _out_of_step(self, how: str) -> Ambiguous:
        return Ambiguous(
            f"{self._levels_path} {how}. The two files must match row for row, as LOBSTER wrote "
            "them; or move that one away"
        )

    def _read_whole_price(self, text: str) -> int:
        number = read_decimal(text or "0", self.table.delimiter)
        if number != number.to_integral_value():
            raise Ambiguous(
                f"the price {text} is not a whole number; LOBSTER's are dollars times 10,000"
            )
        return self.read_price(f"{number.scaleb(-4):.4f}")


def _lines_of(path: Path) -> Iterator[str]:
    with open_text(path) as stream:
        yield from (line for line in stream if re.match(r'[\s"]*[0-9]', line))


class _Book:
    """Turns events into rows, with those that the unseen orders need."""

    def __init__(self, symbol: str, venue: str) -> None:
        self.time_ns = 0
        self._names = (symbol, venue)
        self._book = DepthBook()
        self._rows: list[Row] = []
        self._unseen_ids = count(-1, -1)
        self._begun = False

    def take_rows(self) -> tuple[Row, ...]:
        rows, self._rows = self._rows, []
        return tuple(rows)

    def note(self, event: int, order_id: int, price: int, size: int, levels_follow: bool) -> None:
        if not self._begun:  # an earlier file's orders are another day's
            self._begun = True
            self._emit(CLEAR, 0, 0, 0)
        if event == _SUBMIT:
            self._drop_from(-price)
            self._emit(ADD, order_id, price, size)
        elif event == _VISIBLE:
            self._drop_from(price + 1)
            self._execute(order_id, price, size, levels_follow)
        elif event in (_HIDDEN, _CROSS):
            trade = (abs(price), size, 0, 1 if price > 0 else -1, "X" * (event == _CROSS))
            self._rows.append((self.time_ns, HIDDEN_EXECUTION, *self._names, *trade))
        elif known := self._book.find(order_id)[1]:
            self._emit(REDUCE, order_id, price, known if event == _DELETE else size)

    def agree_with(self, sides: dict[int, _Levels], depth: int) -> None:
        """Beyond the last level nothing is known, so the orders there stay and keep their place."""
        book = self._book
        for sign, levels in sides.items():
            last = min(levels) if len(levels) == depth else ABSENT
            for price in list(takewhile(last.__le__, book.prices(sign))):
                if (surplus := book.shares(price) - levels.get(price, 0)) > 0:
                    newest_first = list(reversed(book.queue(price)))
                    self._reduce(sorted(newest_first, key=lambda one: one > 0), price, surplus)
        for levels in sides.values():
            for price, shares in levels.items():
                if shares > book.shares(price):
                    self._emit(ADD, next(self._unseen_ids), price, shares - book.shares(price))

    def _execute(self, order_id: int, price: int, size: int, levels_follow: bool) -> None:
        """With the levels, an order that was never seen is taken to be at its queue's front."""
        queue = self._book.queue(price)
        if order_id in queue:
            filled = list(dropwhile(lambda other: other != order_id, queue))
        else:
            filled = list(queue) if levels_follow else []
        self._emit(EXECUTION, filled[0] if filled else order_id, price, size)
        self._reduce(filled, price, size)

    def _drop_from(self, price: int) -> None:
        """An event at a price shows that the orders which were in its way have gone."""
        prices = self._book.prices(1 if price > 0 else -1)
        for gone in list(takewhile(lambda each: each >= price, prices)):
            self._reduce(list(self._book.queue(gone)), gone, self._book.shares(gone))

    def _reduce(self, order_ids: list[int], price: int, shares: int) -> None:
        for order_id in order_ids:
            if not (size := min(shares, self._book.find(order_id)[1])):
                return
            self._emit(REDUCE, order_id, price, size)
            shares -= size

    def _emit(self, kind: int, order_id: int, price: int, size: int) -> None:
        self._book.apply(kind, order_id, price, size)
        self._rows.append((self.time_ns, kind, *self._names, price, size, order_id, 0, ""))
