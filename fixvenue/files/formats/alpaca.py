"""Alpaca's quotes and trades, under its Python clients' titles or its API's keys."""

import re
from typing import Final

from fixvenue.files.table import Layout, spellings
from fixvenue.files.tape_rows import (
    FIELDS,
    NAMING_FIELDS,
    Cause,
    RowReader,
    Skip,
    has_quotes_or_trades,
)
from fixvenue_marketdata.quote_conditions import firm_sides
from fixvenue_marketdata.tape import QUOTE_IN_LOTS, Row

_WITHDRAWN: Final = frozenset({"canceled", "incorrect"})  # a `corrected` row is the right trade
# OPRA's quote conditions with a firm bid, and with a firm offer. They are not the stock SIPs'.
_FIRM_OPTION_BIDS: Final = frozenset({"", *"ABCOX"})
_FIRM_OPTION_OFFERS: Final = frozenset({"", *"ABCOY"})


class AlpacaQuotes(RowReader):
    """Each is the best bid and offer of a whole feed."""

    name = "Alpaca's quotes"
    layout = Layout(
        FIELDS,
        lambda found: has_quotes_or_trades(found) and not {"ex", "venue"} & set(found),
        marks="bid_exchange",
    )
    quote_kind = QUOTE_IN_LOTS
    new_sizes_are_shares = True

    def read_firm_sides(self, text: str) -> tuple[bool, bool]:
        """One condition is for both sides. Of two, the first is the bid's."""
        conditions = re.findall(r"\w+", text) or [""]
        if self.profile.lists_series:
            return conditions[0] in _FIRM_OPTION_BIDS, conditions[-1] in _FIRM_OPTION_OFFERS
        return firm_sides(conditions[0])[0], firm_sides(conditions[-1])[1]


class AlpacaTrades(RowReader):
    name = "Alpaca's trades"
    layout = Layout(
        FIELDS | spellings(update=""),
        lambda found: has_quotes_or_trades(found) and "ex" in found and "bid" not in found,
        marks="tape",
    )

    def trade(self, time_ns: int, symbol: str, venue: str, cells: list[str]) -> Row:
        if cells[self.at["update"]].strip().lower() in _WITHDRAWN:
            raise Skip(Cause.CORRECTED_TRADE)
        return super().trade(time_ns, symbol, venue, cells)


class AlpacaApiQuotes(AlpacaQuotes):
    layout = Layout(
        NAMING_FIELDS
        | spellings(
            False, time="t", bid="bp", bid_size="bs", ask="ap", ask_size="as", conditions="c"
        ),
        has_quotes_or_trades,
        marks="bx",
    )


class AlpacaApiTrades(AlpacaTrades):
    layout = Layout(
        NAMING_FIELDS
        | spellings(False, time="t", ex="x", price="p", size="s", conditions="c", update="u"),
        has_quotes_or_trades,
        marks="z",
    )
