"""Finds what a call names."""

from contextlib import suppress

from fastapi import HTTPException

from fixvenue.settings.market import SymbolTerms
from fixvenue.unit.queries.symbols import ChangeSymbol
from fixvenue.venue.venue import Venue
from fixvenue_exchange.link.values import QueryRefused
from fixvenue_exchange.listing import parse_series
from fixvenue_gateway.symbology import find_lookalike, find_ticker


async def list_if_unknown(venue: Venue, name: str) -> None:
    """Under `any_symbol`. A name that cannot be listed is left for `find_symbol` to refuse."""
    if venue.settings.any_symbol and not find_ticker(name, venue.link.listings):
        with suppress(QueryRefused):
            await venue.ask(ChangeSymbol(name, SymbolTerms()))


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
