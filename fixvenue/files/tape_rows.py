"""One row of a tape, in TAQ's columns or the plain ones, as a quote or a trade."""

from collections.abc import Callable, Collection
from enum import StrEnum, auto
from functools import lru_cache, partial
from typing import Final, TypeVar

from exchange.profiles import Profile
from fixvenue.files.names import as_typed, check_symbol
from fixvenue.files.numbers import Ambiguous, DecimalMarks, read_price, read_size
from fixvenue.files.table import Table, spellings
from fixvenue.files.times import TimeReader
from marketdata.quote_conditions import firm_sides
from marketdata.tape import QUOTE, QUOTE_IN_LOTS, TRADE, Row

TRADE_REPORTING: Final = "FINRA"  # it prints trades and has no quote
MAX_CONDITIONS: Final = 8

FIELDS: Final = spellings(
    time="dt time_m timestamp datetime",
    date="",
    symbol="sym_root ticker",
    suffix="sym_suffix",
    ex="exchange",
    venue="",
    bid="bid_price",
    bid_size="bidsiz",
    ask="ofr offer offer_price ask_price",
    ask_size="ofrsiz asksiz offer_size",
    price="trade_price",
    size="trade_volume",
    conditions="cond condition sale_condition tr_scond",
    quote_condition="qu_cond",
    correction="corr tr_corr trade_correction_indicator",
)
WANTED: Final = (
    "the columns time, symbol and venue (or TAQ's EX), with bid, bid_size, ask and ask_size for "
    "quotes, or price and size for trades"
)
_QUOTE_FIELDS: Final = frozenset({"bid", "bid_size", "ask", "ask_size"})
_TRADE_FIELDS: Final = frozenset({"price", "size"})
_TAQ_LETTERS: Final = {
    "T": "INET", "V": "IEX", "I": "ISE", "D": TRADE_REPORTING, "W": "CBSX",
    "U": "MEMX", "H": "MIAX", "L": "LTSE", "G": "24X", "F": "TXSE",
}  # fmt: skip
_LAST_CORRECTION_CODE: Final = 12
_NO_VALUE: Final = frozenset({"", "NA", "N/A", "NAN", "NULL", "NONE", "-", "."})
_CACHED_VALUES: Final = 4096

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


def is_header(fields: Collection[str]) -> bool:
    """Half of a quote's or a trade's columns is not enough, even beside all of the other's."""
    found = set(fields)
    kinds = [kind for kind in (_QUOTE_FIELDS, _TRADE_FIELDS) if kind & found]
    named = {"time", "symbol"} <= found and ("ex" in found) != ("venue" in found)
    return named and bool(kinds) and all(kind <= found for kind in kinds)


class RowReader:
    """Tapes repeat their values, so each reader of a cell remembers its recent answers."""

    def __init__(self, table: Table, profile: Profile, times: TimeReader, lots: bool) -> None:
        """`lots` says whether quote sizes are round lots, if the file is TAQ."""
        self._table = table
        self._profile = profile
        self._times = times
        self._taq = "ex" in table.columns
        self._quote_kind = QUOTE_IN_LOTS if self._taq and lots else QUOTE
        self._venues = _venue_names(profile, self._taq)
        # A column that the file lacks reads the empty cell that `read` adds to every row.
        self._at = dict.fromkeys(FIELDS.values(), -1) | table.columns
        if "quote_condition" not in table.columns:
            self._at["quote_condition"] = self._at["conditions"]
        # Trailing empty cells are often left off, but a quote that stops short has been cut.
        self._cells_in_a_quote = 1 + max(self._at[field] for field in _QUOTE_FIELDS)
        self._cells_in_a_trade = 1 + max(
            self._at[field] for field in (*_TRADE_FIELDS, "correction")
        )
        delimiter, self._marks = table.delimiter, DecimalMarks()
        self._price = _cell_reader(Cause.BAD_PRICE, self._read_price)
        self._size = _cell_reader(Cause.BAD_SIZE, partial(read_size, delimiter=delimiter))
        self._venue = _cell_reader(Cause.UNKNOWN_VENUE, self._read_venue)
        self._conditions = _cell_reader(Cause.BAD_CONDITIONS, read_conditions)
        self._firm_sides = _cell_reader(Cause.BAD_CONDITIONS, firm_sides)
        self._corrected = _cell_reader(Cause.MALFORMED_ROW, _is_corrected)
        self._filled = _cell_reader(Cause.MALFORMED_ROW, bool)
        self._symbol = lru_cache(_CACHED_VALUES)(self._read_symbol)

    def read(self, cells: list[str]) -> Row:
        """Raises Skip, or Ambiguous when the whole file is in doubt."""
        at, length = self._at, len(cells)
        if length != self._table.width:
            self._mend_width(cells)
        cells.append("")
        try:
            time_ns = self._times.read(cells[at["time"]], cells[at["date"]])
        except Ambiguous:
            raise
        except ValueError as error:
            raise Skip(Cause.BAD_TIME, error) from None
        symbol = self._symbol(cells[at["symbol"]], cells[at["suffix"]])
        venue = self._venue(cells[at["ex" if self._taq else "venue"]])
        if at["bid"] < 0 or self._filled(cells[at["price"]]) or self._filled(cells[at["size"]]):
            if length < self._cells_in_a_trade:
                raise self._cut_short(length)
            return self._trade(time_ns, symbol, venue, cells)
        if length < self._cells_in_a_quote:
            raise self._cut_short(length)
        if venue == TRADE_REPORTING:
            raise Skip(Cause.UNKNOWN_VENUE, f"{TRADE_REPORTING} has trades but no quotes")
        # A side that is not firm still replaces the venue's last.
        firm_bid, firm_ask = self._firm_sides(cells[at["quote_condition"]])
        bid, bid_size = self._side(cells[at["bid"]], cells[at["bid_size"]]) if firm_bid else (0, 0)
        ask, ask_size = self._side(cells[at["ask"]], cells[at["ask_size"]]) if firm_ask else (0, 0)
        return (time_ns, self._quote_kind, symbol, venue, bid, bid_size, ask, ask_size, "")

    def _trade(self, time_ns: int, symbol: str, venue: str, cells: list[str]) -> Row:
        at = self._at
        if self._price(cells[at["bid"]]) or self._price(cells[at["ask"]]):
            raise Skip(Cause.MALFORMED_ROW, "it has both a quote and a trade; give each a row")
        if self._corrected(cells[at["correction"]]):
            raise Skip(Cause.CORRECTED_TRADE)
        price, size = self._price(cells[at["price"]]), self._size(cells[at["size"]])
        if not price:
            raise Skip(Cause.BAD_PRICE, "the trade has no price")
        if not size:
            raise Skip(Cause.BAD_SIZE, "the trade has no size")
        conditions = self._conditions(cells[at["conditions"]])
        return (time_ns, TRADE, symbol, venue, price, size, 0, 0, conditions)

    def _side(self, price_text: str, size_text: str) -> tuple[int, int]:
        price, size = self._price(price_text), self._size(size_text)
        if price and size:
            return price, size
        if price and not self._filled(size_text):
            raise Skip(Cause.BAD_SIZE, f"the quote at {price_text.strip()} has no size")
        if size and not self._filled(price_text):
            raise Skip(Cause.BAD_PRICE, f"the quote for {size} has no price")
        return 0, 0

    def _cut_short(self, length: int) -> Skip:
        words = f"the row has {length} cells and the header {self._table.width}"
        return Skip(Cause.MALFORMED_ROW, words)

    def _mend_width(self, cells: list[str]) -> None:
        try:
            self._table.check_width(cells)
        except ValueError as error:
            raise Skip(Cause.MALFORMED_ROW, error) from None

    def _read_symbol(self, root: str, suffix: str) -> str:
        name = root if suffix.strip().upper() in _NO_VALUE else f"{root} {suffix}"
        try:
            return check_symbol(as_typed(name, self._profile), self._profile)
        except ValueError as error:
            raise Skip(Cause.BAD_SYMBOL, error) from None

    def _read_price(self, text: str) -> int:
        price = read_price(text, self._table.delimiter)
        self._marks.note(text)
        return price

    def _read_venue(self, text: str) -> str:
        if text.upper() not in self._venues:
            raise ValueError(f"the venue {text!r} is not one of {' '.join(sorted(self._venues))}")
        return self._venues[text.upper()]


def read_conditions(text: str) -> str:
    """Sale conditions without their padding. `@` stays only with `B`, whose meaning it changes."""
    letters = "".join(text.upper().replace("@", "").split())
    if len(letters) > MAX_CONDITIONS or (letters and not (letters.isascii() and letters.isalnum())):
        raise ValueError(f"{text!r} is not up to {MAX_CONDITIONS} sale condition letters or digits")
    return f"@{letters}" if "@" in text and "B" in letters else letters


def _is_corrected(text: str) -> bool:
    code = read_size(text, ",")
    if code > _LAST_CORRECTION_CODE:
        raise ValueError(f"{text!r} is not a correction indicator, 0 to {_LAST_CORRECTION_CODE}")
    return code != 0


def _cell_reader(cause: Cause, read: Callable[[str], _Value]) -> Callable[[str], _Value]:
    @lru_cache(_CACHED_VALUES)
    def read_cell(text: str) -> _Value:
        text = text.strip()
        try:
            return read("" if text.upper() in _NO_VALUE else text)
        except Ambiguous:
            raise
        except ValueError as error:
            raise Skip(cause, error) from None

    return read_cell


def _venue_names(profile: Profile, by_letter: bool) -> dict[str, str]:
    letters = {"Y": "BYXX", "Z": "BATS"} | profile.away_venues | _TAQ_LETTERS
    if profile.lists_series:
        letters = profile.away_venues | {"Z": profile.venue}
    return letters if by_letter else {name: name for name in letters.values()}
