"""One row of a tape as quotes and trades. A vendor's reader overrides what differs."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from enum import StrEnum, auto
from functools import lru_cache, partial
from typing import ClassVar, Final, TypeVar

from fixvenue.files.names import as_typed, check_symbol
from fixvenue.files.numbers import Ambiguous, DecimalMarks, read_price, read_size, read_volume
from fixvenue.files.table import Layout, Table, spellings
from fixvenue.files.times import TimeReader
from fixvenue.files.venues import ONE_MARKET, TRADE_REPORTING, VenueNames
from fixvenue.settings.market import MarketSettings
from fixvenue_exchange.profiles import Profile
from fixvenue_marketdata.quote_conditions import firm_sides
from fixvenue_marketdata.tape import QUOTE, TRADE, Row

MAX_CONDITIONS: Final = 8

QUOTE_FIELDS: Final = frozenset({"bid", "bid_size", "ask", "ask_size"})
TRADE_FIELDS: Final = frozenset({"price", "size"})
NAMING_FIELDS: Final = spellings(
    time="dt time_m timestamp datetime", date="", symbol="sym_root ticker", suffix="sym_suffix"
)
FIELDS: Final = NAMING_FIELDS | spellings(
    ex="exchange",
    venue="",
    bid="bid_price",
    bid_size="bidsiz",
    ask="ofr offer offer_price ask_price",
    ask_size="ofrsiz asksiz offer_size",
    price="trade_price",
    size="trade_volume",
    conditions="cond condition sale_condition sale_conditions trade_conditions tr_scond",
    quote_condition="qu_cond quote_conditions",
    correction="corr tr_corr trade_correction_indicator",
)
NO_VALUE: Final = frozenset({"", "NA", "N/A", "NAN", "<NA>", "NULL", "NONE", "-", "."})
_LAST_CORRECTION_CODE: Final = 12
_CORRECTED_CLOSE: Final = "9"  # the sale condition of a closing price, which has no volume
_ORDER_ID_DIGITS: Final = 20
_CACHED_VALUES: Final = 4096
_LIST_MARKS: Final = re.compile(r"""[][{}'",@\s]""")

_Value = TypeVar("_Value")


class Cause(StrEnum):
    OWN_QUOTE = auto()
    CORRECTED_TRADE = auto()
    MARKET_EVENT = auto()
    MALFORMED_ROW = auto()
    BAD_TIME = auto()
    BAD_SYMBOL = auto()
    UNKNOWN_VENUE = auto()
    BAD_PRICE = auto()
    BAD_SIZE = auto()
    BAD_CONDITIONS = auto()


ORDINARY_CAUSES: Final = (Cause.OWN_QUOTE, Cause.CORRECTED_TRADE, Cause.MARKET_EVENT)


class Skip(Exception):
    def __init__(self, cause: Cause, words: object = "") -> None:
        super().__init__(str(words))
        self.cause = cause


@dataclass(frozen=True)
class Source:
    """A tape file that has been opened, and what its reader may need to know."""

    table: Table
    profile: Profile
    times: TimeReader
    settings: MarketSettings


def has_quotes_or_trades(fields: Collection[str]) -> bool:
    """Half of a quote's or a trade's columns is not enough, even beside all of the other's."""
    found = set(fields)
    kinds = [kind for kind in (QUOTE_FIELDS, TRADE_FIELDS) if kind & found]
    timed = "time" in found and not {"ex", "venue"} <= found
    return timed and bool(kinds) and all(kind <= found for kind in kinds)


class RowReader:
    """Tapes repeat their values, so each reader of a cell remembers its recent answers.

    A quote whose sizes may be round lots is a QUOTE_IN_LOTS. The file as a whole then settles it.
    """

    name: ClassVar[str]
    layout: ClassVar[Layout]
    quote_kind = QUOTE
    only_venue = ONE_MARKET  # of a file that has no column for it
    # What the vendor documents, before and after the SIPs' change. It overrules any guess.
    old_sizes_are_lots = False
    new_sizes_are_shares = False
    symbol_advice = "add one, or name the file's one symbol with --tape-symbols"

    def __init__(self, source: Source) -> None:
        self.table = table = source.table
        self.profile = source.profile
        self.times = source.times
        self.settings = source.settings
        self.venues = VenueNames(source.profile)
        # A column that the file lacks reads the empty cell that `read` adds to every row.
        self.at = dict.fromkeys((*FIELDS.values(), *self.layout.fields.values()), -1)
        self.at |= table.columns
        self.at["venue"] = max(self.at["venue"], self.at["ex"])
        if "quote_condition" not in table.columns:
            self.at["quote_condition"] = self.at["conditions"]
        # Trailing empty cells are often left off, but a quote that stops short has been cut.
        self._cells_in_a_quote = 1 + max(self.at[field] for field in QUOTE_FIELDS)
        self._cells_in_a_trade = 1 + max(self.at[field] for field in (*TRADE_FIELDS, "correction"))
        self._marks = DecimalMarks()
        self.price = cell_reader(Cause.BAD_PRICE, self.read_price)
        self.size = cell_reader(Cause.BAD_SIZE, partial(read_size, delimiter=table.delimiter))
        self.volume = cell_reader(
            Cause.BAD_SIZE, partial(read_volume, delimiter=table.delimiter, marks=self._marks)
        )
        self.venue = cell_reader(Cause.UNKNOWN_VENUE, self.read_venue)
        self.conditions = cell_reader(Cause.BAD_CONDITIONS, self.read_conditions)
        self.firm = cell_reader(Cause.BAD_CONDITIONS, self.read_firm_sides)
        self.corrected = cell_reader(Cause.MALFORMED_ROW, self.read_corrected)
        self.filled = cell_reader(Cause.MALFORMED_ROW, bool)
        self.symbol = lru_cache(_CACHED_VALUES)(self._read_symbol)

    def read(self, cells: list[str]) -> tuple[Row, ...]:
        """Raises Skip, or Ambiguous when the whole file is in doubt."""
        at, length = self.at, len(cells)
        time_ns, symbol, venue = self.identify(cells)
        if at["bid"] < 0 or self.filled(cells[at["price"]]) or self.filled(cells[at["size"]]):
            if length < self._cells_in_a_trade:
                raise self.cut_short(length)
            if self.price(cells[at["bid"]]) or self.price(cells[at["ask"]]):
                raise Skip(Cause.MALFORMED_ROW, "it has both a quote and a trade; give each a row")
            return (self.trade(time_ns, symbol, venue, cells),)
        if length < self._cells_in_a_quote:
            raise self.cut_short(length)
        return (self.quote(time_ns, symbol, venue, cells),)

    def finish(self) -> tuple[Row, ...]:
        """Any rows that it has kept back until it saw the next."""
        return ()

    def remarks(self) -> list[str]:
        """What else to say of how the file was read."""
        return []

    def doubts(self) -> list[str]:
        """Warnings about the whole file."""
        return []

    def book_venue(self, venue: str) -> str:
        """Without members, even this venue's own orders can only be another market's."""
        return ONE_MARKET if venue == self.profile.venue and not self.settings.members else venue

    def identify(self, cells: list[str]) -> tuple[int, str, str]:
        """The row's time, symbol and venue. It pads the row, and adds the empty cell."""
        at = self.at
        if len(cells) != self.table.width:
            try:
                self.table.check_width(cells)
            except ValueError as error:
                raise Skip(Cause.MALFORMED_ROW, error) from None
        cells.append("")
        try:
            time_ns = self.times.read(cells[at["time"]], cells[at["date"]])
        except Ambiguous:
            raise
        except ValueError as error:
            raise Skip(Cause.BAD_TIME, error) from None
        symbol = self.symbol(cells[at["symbol"]], cells[at["suffix"]])
        venue = self.venue(cells[at["venue"]]) if at["venue"] >= 0 else self.only_venue
        return time_ns, symbol, venue

    def quote(self, time_ns: int, symbol: str, venue: str, cells: list[str]) -> Row:
        at = self.at
        if venue == TRADE_REPORTING:
            raise Skip(Cause.UNKNOWN_VENUE, f"{TRADE_REPORTING} has trades but no quotes")
        # A side that is not firm plays as no quote, and so withdraws the venue's earlier one.
        firm_bid, firm_ask = self.firm_sides(cells)
        bid, bid_size = self._side(cells[at["bid"]], cells[at["bid_size"]]) if firm_bid else (0, 0)
        ask, ask_size = self._side(cells[at["ask"]], cells[at["ask_size"]]) if firm_ask else (0, 0)
        return (time_ns, self.quote_kind, symbol, venue, bid, bid_size, ask, ask_size, "")

    def trade(self, time_ns: int, symbol: str, venue: str, cells: list[str]) -> Row:
        at = self.at
        if self.corrected(cells[at["correction"]]):
            raise Skip(Cause.CORRECTED_TRADE)
        price, size = self.price(cells[at["price"]]), self.volume(cells[at["size"]])
        if not price:
            raise Skip(Cause.BAD_PRICE, "the trade has no price")
        conditions = self.conditions(cells[at["conditions"]])
        if not size and _CORRECTED_CLOSE in conditions:
            raise Skip(Cause.CORRECTED_TRADE)
        if not size:
            raise Skip(Cause.BAD_SIZE, "the trade has no size")
        return (time_ns, TRADE, symbol, venue, price, size, 0, 0, conditions)

    def firm_sides(self, cells: list[str]) -> tuple[bool, bool]:
        return self.firm(cells[self.at["quote_condition"]])

    def cut_short(self, length: int) -> Skip:
        words = f"the row has {length} cells and the header {self.table.width}"
        return Skip(Cause.MALFORMED_ROW, words)

    def only_symbol(self) -> str:
        """The symbol of a file that has no column for it. Raises UserError."""
        if len(self.settings.tape_symbols) != 1:
            raise self.table.error(f"there is no symbol column; {self.symbol_advice}")
        return self.settings.tape_symbols[0]

    def read_symbol(self, text: str) -> str:
        if text.rstrip().endswith("."):  # it would play as a second symbol beside the right one
            raise ValueError(f"{text.strip()!r} ends in a period, with no suffix after it")
        return check_symbol(as_typed(text, self.profile), self.profile)

    def read_price(self, text: str) -> int:
        price = read_price(text, self.table.delimiter)
        self._marks.note(text)
        return price

    def read_venue(self, text: str) -> str:
        return self.venues.read(text)

    def read_conditions(self, text: str) -> str:
        return read_conditions(text)

    def read_firm_sides(self, text: str) -> tuple[bool, bool]:
        return firm_sides(text)

    def read_corrected(self, text: str) -> bool:
        code = read_size(text, ",")
        if code > _LAST_CORRECTION_CODE:
            raise ValueError(
                f"{text!r} is not a correction indicator, 0 to {_LAST_CORRECTION_CODE}"
            )
        return code != 0

    def _read_symbol(self, root: str, suffix: str) -> str:
        name = root if suffix.strip().upper() in NO_VALUE else f"{root} {suffix}"
        try:
            return self.read_symbol(name if self.at["symbol"] >= 0 else self.only_symbol())
        except ValueError as error:
            raise Skip(Cause.BAD_SYMBOL, error) from None

    def _side(self, price_text: str, size_text: str) -> tuple[int, int]:
        price, size = self.price(price_text), self.size(size_text)
        if price and size:
            return price, size
        if price and not self.filled(size_text):
            raise Skip(Cause.BAD_SIZE, f"the quote at {price_text.strip()} has no size")
        if size and not self.filled(price_text):
            raise Skip(Cause.BAD_PRICE, f"the quote for {size} has no price")
        return 0, 0


def read_conditions(text: str) -> str:
    """Sale conditions without padding or a list's marks. `@` stays with `B`, which it changes."""
    letters = _LIST_MARKS.sub("", text.upper())
    if len(letters) > MAX_CONDITIONS or (letters and not (letters.isascii() and letters.isalnum())):
        raise ValueError(f"{text!r} is not up to {MAX_CONDITIONS} sale condition letters or digits")
    return f"@{letters}" if "@" in text and "B" in letters else letters


def read_order_id(text: str) -> int:
    digits = text.strip().removesuffix(".0")
    if digits.isascii() and digits.isdecimal() and len(digits) <= _ORDER_ID_DIGITS:
        return int(digits)
    if re.fullmatch(r"[0-9.,]+[eE]\+?[0-9]+", digits):
        raise Ambiguous(f"a spreadsheet has rounded the order id {digits}; use the original file")
    raise Skip(Cause.MALFORMED_ROW, f"the order id {text.strip()!r} is not a whole number")


def cell_reader(cause: Cause, read: Callable[[str], _Value]) -> Callable[[str], _Value]:
    """`read` gets the trimmed cell, and its ValueError skips the row for `cause`."""

    @lru_cache(_CACHED_VALUES)
    def read_cell(text: str) -> _Value:
        text = text.strip()
        try:
            return read("" if text.upper() in NO_VALUE else text)
        except Ambiguous:
            raise
        except ValueError as error:
            raise Skip(cause, error) from None

    return read_cell
