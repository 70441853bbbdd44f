"""How members trade one symbol of the random market.

They keep a ladder of orders behind each side of the away quote, and take from the best price. The
figures are tuned with benchmarks/market.py. Prices are signed, as in the engine.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import count
from random import Random
from typing import Final

from fixvenue_exchange.listing import Listing
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Order
from fixvenue_exchange.prices import ABSENT, MAX_PRICE
from fixvenue_exchange.timetable import WITHOUT_TRADING, Phase
from fixvenue_marketdata.members.orders import MemberOrders, Style

# What members aim to show at each tick from the best price, in lots.
_DEPTH: Final = (1, 2, 3, 4, 5, 7, 9, 12, 16, 20, 25, 30)
_TICKS_KEPT: Final = 18  # an order that the price has left further behind is moved up
_SLACK: Final = 1.7  # a level is left alone until it is this many times off its aim
_SLACK_LOTS: Final = 2  # and, if it is too deep, this many lots more
_CONTRACTS_IN_A_LOT: Final = 10
_LOTS_TAKEN: Final = (1,) * 27 + (2, 2, 3, 5)
_TAKE_CHANCE: Final = 0.3  # like the next two, in each move
_CHURN_CHANCE: Final = 0.9
_UNDISPLAYED_CHANCE: Final = 0.05
_ODD_LOT_SHARE: Final = 0.3
_RESERVE_SHARE: Final = 0.06
_RESERVE_MULTIPLE: Final = 4
_UNDISPLAYED: Final = [
    (sign, style) for sign in (1, -1) for style in (Style.HIDDEN, Style.MIDPOINT)
]

_Level = list[tuple[Hashable, Order]]


class Ladder:
    def __init__(self, orders: MemberOrders, symbol: str, rng: Random) -> None:
        self._orders = orders
        self._symbol = symbol
        self._rng = rng
        self._quote = (0, 0)  # a side that routing has used up is taken to be where it was
        self._keys = count(orders.exchange.ids.last_order)  # clear of an earlier ladder's

    def follow(self, bid: int, ask: int) -> None:
        """Brings the book into shape around that away quote. It does nothing to one that is."""
        market = self._market
        bid, ask = self._quote = bid or self._quote[0], ask or self._quote[1]
        if not _is_open(market):
            return
        best = {sign: _best_price(market, sign, bid, ask) for sign in (1, -1)}
        for price in best.values():
            if price != ABSENT:
                self._orders.cancel_from(self._symbol, -price)
        levels: defaultdict[int, _Level] = defaultdict(list)
        for key, order in self._orders.working(self._symbol).items():
            if not order.hidden:
                levels[order.ranked].append((key, order))
        for sign in (1, -1):
            self._follow_side(sign, best[sign], levels)

    def trade(self) -> None:
        """What members do of their own accord in one move of the market."""
        self._orders.exchange.scheduler.drain()
        market, rng = self._market, self._rng
        if not _is_open(market):
            return
        if rng.random() < _CHURN_CHANCE:
            self._churn(market, rng.choice((1, -1)))
        if market.profile.hidden_orders and rng.random() < _UNDISPLAYED_CHANCE:
            self._hide(market, *rng.choice(_UNDISPLAYED))
        if rng.random() < _TAKE_CHANCE:
            self._take(market, rng.choice((1, -1)))

    @property
    def _market(self) -> Market:
        return self._orders.exchange.engines[self._symbol].market

    @property
    def _lot(self) -> int:
        return usual_lot(self._market.listing)

    def _follow_side(self, sign: int, best: int, levels: dict[int, _Level]) -> None:
        orders, symbol, lot = self._orders, self._symbol, self._lot
        prices = _ticks_from(self._market, best, _TICKS_KEPT)
        kept = set(prices)
        strays = [
            key
            for price, level in levels.items()
            if price * sign > 0 and price not in kept
            for key, _ in level
        ]
        moves: list[tuple[int, int]] = []
        for price, lots in zip(prices, _DEPTH, strict=False):
            level = levels.get(price, [])
            shown = sum(order.shown for _, order in level)
            if shown < max(lots / _SLACK, 1) * lot:
                moves.append((price, (lots - shown // lot + self._rng.randrange(2)) * lot))
            elif shown > (lots * _SLACK + _SLACK_LOTS) * lot:
                key, order = self._rng.choice(level)
                orders.replace(symbol, key, price, lots * lot - (shown - order.shown))
        for price, size in moves:
            if strays:
                orders.replace(symbol, strays.pop(), price, size)
            else:
                self._add(price, size)
        for key in strays:
            orders.cancel(symbol, key)

    def _add(self, price: int, size: int) -> None:
        if self._rng.random() < _RESERVE_SHARE:
            whole, shown = size * _RESERVE_MULTIPLE, size
        else:
            whole, shown = size, 0
        self._orders.enter(self._symbol, next(self._keys), price, whole, max_floor=shown)

    def _churn(self, market: Market, sign: int) -> None:
        """Near the best price, one member joins the queue and another may leave it."""
        rng = self._rng
        near = _ticks_from(market, self._away_best(market, sign), 3)
        if not near:
            return
        price = rng.choice(near)
        queue = [
            key
            for key, order in self._orders.working(self._symbol).items()
            if order.display == price
        ]
        self._add(price, self._lot)
        if queue and rng.random() < 0.5:
            self._orders.cancel(self._symbol, rng.choice(queue))

    def _hide(self, market: Market, sign: int, style: Style) -> None:
        """There is at most one hidden order and one midpoint peg on each side."""
        price, size = self._away_best(market, sign), self._rng.randint(1, 3) * self._lot
        if style is Style.MIDPOINT:
            price = -self._away_best(market, -sign)
        if 0 < sign * price <= MAX_PRICE:
            self._orders.enter(self._symbol, (sign, style), price, size, style)

    def _take(self, market: Market, sign: int) -> None:
        rng, lot = self._rng, self._lot
        self._orders.exchange.scheduler.drain()
        far = market.side(-sign)
        best = far.book.best_ranked()
        if best == ABSENT or best < far.away:
            return
        odd = lot > 1 and rng.random() < _ODD_LOT_SHARE
        size = rng.randrange(1, lot) if odd else rng.choice(_LOTS_TAKEN) * lot
        quoted = market.national(-sign)  # a limit at the NBBO takes in what is hidden inside it
        limit = -market.ticks.floor(best if quoted == ABSENT else quoted)
        self._orders.take(self._symbol, limit, size)

    @staticmethod
    def _away_best(market: Market, sign: int) -> int:
        return _best_price(market, sign, *away_quote(market))


def usual_lot(listing: Listing) -> int:
    """The unit of the sizes that the random market quotes."""
    return _CONTRACTS_IN_A_LOT if listing.series else listing.round_lot


def away_quote(market: Market) -> tuple[int, int]:
    """The best away bid and offer, as plain prices."""
    bid, ask = market.buyers.away, market.sellers.away
    return 0 if bid == ABSENT else bid, 0 if ask == ABSENT else -ask


def _is_open(market: Market) -> bool:
    waits = market.profile.opening_cross and market.phase is Phase.PRE_OPENING
    return market.halt is None and not waits and market.phase not in WITHOUT_TRADING


def _best_price(market: Market, sign: int, bid: int, ask: int) -> int:
    """The away bid, but never as high as the away offer, nor above the band."""
    near, far = (bid, ask) if sign > 0 else (ask, bid)
    if not near:
        return ABSENT
    price = min(market.ticks.floor(sign * near), market.side(sign).band)
    price = min(price, market.ticks.behind(sign * far)) if far else price
    return price if price * sign > 0 else ABSENT


def _ticks_from(market: Market, best: int, number: int) -> list[int]:
    prices: list[int] = []
    price = best
    while len(prices) < number and 0 < abs(price) <= MAX_PRICE:
        prices.append(price)
        price = market.ticks.behind(price)
    return prices
