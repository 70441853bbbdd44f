"""What the crowd does next. It enters ordinary orders, so every rule of the venue holds for it.

It takes in small pieces, and never routes. It quotes behind any user's order that it can reach,
so that the pieces go to that order. Prices here are signed, as in the engine.
"""

import random
from collections import deque
from itertools import cycle
from typing import Final

from sortedcontainers import SortedSet

from exchange.market import Market, MarketSide
from exchange.prices import ABSENT, DOLLAR, MAX_PRICE, format_price
from exchange.reasons import Reason
from exchange.timetable import Phase
from gateway.orders.desk import Desk
from gateway.orders.house import enter_house_order
from gateway.orders.tickets import REJECTED, Ticket

RESTING_PER_SYMBOL: Final = 20  # on average
RESTING_LIMIT: Final = 2000
_TAKING_SHARE: Final = 0.6
_USERS_SHARE: Final = 0.5  # of the turns, kept for symbols in which a user's order is in reach
_QUOTED_TICKS: Final = 5
_QUOTED_LOTS: Final = 3
_PRICE_IF_UNKNOWN: Final = 10 * DOLLAR


class Traders:
    def __init__(self, desk: Desk, symbols: list[str], max_piece: int, seed: int) -> None:
        self.requests = 0
        self.rejected = 0
        self.shares_taken = 0
        self._desk = desk
        self._exchange = desk.exchange
        self._symbols = symbols
        self._max_piece = max_piece
        self._chance = random.Random(f"{seed} crowd")
        self._resting: deque[Ticket] = deque()
        self._resting_limit = min(RESTING_PER_SYMBOL * len(symbols), RESTING_LIMIT)
        self._rounds = cycle(symbols)
        self._with_users: SortedSet[str] = SortedSet()

    def act(self) -> None:
        """Makes one request, unless the symbol that it draws is not trading or has no price."""
        resting = self._resting
        while resting and resting[0].done:
            resting.popleft()
        if len(resting) >= self._resting_limit:
            self.requests += 1
            self._desk.cancel_unasked(resting.popleft(), Reason.USER)
            self._exchange.scheduler.drain()
            return
        symbol, sign = self._choose_symbol(), self._chance.choice((1, -1))
        if symbol not in self._exchange.listings:
            return
        market = self._exchange.engine(symbol).market
        if market.halt is not None or market.phase is not Phase.REGULAR:
            return
        best = market.side(-sign).book.best_ranked()
        if self._chance.random() < _TAKING_SHARE and _in_reach(best, market.side(-sign)):
            # A midpoint order can rest between ticks, so the limit is rounded towards it.
            self._take(symbol, -market.ticks.floor(best))
        else:
            self._quote(symbol, market, sign)

    def withdraw(self) -> None:
        while self._resting:
            if not (ticket := self._resting.pop()).done:
                self._desk.cancel_unasked(ticket, Reason.USER)

    def _choose_symbol(self) -> str:
        """Also looks over one more symbol, so that a long list costs no more than a short one."""
        chance, with_users, looked_at = self._chance, self._with_users, next(self._rounds)
        engine = self._exchange.engines.get(looked_at)
        wanted = engine is not None and any(
            self._best_user_price(engine.market.side(sign)) != ABSENT for sign in (1, -1)
        )
        if wanted:
            with_users.add(looked_at)
        else:
            with_users.discard(looked_at)
        favoured = with_users and chance.random() < _USERS_SHARE
        return chance.choice(with_users if favoured else self._symbols)

    def _take(self, symbol: str, price: int) -> None:
        ticket = self._enter(symbol, price, self._chance.randint(1, self._max_piece), "3")
        self.shares_taken += ticket.last.filled

    def _quote(self, symbol: str, market: Market, sign: int) -> None:
        side, ticks = market.side(sign), market.ticks
        price = side.away
        if price == ABSENT:
            centre = market.listing.prev_close or market.last_sale or _PRICE_IF_UNKNOWN
            price = ticks.behind(sign * centre)
        contra, user = market.side(-sign).book.best_ranked(), self._best_user_price(side)
        for bound in (side.far, -contra, -ABSENT if user == ABSENT else user):
            price = min(price, ticks.behind(bound))
        price = ticks.floor(min(price, side.band))
        for _ in range(self._chance.randrange(_QUOTED_TICKS)):
            price = ticks.behind(price)
        if 0 < sign * price <= MAX_PRICE:
            quantity = market.round_lot * self._chance.randint(1, _QUOTED_LOTS)
            self._resting.append(self._enter(symbol, price, quantity, "0"))

    def _enter(self, symbol: str, price: int, quantity: int, time_in_force: str) -> Ticket:
        side, limit = "1" if price > 0 else "2", format_price(abs(price))
        fields = {54: side, 38: str(quantity), 40: "2", 44: limit, 59: time_in_force, 9303: "B"}
        ticket = enter_house_order(self._desk, symbol, fields)
        self._exchange.scheduler.drain()  # so the next choice does not depend on the batching
        self.requests += 1
        self.rejected += ticket.status == REJECTED
        return ticket

    def _best_user_price(self, side: MarketSide) -> int:
        tickets = self._desk.blotter.tickets
        for level in reversed(side.book.levels):
            if not _in_reach(level.price, side):
                break
            for order in level.orders:
                if tickets[order.id].member.session is not None:
                    return level.price
        return ABSENT


def _in_reach(price: int, side: MarketSide) -> bool:
    """Taking an order behind an away quote would trade through that quote."""
    return price != ABSENT and price >= side.away
