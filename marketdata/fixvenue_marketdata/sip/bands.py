"""Limit Up-Limit Down arithmetic: how wide the bands are, and where the NBBO stands in them."""

from enum import StrEnum
from fractions import Fraction
from typing import Final

from fixvenue_exchange.events import MarketState
from fixvenue_exchange.prices import CENT, DOLLAR

NO_BANDS: Final = (0, 0)
_LEAST_PRICE: Final = 1


class LuldState(StrEnum):
    NORMAL = "normal"
    STRADDLE = "straddle"
    LIMIT = "limit"


def luld_state(market: MarketState) -> LuldState:
    if not market.upper or market.halted:
        return LuldState.NORMAL
    if quoted_band(market):
        return LuldState.LIMIT
    if market.ask > market.upper or 0 < market.bid < market.lower:
        return LuldState.STRADDLE
    return LuldState.NORMAL


def quoted_band(market: MarketState) -> int:
    """The upper band if the NBB is on it, the lower if the NBO is, or else 0."""
    if market.bid >= market.upper:
        return market.upper
    return market.lower if 0 < market.ask <= market.lower else 0


def bands_around(reference: Fraction, prev_close: int, tier: int, doubled: bool) -> tuple[int, int]:
    """The lower and upper band. With no previous close, the reference picks the width."""
    level = prev_close or reference
    if level > 3 * DOLLAR:
        width = reference * Fraction(5 if tier == 1 else 10, 100)
    elif level >= 75 * CENT:
        width = reference * Fraction(20, 100)
    else:
        width = min(Fraction(15 * CENT), reference * Fraction(75, 100))
    if doubled:
        width *= 2
    return max(_to_cent(reference - width), _LEAST_PRICE), max(_to_cent(reference + width), CENT)


def _to_cent(price: Fraction) -> int:
    return (price + CENT // 2) // CENT * CENT
