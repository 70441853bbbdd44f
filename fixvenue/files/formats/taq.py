"""NYSE's Daily and Monthly TAQ, as NYSE and WRDS deliver them."""

from collections.abc import Collection
from typing import Final

from fixvenue.files.numbers import read_size
from fixvenue.files.table import Layout, has_title, spellings
from fixvenue.files.tape_rows import (
    FIELDS,
    NAMING_FIELDS,
    Cause,
    RowReader,
    Source,
    cell_reader,
    has_quotes_or_trades,
)
from fixvenue_marketdata.tape import QUOTE, QUOTE_IN_LOTS

# Monthly TAQ's slow, opening and regular quotes. The rest are halts, imbalances and the like.
_FIRM_MODES: Final = frozenset({1, 2, 6, 10, 12, 23})
_CANCELED: Final = "B"
_NANOSECONDS: Final = spellings(time_m_nano="")
_SIZES: Final = ("bid_size", "ask_size")
_SHARES: Final = ("bid_shares", "ask_shares")


class _Wrds(RowReader):
    def identify(self, cells: list[str]) -> tuple[int, str, str]:
        """WRDS's database keeps a time's last three digits in a column of their own."""
        time_ns, symbol, venue = super().identify(cells)
        if self.at["time_m_nano"] >= 0 and not time_ns % 1000:
            time_ns += self.size(cells[self.at["time_m_nano"]]) % 1000
        return time_ns, symbol, venue


class Taq(_Wrds):
    name = "NYSE TAQ"
    layout = Layout(
        FIELDS | _NANOSECONDS | spellings(mode="", qu_cancel="quote_cancel_correction"),
        lambda found: "venue" not in found and has_quotes_or_trades(found),
        marks="ex bidsiz sym_root offer_size trade_volume",
    )
    quote_kind = QUOTE_IN_LOTS
    old_sizes_are_lots = True

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._firm_mode = cell_reader(Cause.BAD_CONDITIONS, _is_firm_mode)

    def firm_sides(self, cells: list[str]) -> tuple[bool, bool]:
        at = self.at
        firm = self._firm_mode(cells[at["mode"]]) and cells[at["qu_cancel"]].strip() != _CANCELED
        return self.firm(cells[at["quote_condition"]]) if firm else (False, False)


def _is_firm_mode(text: str) -> bool:
    return not text or read_size(text, ",") in _FIRM_MODES


def _has_the_nbbo(found: Collection[str]) -> bool:
    whole = any({"time", "bid", "ask", *sizes} <= set(found) for sizes in (_SIZES, _SHARES))
    return whole and "price" not in found  # trades are often given the NBBO of their moment


class TaqNbbo(_Wrds):
    """Each row also has the quote that moved the NBBO. Those alone are not the venues' quotes."""

    name = "TAQ's NBBO"
    layout = Layout(
        NAMING_FIELDS
        | _NANOSECONDS
        | spellings(
            False,
            bid="best_bid best_bid_price",
            ask="best_ask best_ask_price best_ofr best_offer best_offer_price",
            bid_size="best_bidsiz best_bid_size",
            ask_size="best_asksiz best_ask_size best_ofrsiz best_offer_size",
            bid_shares="best_bidsizeshares",
            ask_shares="best_asksizeshares",
            venue="venue",
            price="price trade_price",
            quote_condition="nbbo_qu_cond nbbo_quote_condition",
        ),
        _has_the_nbbo,
    )
    quote_kind = QUOTE_IN_LOTS

    def __init__(self, source: Source) -> None:
        columns = source.table.columns
        self.old_sizes_are_lots = has_title(source.table.titles, "best_bidsiz best_offer_size")
        if set(_SHARES) <= columns.keys():
            columns |= {
                size: columns.pop(shares) for size, shares in zip(_SIZES, _SHARES, strict=True)
            }
            self.quote_kind = QUOTE
        super().__init__(source)
