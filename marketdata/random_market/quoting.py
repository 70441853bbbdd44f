"""How the away venues quote and trade one symbol, given what it is worth.

They never lock or cross each other or this venue's displayed orders, and they keep clear of the
price bands, so a lock, a cross or a pause is always somebody's doing.
"""

from random import Random
from typing import Final

from exchange.commands import AwayQuote, AwayTrade
from exchange.engine import Engine
from exchange.prices import MAX_PRICE, unsigned
from exchange.profiles import Profile
from exchange.timetable import Phase
from marketdata.away import Grid

_VENUES_QUOTING: Final = 6
_BUSIEST: Final = ("NYSE", "INET", "ARCA", "CBOE", "ISE", "PHLX")  # they quote every symbol
_TICKS_BEHIND: Final = (0, 0, 0, 1, 1, 2, 3)
_LOTS: Final = (1, 1, 2, 2, 3, 3, 4, 5, 6, 8, 10, 15, 20)
_CONTRACTS_IN_A_LOT: Final = 10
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
        self._sent: dict[str, tuple[int, int]] = {}  # sizes, to notice what routing has taken

    def was_hit(self) -> bool:
        standing = self._engine.market.quotes
        return any(
            (quote := standing.get(venue)) is None or (quote.bid_size, quote.ask_size) != sizes
            for venue, sizes in self._sent.items()
        )

    def quotes(self, value: int, dark: set[str]) -> list[AwayQuote]:
        """New quotes from the venues that want or need to move."""
        rng, grid = self._rng, Grid(self._profile, self._engine.listing)
        standing = self._engine.market.quotes
        bid, ask = self._inside(value, grid)
        worst_bid, worst_ask = (
            grid.below(bid, _TICKS_BEHIND[-1]),
            grid.above(ask, _TICKS_BEHIND[-1]),
        )
        venues = [venue for venue in self._venues if venue not in dark]
        self._sent = {venue: sizes for venue, sizes in self._sent.items() if venue not in dark}
        leader = rng.choice(self._venues)
        quotes = []
        for venue in venues:
            old = standing.get(venue)
            sound = (
                old is not None
                and worst_bid <= old.bid <= bid
                and ask <= old.ask <= worst_ask
                and (old.bid_size, old.ask_size) == self._sent.get(venue)
            )
            if sound and venue != leader and rng.random() > _REQUOTE_CHANCE:
                continue
            behind = (0, 0) if venue == leader else rng.choices(_TICKS_BEHIND, k=2)
            own_bid, own_ask = grid.below(bid, behind[0]), grid.above(ask, behind[1])
            sizes = self._sent[venue] = (self._size() if own_bid else 0, self._size())
            quotes.append(AwayQuote(venue, own_bid, sizes[0], own_ask, sizes[1]))
        # Whoever else has been given a quote withdraws it once the market has moved through it.
        for venue, old in standing.items():
            if venue not in venues and (old.bid >= ask or 0 < old.ask <= bid):
                quotes.append(AwayQuote(venue, 0, 0, 0, 0))
        return quotes

    def trade(self, dark: set[str]) -> AwayTrade | None:
        """Now and then, a trade at the NBB or NBO on a venue that quotes it."""
        rng, engine = self._rng, self._engine
        state, round_lot = engine.state, engine.listing.round_lot
        if rng.random() > _TRADE_CHANCE:
            return None
        buy = rng.random() < 0.5
        price = state.ask if buy else state.bid
        at_best = [
            (venue, quote.ask_size if buy else quote.bid_size)
            for venue, quote in engine.market.quotes.items()
            if price == (quote.ask if buy else quote.bid) and venue not in dark
        ]
        if not price or not at_best or (state.upper and not state.lower <= price <= state.upper):
            return None
        venue, quoted = rng.choice(sorted(at_best))
        conditions = "" if state.phase is Phase.REGULAR else "T"
        if round_lot > 1 and rng.random() < _ODD_LOT_CHANCE:
            return AwayTrade(venue, price, rng.randrange(1, round_lot), conditions + "I")
        size = max(min(rng.choice(_LOTS) * round_lot, quoted), round_lot)
        return AwayTrade(venue, price, size, conditions)

    def opening_trade(self, value: int) -> AwayTrade:
        listing = self._engine.listing
        grid = Grid(self._profile, listing)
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
        if own_bid := unsigned(engine.market.buyers.book.best_shown()):
            ask = max(ask, grid.above(own_bid))
        if own_ask := unsigned(engine.market.sellers.book.best_shown()):
            bid = min(bid, grid.below(own_ask))
        ask = min(max(ask, grid.least), MAX_PRICE)
        return min(bid, grid.below(ask)), ask

    def _size(self) -> int:
        listing = self._engine.listing
        lot = _CONTRACTS_IN_A_LOT if listing.series else listing.round_lot
        return self._rng.choice(_LOTS) * lot
