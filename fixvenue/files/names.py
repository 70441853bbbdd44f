"""Which names can be listed."""

import re
from typing import Final

from fixvenue_exchange.listing import parse_series
from fixvenue_exchange.profiles import Profile
from fixvenue_gateway.symbology import TICKER, TICKER_FORM, cboe_spelling

MAX_SYMBOLS: Final = 500_000
_ROOT: Final = re.compile(r"[A-Z][A-Z0-9]{0,5}")


def check_symbol(name: str, profile: Profile) -> str:
    """The name as the venue spells it. Raises ValueError if this venue cannot list it."""
    if profile.lists_series:
        return parse_series(name).symbol
    name = _listable(name)
    if not TICKER.fullmatch(name):
        raise ValueError(
            f"{name!r} is not a ticker: {TICKER_FORM}. Options series need --venue options"
        )
    return name


def is_underlying(name: str, profile: Profile) -> bool:
    """Whether it has the form of an options root, on a venue that lists series."""
    return profile.lists_series and _ROOT.fullmatch(name) is not None


def as_typed(name: str, profile: Profile) -> str:
    """Undoes what files do to a name: letter case, padding, and TAQ's `BRK B` for `BRK.B`."""
    if profile.lists_series:
        return "".join(name.upper().split())
    name = ".".join(name.split())
    if not (name.isalpha() and name.istitle()):  # `Bp` is BP, but in `BACpB` the case has a meaning
        name = _listable(name)
    return _listable(name.upper())


def _listable(name: str) -> str:
    """A spelling that the feed can carry is kept. Another, such as `BRK/B`, gives way to Cboe's."""
    return name if TICKER.fullmatch(name) else cboe_spelling(name)
