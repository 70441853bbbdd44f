"""The venues and their years, as data. The engine asks a profile what is allowed, not who it is."""

from dataclasses import dataclass, field, replace
from datetime import time
from enum import StrEnum
from typing import Final

from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import CENT, DOLLAR, Ticks
from fixvenue_exchange.terms import Display, Peg, Prevention, Routing, TimeInForce
from fixvenue_exchange.timetable import Hours, Phase

_EQUITY_VENUES: Final = {
    "A": "AMEX", "B": "BEX", "C": "NSX", "I": "IEX", "J": "EDGA", "K": "EDGX", "M": "CHX",
    "N": "NYSE", "P": "ARCA", "Q": "INET", "X": "PSX", "Y": "BYXX", "Z": "BATS",
}  # fmt: skip
_NEWER_VENUES: Final = {"F": "TXSE", "G": "24X", "H": "MIAX", "L": "LTSE", "U": "MEMX"}
_OPTIONS_VENUES: Final = {
    "A": "ARCA", "U": "AMEX", "N": "NSDQ", "X": "PHLX", "E": "ISE", "W": "CBOE", "K": "BOX",
    "F": "MIAX", "H": "C2",
}  # fmt: skip
_EQUITY_TICKS: Final = Ticks(1, DOLLAR, CENT)
_ALL_PENNIES: Final = Ticks(CENT, 3 * DOLLAR, CENT)
_DAYTIME: Final = ((time(8), Phase.PRE_OPENING), (time(9, 30), Phase.REGULAR))
_SINCE_2014: Final[tuple[StrEnum, ...]] = (
    TimeInForce.PRE, TimeInForce.PTX, TimeInForce.PTD, Peg.ALTERNATE_MIDPOINT,
    Routing.NON_DISPLAYED_SWAP, Display.NO_RESCRAPE, Prevention.DECREMENT_LEAVES,
)  # fmt: skip


@dataclass(frozen=True)
class Profile:
    name: str
    venue: str  # its name on the tape, and its default CompID
    away_venues: dict[str, str]  # ExDestination letter to name
    remove_fee: int  # for each share; a negative fee is paid to the member
    add_rebate: int
    ticks: Ticks
    penny_ticks: Ticks
    round_lot: int
    year: int = 2014  # of its rulebook
    lists_series: bool = False
    hidden_orders: bool = True  # and with them pegs
    short_sales: bool = True
    price_bands: bool = True
    hours: Hours = (*_DAYTIME, (time(16), Phase.AFTER_HOURS), (time(17), Phase.CLOSED))
    lacks: tuple[StrEnum, ...] = _SINCE_2014  # instructions that order entry must refuse
    opening_cross: bool = False  # every order queues for it instead of trading before the open
    midpoint_step: int = 0  # queued orders cross at the midpoint, rounded up to this; 0: never
    auctions: bool = False  # in the symbols that it lists
    more_auction_updates: bool = False  # before the cut-off too, and faster just before the close
    queues_in_halts: bool = False
    aggressive_on_lock: bool = False  # an Aggressive Re-Route does not wait to be crossed
    swaps: bool = False  # a Super Aggressive order removes a Post Only order that would lock it
    directed_isos: bool = False
    attributes_orders: bool = False
    affiliates: bool = False  # are a level of match trade prevention
    replace_swaps_types: bool = False  # market to limit, and stop and stop limit either way
    strategies: dict[str, tuple[str, ...]] = field(default_factory=dict)  # the venues of each
    midpoint_strategies: tuple[str, ...] = ()  # those that are only for a midpoint peg
    offset_quotes_need_regular_hours: bool = False  # a displayed peg with an offset
    lots_by_price: tuple[tuple[int, int], ...] = ()  # above each price, the round lot; ascending
    doubles_every_band: bool = True  # at the open too, and whatever the tier

    def round_lot_at(self, price: int) -> int:
        return min([self.round_lot, *(lot for above, lot in self.lots_by_price if price > above)])

    def ticks_of(self, listing: Listing) -> Ticks:
        if listing.all_pennies:
            return _ALL_PENNIES
        return self.penny_ticks if listing.penny else self.ticks


def _equities(name: str, venue: str, remove_fee: int, add_rebate: int) -> Profile:
    away = {letter: other for letter, other in _EQUITY_VENUES.items() if other != venue}
    return Profile(name, venue, away, remove_fee, add_rebate, _EQUITY_TICKS, _EQUITY_TICKS, 100)


BZX: Final = replace(_equities("bzx", "BATS", remove_fee=30, add_rebate=20), auctions=True)
BYX: Final = _equities("byx", "BYXX", remove_fee=-16, add_rebate=-18)
OPTIONS: Final = replace(
    BZX,
    name="options",
    away_venues=_OPTIONS_VENUES,
    ticks=Ticks(5 * CENT, 3 * DOLLAR, 10 * CENT),
    penny_ticks=Ticks(CENT, 3 * DOLLAR, 5 * CENT),
    round_lot=1,
    lists_series=True,
    hidden_orders=False,
    short_sales=False,
    price_bands=False,
    hours=(*_DAYTIME, (time(16), Phase.CLOSED)),
    opening_cross=True,
    midpoint_step=CENT,
    auctions=False,
)
PROFILES: Final = {profile.name: profile for profile in (BZX, BYX, OPTIONS)}


def _in_2026(profile: Profile, accepts: time, trades: time, trim: tuple[str, ...]) -> Profile:
    away = dict(sorted((profile.away_venues | _NEWER_VENUES).items()))
    on_bzx, anywhere = profile.venue == "BATS", tuple(away.values())
    midpoint_strategies = () if on_bzx else ("RMPT", "RMPL")
    return replace(
        profile,
        year=2026,
        away_venues=away,
        hours=(
            (accepts, Phase.ACCEPTING),
            (trades, Phase.EARLY),
            *_DAYTIME,
            (time(16), Phase.AFTER_HOURS),
            (time(20), Phase.CLOSED),
        ),
        lacks=(Routing.PARTIAL_POST_ONLY,),
        midpoint_step=1,
        more_auction_updates=True,
        queues_in_halts=True,
        aggressive_on_lock=True,
        swaps=True,
        directed_isos=True,
        attributes_orders=True,
        affiliates=True,
        replace_swaps_types=True,
        strategies={
            "ALLB": ("BATS", "BYXX", "EDGA", "EDGX"),
            "RDOT": ("NYSE",),
            "ROUZ": (),  # dark venues only, and none is simulated
            "TRIM": trim,
            "SLIM": anywhere,
        }
        | ({"SLIM+": anywhere, "ROOC": anywhere} if on_bzx else {})
        | dict.fromkeys(midpoint_strategies, ()),  # away venues have no hidden size
        midpoint_strategies=midpoint_strategies,
        offset_quotes_need_regular_hours=True,
        lots_by_price=((250 * DOLLAR, 40), (1_000 * DOLLAR, 10), (10_000 * DOLLAR, 1)),
        doubles_every_band=False,
    )


BZX_2026: Final = _in_2026(BZX, time(2, 30), time(4), trim=("BYXX", "NSX", "BEX", "AMEX"))
BYX_2026: Final = _in_2026(BYX, time(6), time(7), trim=("NSX", "BEX"))
PROFILES_BY_YEAR: Final = {2014: PROFILES, 2026: {"bzx": BZX_2026, "byx": BYX_2026}}
