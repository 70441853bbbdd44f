"""Finds what a call names."""

from contextlib import suppress

from fastapi import HTTPException

from fixvenue.venue.venue import Venue
from fixvenue_exchange.listing import parse_series
from fixvenue_gateway.symbology import find_lookalike, find_ticker


def find_symbol(venue: Venue, name: str, or_underlying: bool = False) -> str:
    """The listed name: a series without its padding, a ticker in the spelling of its listing."""
    listings = venue.link.listings
    if symbol := find_ticker(name, listings):
        return symbol
    with suppress(ValueError):
        if (symbol := parse_series(name).symbol) in listings:
            return symbol
    if other := find_lookalike(name, listings):
        raise HTTPException(404, f"the symbol {name!r} is not listed, but {other} is")
    if not any(each.series and each.series.root == name for each in listings.values()):
        raise HTTPException(404, f"the symbol {name!r} is not listed")
    if not or_underlying:
        raise HTTPException(404, f"{name} is an underlying: name one of its series")
    return name
