"""Takes a few symbols out of a whole market's tape, without reading the other symbols' rows."""

import re
from collections.abc import Collection, Iterable, Iterator
from typing import Final

from fixvenue.errors import UserError
from fixvenue.files.names import as_typed, check_symbol, is_underlying
from fixvenue.files.table import Table
from fixvenue.files.tape_rows import RowReader, Skip
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.symbols.osi import AFTER_ROOT
from fixvenue_gateway.symbology import cboe_spelling

_ROOT: Final = re.compile(r"[A-Z0-9]*")


class Selection:
    """With no symbols, it takes all. An underlying stands for its series."""

    def __init__(self, names: Iterable[str], profile: Profile) -> None:
        self._profile = profile
        try:
            self.symbols = {self._key(name) for name in names}
        except ValueError as error:
            raise UserError(f"--tape-symbols: {error}") from None

    def rows(self, table: Table, reader: RowReader) -> Iterator[list[str]]:
        at, suffix_at = reader.at["symbol"], reader.at["suffix"]
        if not self.symbols or at < 0:
            yield from table.rows()
            return
        unwanted: set[str] = set()
        roots = {_ROOT.findall(symbol)[0] for symbol in self.symbols}
        for cells in table.rows(at, unwanted):
            # A trailer, or a row that is cut short, goes on to be reported.
            if len(cells) <= at or (_is_end(cells[0]) and not _is_end(cells[at])):
                yield cells
                continue
            try:
                symbol = reader.symbol(
                    cells[at], cells[suffix_at] if 0 <= suffix_at < len(cells) else ""
                )
            except Skip:
                symbol = ""
            if self.takes(symbol):
                yield cells
                continue
            table.left_out += 1
            if suffix_at < 0 or not any(
                root.startswith(cells[at].strip().upper()) for root in roots
            ):
                unwanted.add(cells[at])

    def takes(self, symbol: str) -> bool:
        return not self.symbols or not self.symbols.isdisjoint(self._keys(symbol))

    def absent(self, found: Collection[str]) -> str:
        """Names those that no tape had."""
        keys = {key for symbol in found for key in self._keys(symbol)} if self.symbols else set()
        missing = ", ".join(sorted(self.symbols - keys))
        return f"the tapes have no rows for {missing}, of --tape-symbols" if missing else ""

    def _key(self, name: str) -> str:
        name = as_typed(name, self._profile)
        if is_underlying(name, self._profile):
            return name
        return self._keys(check_symbol(name, self._profile))[0]

    def _keys(self, symbol: str) -> tuple[str, ...]:
        if self._profile.lists_series:
            return symbol, symbol[:-AFTER_ROOT].strip()
        return (cboe_spelling(symbol),)  # so that BRK.B finds BRK B, however either is spelled


def _is_end(cell: str) -> bool:
    """The word that begins TAQ's trailer. It could also be a ticker."""
    return cell.strip().upper() == "END"
