"""Checks that stop a tape from playing wrongly: on its unread columns, and for repeated trades."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Final

from fixvenue.errors import UserError
from fixvenue.files.numbers import Ambiguous
from fixvenue.files.table import Table, simplified
from fixvenue.files.tape_rows import NO_VALUE
from fixvenue_exchange.timetable import SECOND
from fixvenue_marketdata.tape import TRADE, Row


@dataclass(frozen=True)
class _RiskyColumn:
    """A column that can change what a row means, unless its value matches `usual`."""

    titles: str
    usual: str
    advice: str
    only_for_quotes: bool = False


_KEEP: Final = "Keep only the rows that are {}, then remove the column"
_RISKY_COLUMNS: Final = (
    _RiskyColumn(
        "action|event|(event|msg|message|record|tick|update)?type",
        "t|q|trades?|quotes?|bbo|cs|etf|stock|equity|call|put",
        _KEEP.format("trades or whole quotes"),
    ),
    _RiskyColumn("(quote|qu)?mode", "r|regular|12", _KEEP.format("firm quotes or good trades")),
    _RiskyColumn(
        "side",
        "(?!(bid|ask|offer)$).*",
        "A quote needs both sides in one row, as bid, bid_size, ask and ask_size",
    ),
    _RiskyColumn(
        "(is)?(cancell?ed|deleted|busted|corrected|indicative|halted)",
        "0|n|no|f|false",
        _KEEP.format("still good"),
    ),
    _RiskyColumn("(book|price)?level", "0|1", _KEEP.format("the top of the book")),
    _RiskyColumn(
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
            (place, title, risk, set[str]())
            for place, title in table.unread()
            for risk in _RISKY_COLUMNS
            if re.fullmatch(risk.titles, simplified(title))
            and ("bid" in table.columns or not risk.only_for_quotes)
        ]

    def check(self, cells: list[str]) -> None:
        """Raises Ambiguous."""
        for place, title, risk, usual in self.watched:
            if place < len(cells) and cells[place] not in usual:
                value = cells[place].strip()
                if value.upper() not in NO_VALUE and not re.fullmatch(risk.usual, value.lower()):
                    raise Ambiguous(
                        f"the column {title!r} is not read, and its {value!r} may change what the "
                        f"row means. {risk.advice}"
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
