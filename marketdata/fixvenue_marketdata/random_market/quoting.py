"""How the away venues quote and trade one symbol, given what it is worth.

What they want to quote, and every random draw, is the same whatever orders rest here. An order that
is too large to sweep only holds what they post. They never lock or cross each other, and they keep
clear of the price bands, so a cross or a pause is always somebody's doing.
"""

from dataclasses import replace
from random import Random
from typing import Final

from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.prices import ABSENT, MAX_PRICE, unsigned
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.timetable import Phase
from fixvenue_marketdata.away import Grid, best_of, no_quote
from fixvenue_marketdata.members.ladder import usual_lot

_VENUES_QUOTING: Final = 6
_BUSIEST: Final = ("NYSE", "INET", "ARCA", "CBOE", "ISE", "PHLX")  # they quote every symbol
_TICKS_BEHIND: Final = (0, 0, 0, 1, 1, 2, 3)
_LOTS: Final = (1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 10, 15, 20)
_REQUOTE_CHANCE: Final = 0.2
_TRADE_CHANCE: Final = 0.4
_ODD_LOT_CHANCE: Final = 0.25
_SPREADS_IN_A_SHARE_PRICE: Final = 8000
_SPREADS_IN_A_PREMIUM: Final = 40


class Quoter:
    def __init__(self, engine: Engine, profile: Profile, rng: Random) -> None:
        self._engine = engine
        self._profile = profile
        self._rng = rng
        names = sorted(profile.away_venues.values())
        busiest = [name for name in names if name in _BUSIEST]
        others = [name for name in names if name not in _BUSIEST]
        self._venues = busiest + rng.sample(others, _VENUES_QUOTING - len(busiest))
        self.wanted: list[AwayQuote] = []  # what they would quote if no order rested here
        self._posted: list[AwayQuote] = []

    def requote(self, value: int, dark: set[str]) -> None:
        """Moves the venues that want or need to."""
        rng, grid = self._rng, self._grid()
        bid, ask = self._inside(value, grid)
        worst_bid, worst_ask = (
            grid.below(bid, _TICKS_BEHIND[-1]),
            grid.above(ask, _TICKS_BEHIND[-1]),
        )
        before = {quote.venue: quote for quote in self.wanted}
        leader = rng.choice(self._venues)
        self.wanted = []
        for venue in self._venues:
            quote = before.get(venue)
            if (
                quote is None
                or not (worst_bid <= quote.bid <= bid and ask <= quote.ask <= worst_ask)
                or venue == leader
                or rng.random() < _REQUOTE_CHANCE
            ):
                behind = (0, 0) if venue == leader else rng.choices(_TICKS_BEHIND, k=2)
                own_bid, own_ask = grid.below(bid, behind[0]), grid.above(ask, behind[1])
                bid_size = self._size() if own_bid else 0
                quote = AwayQuote(venue, own_bid, bid_size, own_ask, self._size())
            if venue not in dark:
                self.wanted.append(quote)

    def overlap(self) -> int:
        """Zero if the wanted quotes lock an order displayed here, and more if they cross one."""
        (bid, ask), market = best_of(self.wanted), self._engine.market
        over_bids = market.buyers.book.best_shown() - ask if ask else ABSENT
        return max(over_bids, market.sellers.book.best_shown() + bid if bid else ABSENT)

    def changes(self, may_lock: bool) -> list[AwayQuote]:
        """What must be posted for the wanted quotes to stand, clear of the orders here."""
        overlap = self.overlap()
        clear = overlap < 0 or (overlap == 0 and may_lock)
        self._posted = self.wanted if clear else self._held()
        standing, (bid, ask) = self._engine.market.quotes, self.inside
        quotes = [quote for quote in self._posted if standing.get(quote.venue) != quote]
        # Whoever else has been given a quote withdraws it once the market has moved through it.
        for venue, old in standing.items():
            if venue not in self._venues and (0 < ask <= old.bid or 0 < old.ask <= bid):
                quotes.append(no_quote(venue))
        return quotes

    @property
    def inside(self) -> tuple[int, int]:
        return best_of(self._posted)

    def was_hit(self, dark: set[str]) -> bool:
        if dark:
            self.wanted = [quote for quote in self.wanted if quote.venue not in dark]
            self._posted = [quote for quote in self._posted if quote.venue not in dark]
        standing = self._engine.market.quotes
        return any(standing.get(quote.venue) != quote for quote in self._posted)

    def trade(self) -> AwayTrade | None:
        """Now and then, a trade at the best away bid or offer, on a venue that quotes it."""
        rng, engine = self._rng, self._engine
        state, round_lot = engine.state, engine.listing.round_lot
        if rng.random() > _TRADE_CHANCE:
            return None
        buy, pick, odd = rng.random() < 0.5, rng.random(), rng.random() < _ODD_LOT_CHANCE
        size = (
            rng.randrange(1, round_lot) if odd and round_lot > 1 else rng.choice(_LOTS) * round_lot
        )
        price = self.inside[buy]
        at_best = [quote for quote in self._posted if price == (quote.ask if buy else quote.bid)]
        if not price or (state.upper and not state.lower <= price <= state.upper):
            return None
        quote = at_best[int(pick * len(at_best))]
        conditions = ("" if state.phase is Phase.REGULAR else "T") + "I" * (size < round_lot)
        size = min(size, quote.ask_size if buy else quote.bid_size)
        return AwayTrade(quote.venue, price, size, conditions)

    def opening_trade(self, value: int) -> AwayTrade:
        grid = self._grid()
        price = max(grid.floor(value), grid.least)
        return AwayTrade(self._venues[0], price, self._size(), "O")

    def _inside(self, value: int, grid: Grid) -> tuple[int, int]:
        engine, state = self._engine, self._engine.state
        parts = _SPREADS_IN_A_PREMIUM if engine.listing.series else _SPREADS_IN_A_SHARE_PRICE
        half_spread = value // parts // 2
        bid, ask = grid.floor(value - half_spread), grid.above(value + half_spread)
        if state.upper:
            width = ask - bid
            if ask >= state.upper:
                ask = grid.below(state.upper)
                bid = grid.floor(ask - width)
            if bid <= state.lower:
                bid = max(min(grid.above(state.lower), grid.below(state.upper)), 0)
                ask = max(ask, grid.above(bid))
        ask = min(max(ask, grid.least), MAX_PRICE)
        return min(bid, grid.below(ask)), ask

    def _held(self) -> list[AwayQuote]:
        """The wanted quotes, moved together just past the order that is in their way."""
        market, grid = self._engine.market, self._grid()
        own_bid = unsigned(market.buyers.book.best_shown())
        own_ask = unsigned(market.sellers.book.best_shown())
        least_ask = grid.above(own_bid)
        most_bid = grid.below(own_ask) if own_ask else MAX_PRICE
        bid, ask = best_of(self.wanted)
        shift = least_ask - ask if ask < least_ask else most_bid - bid
        held = []
        for quote in self.wanted:
            bid = min(grid.floor(quote.bid + shift), most_bid) if quote.bid else 0
            ask = max(grid.above(quote.ask + shift - 1), least_ask)
            held.append(replace(quote, bid=bid, bid_size=quote.bid_size if bid else 0, ask=ask))
        return held

    def _grid(self) -> Grid:
        return Grid(self._profile, self._engine.listing)

    def _size(self) -> int:
        return self._rng.choice(_LOTS) * usual_lot(self._engine.listing)
