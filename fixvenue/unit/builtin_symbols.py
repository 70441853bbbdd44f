"""What is listed when the settings name nothing. The prices are round inventions, not data."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Final

from fixvenue_exchange.listing import Series
from fixvenue_exchange.prices import CENT, DOLLAR

# The previous close in cents, and the yearly volatility.
EQUITIES: Final = {
    "ZVZZT": (10_00, 0.5), "ZWZZT": (20_00, 0.5), "ZXZZT": (50_00, 0.4), "ZJZZT": (100_00, 0.3),
    "AAPL": (189_30, 0.25), "AMZN": (180_00, 0.3), "BAC": (38_00, 0.28), "F": (12_00, 0.35),
    "GOOG": (170_00, 0.28), "IBM": (185_00, 0.22), "JPM": (200_00, 0.22), "MSFT": (420_00, 0.22),
    "NVDA": (120_00, 0.5), "QQQ": (450_00, 0.2), "SPY": (520_00, 0.15), "TSLA": (240_00, 0.55),
}  # fmt: skip
LISTED_IN_2026: Final = frozenset({"ZJZZT", "QQQ", "SPY"})  # so that auctions can be tried
UNDERLYINGS: Final = ("ZVZZT", "AAPL", "MSFT", "SPY")
ALL_PENNIES: Final = frozenset({"SPY", "QQQ", "IWM"})  # classes that trade in cents at any price

_FRIDAY: Final = 4
_STRIKES_EACH_SIDE: Final = 3
_MAX_STRIKE: Final = 99_999 * DOLLAR


def chain(root: str, price: int, today: date) -> Iterator[Series]:
    """Calls and puts at seven strikes, for the next two Fridays and the two monthlies after."""
    step = 50 * CENT if price < 5 * DOLLAR else DOLLAR if price < 50 * DOLLAR else 5 * DOLLAR
    middle = (price + step // 2) // step
    strikes = [(middle + n) * step for n in range(-_STRIKES_EACH_SIDE, _STRIKES_EACH_SIDE + 1)]
    first = today + timedelta(days=(_FRIDAY - today.weekday() - 1) % 7 + 1)
    fridays = [first + timedelta(weeks=week) for week in range(13)]
    monthlies = [friday for friday in fridays[2:] if 15 <= friday.day <= 21]
    for expiry in fridays[:2] + monthlies[:2]:
        for strike in strikes:
            if 0 < strike <= _MAX_STRIKE and 2000 <= expiry.year <= 2099:
                yield from (Series(root, expiry, call, strike) for call in (True, False))
