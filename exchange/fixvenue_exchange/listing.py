"""What the venue knows about a symbol before any market opens."""

from dataclasses import dataclass
from datetime import date
from typing import Final

from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.symbols.osi import split_osi

_PRICE_PER_STRIKE_UNIT: Final = DOLLAR // 1000


@dataclass(frozen=True)
class Series:
    root: str
    expiry: date
    call: bool
    strike: int

    @property
    def symbol(self) -> str:
        """The OSI symbol without its padding."""
        right = "C" if self.call else "P"
        strike = self.strike // _PRICE_PER_STRIKE_UNIT
        return f"{self.root}{self.expiry.strftime('%y%m%d')}{right}{strike:08d}"


def parse_series(symbol: str) -> Series:
    """Reads an OSI symbol, padded or not. Raises ValueError naming the part that is wrong."""
    parts = split_osi(symbol)
    if parts is None:
        raise ValueError(
            f"{symbol!r} is not an OSI symbol: give the root, YYMMDD, C or P, and the strike in "
            "eight digits of $0.001, such as ZVZZT301220C00010000"
        )
    root, day, right, strike = parts
    try:
        expiry = date(2000 + int(day[:2]), int(day[2:4]), int(day[4:]))
    except ValueError:
        raise ValueError(f"the expiry {day} in {symbol!r} is not a date (YYMMDD)") from None
    if not int(strike):
        raise ValueError(f"the strike in {symbol!r} is zero")
    return Series(root, expiry, right == "C", int(strike) * _PRICE_PER_STRIKE_UNIT)


@dataclass(frozen=True)
class Listing:
    symbol: str
    round_lot: int = 100
    prev_close: int = 0  # 0: not known
    tier: int = 1
    automatic: bool = False  # the SIP works out its bands, pauses and short sale restriction
    penny: bool = True  # an options class that trades in the finer increments
    series: Series | None = None
    all_pennies: bool = False  # a penny class that keeps its cents from $3 up, as SPY does
    listed: bool = False  # this is its listing market, so it opens, closes and reopens by auction
