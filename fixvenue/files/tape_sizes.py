"""Whether a tape's quote sizes are round lots or shares.

The SIPs sent lots until 3 November 2025, and shares since. Some vendors have rewritten their older
files, and people convert them, so the sizes are looked at too: shares come in whole round lots.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import date, time
from typing import Final

from fixvenue_exchange.timetable import eastern_ns
from fixvenue_marketdata.tape import QUOTE, QUOTE_IN_LOTS, Row

_SHARES_FROM: Final = date(2025, 11, 3)
_SHARES_FROM_NS: Final = eastern_ns(_SHARES_FROM, time(0))
_LOT_DIVISOR: Final = {False: 100, True: 10}  # since then, a round lot may also be 40 or 10
_MANY_LOTS: Final = 100
_SETTING: Final = 'set taq_quote_sizes = "{}" in [market]'


def _sizes(quote: Row) -> Iterator[int]:
    """Of its bid and its offer, where it has them."""
    return filter(None, (quote[5], quote[7]))


class _Period:
    """The quotes of a file from before the change, or those from after it."""

    def __init__(self, recent: bool) -> None:
        self.recent = recent
        self.unit = ""
        self.sizes: Counter[int] = Counter()

    def mostly(self, test: Callable[[int], bool]) -> bool:
        return 2 * sum(n for size, n in self.sizes.items() if test(size)) > self.sizes.total()

    def look_like_shares(self) -> bool:
        return self.mostly(lambda size: size % _LOT_DIVISOR[self.recent] == 0)


class SizeUnit:
    def __init__(self, setting: str, old_sizes_are_lots: bool, new_sizes_are_shares: bool) -> None:
        self._setting = setting
        self._old_sizes_are_lots = old_sizes_are_lots
        self._new_sizes_are_shares = new_sizes_are_shares
        self._periods = (_Period(recent=False), _Period(recent=True))

    def settle(self, rows: list[Row]) -> list[Row]:
        """Makes each QUOTE_IN_LOTS that is in shares a QUOTE. The first rows decide."""
        quotes = [row for row in rows if row[1] == QUOTE_IN_LOTS]
        for period in self._periods:
            own = [row for row in quotes if (row[0] >= _SHARES_FROM_NS) == period.recent]
            period.sizes.update(sizes := [size for row in own for size in _sizes(row)])
            if sizes and not period.unit:
                period.unit = self._choose(period)
        in_shares = [period.unit == "shares" for period in self._periods]
        if not any(in_shares):
            return rows
        return [
            (row[0], QUOTE, *row[2:])
            if row[1] == QUOTE_IN_LOTS and in_shares[row[0] >= _SHARES_FROM_NS]
            else row
            for row in rows
        ]

    def describe(self) -> str:
        old, recent = (period.unit.replace("lots", "round lots") for period in self._periods)
        if old and recent and old != recent:
            return f"{old}, and {recent} from {_SHARES_FROM}"
        return old or recent

    def warnings(self) -> Iterator[str]:
        for period in self._periods:
            shares = period.look_like_shares()
            large = not self._old_sizes_are_lots and period.mostly(lambda size: size >= _MANY_LOTS)
            if period.unit == "lots" and (shares or (large and self._setting == "auto")):
                yield (
                    "the quote sizes are read as round lots but look like shares. "
                    f"If they are, {_SETTING.format('shares')}"
                )
            elif (
                period.unit == "shares"
                and self._setting == "auto"
                and not (period.recent and (shares or self._new_sizes_are_shares))
            ):
                yield (
                    f"the quote sizes are read as shares, since {'most' if shares else 'the first'}"
                    f" are whole round lots. If they count lots, {_SETTING.format('lots')}"
                )

    def _choose(self, period: _Period) -> str:
        if self._setting != "auto":
            return self._setting
        if self._old_sizes_are_lots and not period.recent:
            return "lots"
        if self._new_sizes_are_shares and period.recent:
            return "shares"
        return "shares" if period.look_like_shares() else "lots"


class OddLots:
    """Counts quotes in shares by symbol and size, to be judged once the round lots are known."""

    def __init__(self) -> None:
        self._sides: Counter[tuple[str, int]] = Counter()

    def note(self, rows: Iterable[Row]) -> None:
        # Two leading digits are enough to compare with a round lot, and keep the count small.
        self._sides.update(
            (row[2], size if size < 100 else min(size, 10_000) // 100 * 100)
            for row in rows
            if row[1] == QUOTE
            for size in _sizes(row)
        )

    def warning(self, round_lot: Callable[[str], int]) -> str:
        odd: Counter[str] = Counter()
        every: Counter[str] = Counter()
        for (symbol, size), count in self._sides.items():
            every[symbol] += count
            odd[symbol] += count * (size < round_lot(symbol))
        symbols = [symbol for symbol, count in odd.most_common() if 2 * count > every[symbol]]
        if not symbols:
            return ""
        first, others = symbols[0], len(symbols) - 1
        also = f", as are most in {others:,} more symbols" if others else ""
        return (
            f"{odd[first] / every[first]:.0%} of the tapes' bids and offers in {first} are under "
            f"its round lot of {round_lot(first)}{also}. "
            "Those do not count toward the NBBO, which may be empty. Give a smaller round_lot "
            f"in --symbols-file. Or, if the sizes count lots, {_SETTING.format('lots')}, and title "
            "any venue column 'exchange'"
        )
