"""Which listings a request means, when it gives a class of instruments in place of one."""

from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.timetable import to_datetime
from fixvenue_gateway.order_entry.instruments import (
    Getter,
    could_name,
    find_listing,
    instrument_of,
    is_of_kind,
)
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.tags import Tag

NO_SYMBOL: Final = "[N/A]"  # FIX's word for it
_EQUITY: Final = "5"  # Product(460), which takes in options on stocks


def kind_of(listing: Listing) -> tuple[str, str]:
    """Its SecurityType(167) and CFICode(461). A hyphen in a ticker marks a preferred."""
    if listing.series is not None:
        return "OPT", "OCXXXX" if listing.series.call else "OPXXXX"
    return ("PS", "EPXXXX") if "-" in listing.symbol else ("CS", "ESXXXX")


def matching_listings(get: Getter, link: Link) -> list[Listing]:
    """Those that agree with every part of a name that is given, by symbol. Raises Refusal."""
    if get(Tag.Product) not in (None, _EQUITY):
        return []
    if get(Tag.SecurityExchange) not in (None, link.profile.venue):
        return []
    if get(Tag.Symbol) is not None and not link.profile.lists_series:
        try:
            return [find_listing(get, link)]
        except Refusal:
            return []
    today = to_datetime(link.now_ns()).date()
    found = []
    for symbol, listing in link.listings.items():
        series = listing.series
        if series is None:
            security_type, cfi = kind_of(listing)
            agrees = (
                is_of_kind(get, None)
                and get(Tag.SecurityType) in (None, security_type)
                and (get(Tag.CFICode) or "E").ljust(2, "X")[:2] in ("EX", cfi[:2])
            )
        else:
            agrees = (
                series.expiry >= today
                and get(Tag.Symbol) in (None, series.root, symbol)
                and could_name(get, symbol, instrument_of(listing).naming)
            )
        if agrees:
            found.append(listing)
    return sorted(found, key=lambda listing: listing.symbol)
