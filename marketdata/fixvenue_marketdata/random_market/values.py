"""What a symbol is worth from one moment to the next. Floats go no further than this module."""

import math
from dataclasses import dataclass
from random import Random
from statistics import NormalDist
from typing import Final

from fixvenue_exchange.listing import Series
from fixvenue_exchange.prices import MAX_PRICE

_TRADING_YEAR_S: Final = 252 * 6.5 * 3600
_REVERSION_S: Final = 300.0  # a venue left running for weeks stays near the price it was given
_CDF: Final = NormalDist().cdf


@dataclass(frozen=True)
class Dynamics:
    price: int  # 0 for a series that is valued from its underlying
    volatility: float
    activity: float


class Walk:
    """An Ornstein-Uhlenbeck process in the logarithm of the price, stepped exactly."""

    def __init__(self, dynamics: Dynamics, rng: Random, time_s: float) -> None:
        self._centre = dynamics.price
        self._spread = dynamics.volatility * math.sqrt(_REVERSION_S / 2 / _TRADING_YEAR_S)
        self._rng = rng
        self._time_s = time_s
        self._deviation = 0.0

    def price_at(self, time_s: float) -> int:
        if time_s > self._time_s:
            decay = math.exp((self._time_s - time_s) / _REVERSION_S)
            shock = self._spread * math.sqrt(1 - decay * decay) * self._rng.gauss()
            self._deviation = self._deviation * decay + shock
            self._time_s = time_s
        return min(max(round(self._centre * math.exp(self._deviation)), 1), MAX_PRICE)


def option_value(series: Series, spot: int, volatility: float, days_left: int) -> int:
    """Black-Scholes with no interest or dividends. The day of expiry counts as half a day."""
    deviation = volatility * math.sqrt((days_left + 0.5) / 365)
    call: float = max(spot - series.strike, 0)
    if deviation:
        d1 = math.log(spot / series.strike) / deviation + deviation / 2
        call = spot * _CDF(d1) - series.strike * _CDF(d1 - deviation)
    return max(round(call if series.call else call - spot + series.strike), 0)
