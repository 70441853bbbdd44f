"""Prices are integers of $0.0001.

Inside the engine they are also *signed*: a buy's price is positive and a sell's is negative, so
that on either side a greater number is more aggressive and no rule is written twice. Commands and
events carry plain positive prices, with 0 for none.
"""

import re
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 1_000_000 * DOLLAR

UNBOUNDED: Final = 1 << 60  # a signed bound that stops nothing
ABSENT: Final = -UNBOUNDED  # a signed price that is not there: worse than any other

_DECIMAL: Final = re.compile(r"(-?)([0-9]{0,18})(?:\.([0-9]*))?")


def parse_price(text: str) -> int:
    """Reads decimal dollars exactly. Raises ValueError rather than round."""
    match = _DECIMAL.fullmatch(text)
    if match is None or not (match[2] or match[3]):
        raise ValueError(f"{text!r} is not a decimal number such as 10.25")
    fraction = (match[3] or "").rstrip("0")
    if len(fraction) > 4:
        raise ValueError(f"{text!r} has more than four decimal places")
    units = int(match[2] or "0") * DOLLAR + int(fraction.ljust(4, "0"))
    return -units if match[1] else units


def average_price(notional: int, filled: int) -> int:
    """To the nearest $0.0001."""
    return (2 * notional + filled) // (2 * filled) if filled else 0


def format_price(price: int) -> str:
    """Decimal dollars, with two to four places."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    places = f"{fraction:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{places}"


def format_if_any(price: int) -> str | None:
    """None for 0, which stands for no price."""
    return format_price(price) if price else None


def unsigned(price: int) -> int:
    """A signed price as events carry it."""
    size = -price if price < 0 else price
    return 0 if size == UNBOUNDED else size


class Ticks:
    """A price grid with one step below a threshold and another from it up."""

    def __init__(self, below: int, threshold: int, above: int) -> None:
        self.below = below
        self.threshold = threshold
        self.above = above

    def step(self, price: int) -> int:
        return self.below if -self.threshold < price < self.threshold else self.above

    def floor(self, price: int) -> int:
        """The most aggressive price on the grid that is no more aggressive than this one."""
        return price if price == UNBOUNDED else price - price % self.step(price)

    def behind(self, price: int) -> int:
        """The next less aggressive price on the grid."""
        return price if price == UNBOUNDED else self.floor(price - 1)
