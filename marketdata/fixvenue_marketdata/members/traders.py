"""What the crowd does next. It enters ordinary orders, so every rule of the venue holds for it.

It takes in small pieces, and never routes. It quotes behind any user's order that it can reach,
so that the pieces go to that order. Prices here are signed, as in the engine.
"""

import random
from collections import deque
from itertools import cycle
from typing import Final

from sortedcontainers import SortedSet

from fixvenue_exchange.market import Market, MarketSide
from fixvenue_exchange.prices import ABSENT, DOLLAR, MAX_PRICE
from fixvenue_exchange.timetable import Phase
from fixvenue_marketdata.members.orders import MemberOrders

RESTING_PER_SYMBOL: Final = 20  # on average
RESTING_LIMIT: Final = 2000
_TAKING_SHARE: Final = 0.6
_USERS_SHARE: Final = 0.5  # of the turns, kept for symbols in which a user's order is in reach
_QUOTED_TICKS: Final = 5
_QUOTED_LOTS: Final = 3
_PRICE_IF_UNKNOWN: Final = 10 * DOLLAR


class Traders:
    def __init__(
        self, orders: MemberOrders, symbols: tuple[str, ...], max_piece: int, seed: int
    ) -> None:
        self.requests = 0
        self.rejected = 0
        self.shares_taken = 0
        self._orders = orders
        self._exchange = orders.exchange
        self._symbols = symbols
        self._max_piece = max_piece
        self._chance = random.Random(f"{seed} crowd")
        self._resting: deque[tuple[str, int]] = deque()  # symbols and keys
        self._resting_limit = min(RESTING_PER_SYMBOL * len(symbols), RESTING_LIMIT)
        self._rounds = cycle(symbols)
        self._with_users: SortedSet[str] = SortedSet()

    def act(self) -> None:
        """Makes one request, unless the symbol that it draws is not trading or has no price."""
        resting = self._resting
        while resting and self._orders.find(*resting[0]) is None:
            resting.popleft()
        if len(resting) >= self._resting_limit:
            self.requests += 1
            self._orders.cancel(*resting.popleft())
            self._exchange.scheduler.drain()
            return
        symbol, sign = self._choose_symbol(), self._chance.choice((1, -1))
        if symbol not in self._exchange.listings:
            return
        market = self._exchange.activate(symbol).market
        if market.halt is not None or market.phase is not Phase.REGULAR:
            return
        best = market.side(-sign).book.best_ranked()
        if self._chance.random() < _TAKING_SHARE and _in_reach(best, market.side(-sign)):
            # A midpoint order can rest between ticks, so the limit is rounded towards it.
            size = self._chance.randint(1, self._max_piece)
            taken = self._orders.take(symbol, -market.ticks.floor(best), size)
            self.requests += 1
            self.rejected += taken.rejected
            self.shares_taken += taken.size
        else:
            self._quote(symbol, market, sign)

    def _choose_symbol(self) -> str:
        """Also looks over one more symbol, so that a long list costs no more than a short one."""
        chance, with_users, looked_at = self._chance, self._with_users, next(self._rounds)
        engine = self._exchange.engines.get(looked_at)
        wanted = engine is not None and any(
            _best_user_price(engine.market.side(sign)) != ABSENT for sign in (1, -1)
        )
        if wanted:
            with_users.add(looked_at)
        else:
            with_users.discard(looked_at)
        favoured = with_users and chance.random() < _USERS_SHARE
        return chance.choice(with_users if favoured else self._symbols)

    def _quote(self, symbol: str, market: Market, sign: int) -> None:
        side, ticks = market.side(sign), market.ticks
        price = side.away
        if price == ABSENT:
            centre = market.listing.prev_close or market.last_sale or _PRICE_IF_UNKNOWN
            price = ticks.behind(sign * centre)
        contra, user = market.side(-sign).book.best_ranked(), _best_user_price(side)
        for bound in (side.far, -contra, -ABSENT if user == ABSENT else user):
            price = min(price, ticks.behind(bound))
        price = ticks.floor(min(price, side.band))
        for _ in range(self._chance.randrange(_QUOTED_TICKS)):
            price = ticks.behind(price)
        if 0 < sign * price <= MAX_PRICE:
            quantity = market.round_lot * self._chance.randint(1, _QUOTED_LOTS)
            self.requests += 1
            self._orders.enter(symbol, self.requests, price, quantity)
            self._resting.append((symbol, self.requests))
            self._exchange.scheduler.drain()  # so the next choice does not depend on the batching


def _best_user_price(side: MarketSide) -> int:
    for level in side.book.best_first():
        if not _in_reach(level.price, side):
            break
        if not all(order.handling.simulated for block in level.blocks for order in block.orders):
            return level.price
    return ABSENT


def _in_reach(price: int, side: MarketSide) -> bool:
    """Taking an order behind an away quote would trade through that quote."""
    return price != ABSENT and price >= side.away
