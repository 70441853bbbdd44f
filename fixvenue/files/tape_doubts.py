"""Why a file cannot be played: what it seems to be, an unread column, or another file's trades."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.files.numbers import Ambiguous
from fixvenue.files.table import NoHeader, Table, simplified
from fixvenue.files.tape_rows import FIELDS, NO_VALUE, QUOTE_FIELDS, TRADE_FIELDS
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.tape import TRADE, Row

_NEEDED: Final = (
    "the columns time and symbol, with bid, bid_size, ask and ask_size for quotes, or price and "
    "size for trades"
)
_KINDS: Final = {"quotes": QUOTE_FIELDS, "trades": TRADE_FIELDS}
_TICKS: Final = (
    "A replay needs every quote or trade: get the vendor's quotes or trades (tick data) instead. "
    "To trade near these prices without them, give each symbol's price in --symbols-file"
)
_LOOKS: Final = (  # titles that give a file away
    ({"open", "high", "low", "close"}, f"these are bars (open, high, low, close). {_TICKS}"),
    ({"o", "h", "l", "c"}, f"these are bars (o, h, l, c). {_TICKS}"),
    ({"close", "volume"}, f"these are bars (close, volume). {_TICKS}"),
    ({"symbol", "securityname"}, "this is a symbol list; give it as --symbols-file"),
    ({"actsymbol", "securityname"}, "this is a symbol list; give it as --symbols-file"),
    ({"symbol", "lastsale", "marketcap"}, "this is a symbol list; give it as --symbols-file"),
    (
        {"tsevent", "rtype"},
        "this is Databento's, but of a schema with no quotes or trades, or with columns removed; "
        "download mbp-1, tbbo or trades, with all its columns",
    ),
)


@dataclass(frozen=True)
class _Telling:
    """A kind of column that says what a row is. It does no harm while it holds a `usual` value."""

    titles: str
    usual: str
    advice: str
    only_for_quotes: bool = False


_KEEP: Final = "Keep only the rows that are {}, then remove the column"
_TELLING: Final = (
    _Telling(
        "action|event|(event|msg|message|record|tick|update)?type",
        "t|q|trades?|quotes?|bbo|cs|etf|stock|equity|call|put",
        _KEEP.format("trades or whole quotes"),
    ),
    _Telling("(quote|qu)?mode", "r|regular|12", _KEEP.format("firm quotes or good trades")),
    _Telling(
        "side",
        "(?!(bid|ask|offer)$).*",
        "A quote needs both sides in one row, as bid, bid_size, ask and ask_size",
    ),
    _Telling(
        "(is)?(cancell?ed|deleted|busted|corrected|indicative|halted)",
        "0|n|no|f|false",
        _KEEP.format("still good"),
    ),
    _Telling("(book|price)?level", "0|1", _KEEP.format("the top of the book")),
    _Telling(
        "best(bid|ask|ofr|offer)(price|px)?|(bid|ask)px00|nb[bo](price)?|nbbo(bid|ask|offer)(price)?",
        "0",
        "To play the NBBO, title its columns best_bid, best_bid_size, best_ask and best_ask_size. "
        "If the file has every quote of its venues, remove the column instead",
        only_for_quotes=True,
    ),
)


class UnreadColumns:
    """Watches the columns that are not read, for one that may change a row's meaning."""

    def __init__(self, table: Table) -> None:
        self.watched = [
            (place, title, telling, set[str]())
            for place, title in table.unread()
            for telling in _TELLING
            if re.fullmatch(telling.titles, simplified(title))
            and ("bid" in table.columns or not telling.only_for_quotes)
        ]

    def check(self, cells: list[str]) -> None:
        """Raises Ambiguous."""
        for place, title, telling, usual in self.watched:
            if place < len(cells) and cells[place] not in usual:
                value = cells[place].strip()
                if value.upper() not in NO_VALUE and not re.fullmatch(telling.usual, value.lower()):
                    raise Ambiguous(
                        f"the column {title!r} is not read, and its {value!r} may change what the "
                        f"row means. {telling.advice}"
                    )
                usual.add(cells[place])


class RepeatedTrades:
    """Notices two files with the same trades, by the first trade that each has in each minute."""

    def __init__(self) -> None:
        self._firsts: dict[int, dict[Path, Row]] = {}

    def check(self, path: Path, rows: Iterable[Row]) -> None:
        """Raises UserError. With times coarser than nanoseconds, two trades may well be alike."""
        for row in rows:
            if row[1] != TRADE or not row[0] % 1000:
                continue
            firsts = self._firsts.setdefault(row[0] // (60 * SECOND), {})
            if path in firsts:
                continue
            for other, first in firsts.items():
                if first == row:
                    raise UserError(
                        f"{path}: it has the same trades as {other}, so they would play twice. "
                        "Give one of them; Databento's mbp-1 and tbbo include the trades"
                    )
            firsts[path] = row


def refusal(failure: NoHeader) -> str:
    """Says what a file with no header of a tape seems to be, and what to do about it."""
    lines = [{simplified(title) for title in titles} for titles in failure.lines]
    for marks, words in _LOOKS:
        if any(marks <= titles for titles in lines):
            return words
    if failure.lines and failure.lines[0][0].lstrip().startswith(("{", "[")):
        return "this is JSON; download it as CSV or Parquet"
    if failure.lines and _is_levels(failure.lines[0]):
        return (
            "this looks like LOBSTER's orderbook file, which has no times. Give the message file "
            "as the tape, and keep this one beside it, both under LOBSTER's names"
        )
    fields = [{FIELDS[title] for title in titles if title in FIELDS} for titles in lines]
    found = max(fields, key=len, default=set[str]())
    if not found:
        start = f"; line 1 has {', '.join(failure.lines[0])[:80]!r}" if failure.lines else ""
        return f"no header line was found. It needs {_NEEDED}{start}"
    place = fields.index(found)
    others = [title for title in failure.lines[place] if title and simplified(title) not in FIELDS]
    return f"line {place + 1} {_header_fault(found, others)}"


def _header_fault(found: set[str], others: list[str]) -> str:
    if {"ex", "venue"} <= found:
        return "has both an exchange and a venue column; remove one"
    kinds = {name: kind for name, kind in _KINDS.items() if kind & found}
    retitle = f". If they are among {', '.join(others)[:300]}, retitle them" * bool(others)
    if not kinds:
        return f"has only {_listed(found)}, and a tape needs {_NEEDED}{retitle}"
    missing = {"time", "symbol"}.union(*kinds.values()) - found
    words = f"seems to be the header of {' and '.join(kinds)}, but lacks {_listed(missing)}"
    whole = [name for name, kind in kinds.items() if kind <= found]
    if len(kinds) > len(whole) == 1:
        spare = (found & (QUOTE_FIELDS | TRADE_FIELDS)) - kinds[whole[0]]
        return f"{words}{retitle}. To play only its {whole[0]}, remove {_listed(spare)}"
    return words + retitle


def _is_levels(cells: list[str]) -> bool:
    return len(cells) % 4 == 0 and all(cell.removeprefix("-").isdecimal() for cell in cells)


def _listed(fields: Iterable[str]) -> str:
    return ", ".join(sorted("exchange" if field == "ex" else field for field in fields))
