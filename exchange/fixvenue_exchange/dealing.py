"""Which matching unit has which symbol. Units are numbered from 1, as on the feed."""

import re
from typing import Final
from zlib import crc32

from fixvenue_exchange.symbols.osi import split_osi

_ROOT: Final = re.compile(r"[A-Z][A-Z0-9]*")


def unit_of(symbol: str, units: int) -> int:
    """By the root, so that a ticker's spellings stay together, and so do a class's series."""
    if units == 1:
        return 1
    if (series := split_osi(symbol)) is not None:
        root = series.root
    else:
        match = _ROOT.match(symbol)
        root = match[0] if match else ""
    return crc32(root.encode()) % units + 1
