"""The OSI symbol of an options series, such as ZVZZT301220C00010000."""

import re
from typing import Final, NamedTuple

AFTER_ROOT: Final = 15  # characters: the expiry, C or P, and the strike

_OSI: Final = re.compile(r"([A-Z][A-Z0-9]{0,5}) *([0-9]{6})([CP])([0-9]{8})")


class OsiParts(NamedTuple):
    root: str
    expiry: str  # YYMMDD
    right: str  # C or P
    strike: str  # eight digits of $0.001


def split_osi(symbol: str) -> OsiParts | None:
    """Padded or not. None if it has another form."""
    match = _OSI.fullmatch(symbol)
    return None if match is None else OsiParts(*match.groups())
