"""The three venues, as data. The engine asks a profile what is allowed, never which one it is."""

from dataclasses import dataclass, replace
from typing import Final

from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import CENT, DOLLAR, Ticks

_EQUITY_VENUES: Final = {
    "A": "AMEX", "B": "BEX", "C": "NSX", "I": "IEX", "J": "EDGA", "K": "EDGX", "M": "CHX",
    "N": "NYSE", "P": "ARCA", "Q": "INET", "X": "PSX", "Y": "BYXX", "Z": "BATS",
}  # fmt: skip
_OPTIONS_VENUES: Final = {
    "A": "ARCA", "U": "AMEX", "N": "NSDQ", "X": "PHLX", "E": "ISE", "W": "CBOE", "K": "BOX",
    "F": "MIAX", "H": "C2",
}  # fmt: skip
_EQUITY_TICKS: Final = Ticks(1, DOLLAR, CENT)
_ALL_PENNIES: Final = Ticks(CENT, 3 * DOLLAR, CENT)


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
    after_hours: bool = True
    opening_cross: bool = False  # orders queue for it instead of trading before the open

    def ticks_of(self, listing: Listing) -> Ticks:
        if listing.all_pennies:
            return _ALL_PENNIES
        return self.penny_ticks if listing.penny else self.ticks


def _equities(name: str, venue: str, remove_fee: int, add_rebate: int) -> Profile:
    away = {letter: other for letter, other in _EQUITY_VENUES.items() if other != venue}
    return Profile(name, venue, away, remove_fee, add_rebate, _EQUITY_TICKS, _EQUITY_TICKS, 100)


BZX: Final = _equities("bzx", "BATS", remove_fee=30, add_rebate=20)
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
    after_hours=False,
    opening_cross=True,
)
PROFILES: Final = {profile.name: profile for profile in (BZX, BYX, OPTIONS)}


def _in_2026(profile: Profile) -> Profile:
    return replace(profile, year=2026)


BZX_2026: Final = _in_2026(BZX)
BYX_2026: Final = _in_2026(BYX)
PROFILES_BY_YEAR: Final = {2014: PROFILES, 2026: {"bzx": BZX_2026, "byx": BYX_2026}}
