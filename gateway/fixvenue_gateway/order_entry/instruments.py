"""Which listing a message names, and how reports name it back."""

from collections.abc import Callable
from datetime import date
from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.listing import Listing, Series
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.timetable import NEVER, end_of_day_ns, to_datetime
from fixvenue_gateway.order_entry.refusal import invalid
from fixvenue_gateway.order_entry.values import read_price
from fixvenue_gateway.orders.client_order import Echo
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.symbology import (
    TICKER,
    TICKER_FORM,
    cboe_spelling,
    find_lookalike,
    find_ticker,
)
from fixvenue_gateway.tags import Tag

Getter = Callable[[int], str | None]

SERIES_TAGS: Final = (167, 200, 205, 541, 201, 202, 461)
_STOCK_TAGS: Final[tuple[int, ...]] = (Tag.Symbol, Tag.SymbolSfx)
_RIGHTS: Final = {"OP": "0", "OC": "1"}  # how a CFICode(461) begins, and its PutOrCall(201)
_NAMED_IN_TEXT: Final = 8  # how many of the listed values a rejection offers


class Instrument:
    """A symbol, with the fields that name it."""

    __slots__ = ("symbol", "naming", "expires_ns")

    def __init__(self, symbol: str, naming: Echo, expires_ns: int) -> None:
        self.symbol = symbol
        self.naming = naming
        self.expires_ns = expires_ns


class Unlisted(Refusal):
    """The name is whole, but nothing is listed under it."""

    def __init__(self, symbol: str, detail: str) -> None:
        super().__init__(Reason.UNKNOWN_SYMBOL, detail)
        self.symbol = symbol


def find_instrument(get: Getter, link: Link) -> Instrument:
    listing = find_listing(get, link)
    if listing.series is None:
        return Instrument(listing.symbol, Echo(given_fields(get, _STOCK_TAGS)), NEVER)
    instrument = instrument_of(listing)
    instrument.naming.fields.update(given_fields(get, (Tag.CFICode,)))
    return instrument


def instrument_of(listing: Listing) -> Instrument:
    series = listing.series
    if series is None:
        return Instrument(listing.symbol, Echo({Tag.Symbol: listing.symbol}), NEVER)
    fields = {
        Tag.Symbol: series.root,
        Tag.SecurityType: "OPT",
        Tag.MaturityMonthYear: series.expiry.strftime("%Y%m"),
        Tag.MaturityDay: series.expiry.strftime("%d"),
        Tag.MaturityDate: series.expiry.strftime("%Y%m%d"),
        Tag.PutOrCall: str(int(series.call)),
        Tag.StrikePrice: format_price(series.strike),
    }
    return Instrument(listing.symbol, Echo(fields), end_of_day_ns(series.expiry))


def as_asked(get: Getter) -> Instrument:
    """For a rejection: the instrument in the client's own words, listed or not."""
    fields = {Tag.Symbol: ""} | given_fields(get, (*_STOCK_TAGS, *SERIES_TAGS))
    return Instrument(_ticker(get), Echo(fields), NEVER)


def given_fields(get: Getter, tags: tuple[int, ...]) -> dict[int, str]:
    return {tag: value for tag in tags if (value := get(tag)) is not None}


def _ticker(get: Getter) -> str:
    symbol, suffix = get(Tag.Symbol) or "", get(Tag.SymbolSfx)
    return symbol if suffix is None else f"{symbol}.{suffix}"


def could_name(get: Getter, symbol: str, naming: Echo) -> bool:
    """Whether a name that leaves parts out is right in all the parts that it gives."""
    own = naming.fields
    if get(Tag.Symbol) not in (None, own[Tag.Symbol], symbol):
        return False
    if Tag.StrikePrice not in own:
        suffix = get(Tag.SymbolSfx)
        return suffix in (None, own.get(Tag.SymbolSfx)) or symbol.endswith(f".{suffix}")
    expiry, day, strike = (
        own[Tag.MaturityMonthYear] + own[Tag.MaturityDay],
        get(Tag.MaturityDay),
        get(Tag.StrikePrice),
    )
    return (
        is_of_kind(get, own[Tag.PutOrCall])
        and get(Tag.MaturityMonthYear) in (None, own[Tag.MaturityMonthYear], expiry)
        and get(Tag.MaturityDate) in (None, expiry)
        and (day is None or int(day) == int(own[Tag.MaturityDay]))
        and (
            strike is None
            or format_price(read_price("StrikePrice(202)", strike)) == own[Tag.StrikePrice]
        )
    )


def is_of_kind(get: Getter, right: str | None) -> bool:
    """Whether the type that is given fits an option of that PutOrCall(201); None is a stock."""
    cfi = get(Tag.CFICode)
    if right is None:
        return (
            get(Tag.SecurityType) in (None, "CS", "PS")
            and get(Tag.PutOrCall) is None
            and get(Tag.StrikePrice) is None
            and (cfi is None or cfi[0] not in "OF")  # a fund or a unit trades as a stock does
        )
    return (
        get(Tag.SecurityType) in (None, "OPT")
        and get(Tag.PutOrCall) in (None, right)
        and (cfi is None or (cfi[0] == "O" and _RIGHTS.get(cfi[:2], right) == right))
    )


def find_listing(get: Getter, link: Link) -> Listing:
    """Raises Refusal, saying which part of the name is wrong."""
    if link.profile.lists_series:
        return _find_series(get, link, to_datetime(link.now_ns()).date())
    if not is_of_kind(get, None):
        fields = "SecurityType(167), CFICode(461), PutOrCall(201), StrikePrice(202)"
        raise _unknown(f"{fields}: only stocks trade here")
    name, listings = _ticker(get), link.listings
    symbol = find_ticker(name, listings)
    if symbol is None:
        if not name:
            raise _unknown("Symbol(55) is required")
        advice = "GET /api/symbols says what is"
        if (other := find_lookalike(name, listings)) is not None:
            advice = f"{other} is. A point marks a class, and a hyphen a preferred"
        elif not (TICKER.fullmatch(name) or TICKER.fullmatch(cboe_spelling(name))):
            advice = f"a ticker is {TICKER_FORM}"
        raise Unlisted(name, f"Symbol(55) {quoted(name)} is not listed; {advice}")
    return listings[symbol]


def _find_series(get: Getter, link: Link, today: date) -> Listing:
    if get(Tag.SecurityType) not in (None, "OPT"):
        raise invalid("SecurityType(167) must be OPT")
    right = get(Tag.PutOrCall) or _RIGHTS.get((get(Tag.CFICode) or "")[:2])
    strike = get(Tag.StrikePrice)
    expiry = _read_expiry(get)
    if right not in ("0", "1"):
        raise invalid(
            "PutOrCall(201) is required, 0 for a put or 1 for a call, "
            "unless CFICode(461) begins OP or OC"
        )
    if _RIGHTS.get((get(Tag.CFICode) or "")[:2], right) != right:
        raise invalid("PutOrCall(201) and CFICode(461) disagree")
    if strike is None:
        raise invalid("StrikePrice(202) is required")
    series = Series(
        get(Tag.Symbol) or "", expiry, right == "1", read_price("StrikePrice(202)", strike)
    )
    listing = link.listings.get(series.symbol)
    if listing is not None and listing.series != series:
        listing = None  # an OSI symbol drops the century and the strike's last decimal place
    if expiry < today:
        raise _unknown(f"MaturityMonthYear(200), MaturityDay(205): the series expired on {expiry}")
    if listing is None:
        raise Unlisted(series.symbol, _unlisted_part(series, link))
    return listing


def _read_expiry(get: Getter) -> date:
    month, day = get(Tag.MaturityMonthYear) or "", get(Tag.MaturityDay)
    text = get(Tag.MaturityDate) or (month if day is None else month[:6] + day.zfill(2))
    try:
        if len(text) == 8 and text.startswith(month) and (not day or text[6:] == day.zfill(2)):
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        pass
    raise invalid(
        "MaturityMonthYear(200) as YYYYMM with MaturityDay(205), or MaturityDate(541), "
        "must give one real date"
    )


def _unlisted_part(wanted: Series, link: Link) -> str:
    listed = [each.series for each in link.listings.values() if each.series is not None]
    chain = [series for series in listed if series.root == wanted.root]
    if not chain:
        roots = _some(sorted({series.root for series in listed}))
        return f"Symbol(55) {quoted(wanted.root)} is not a listed root; listed: {roots}"
    month = [series for series in chain if series.expiry == wanted.expiry]
    if not month:
        days = _some(sorted({str(series.expiry) for series in chain}))
        return (
            f"MaturityMonthYear(200), MaturityDay(205): no {wanted.root} series has the expiry "
            f"{wanted.expiry}; listed: {days}"
        )
    strikes = [series.strike for series in month if series.call == wanted.call]
    if not strikes:
        return f"PutOrCall(201): that expiry has only {'puts' if wanted.call else 'calls'}"
    nearest = sorted(strikes, key=lambda strike: abs(strike - wanted.strike))[:_NAMED_IN_TEXT]
    offered = _some([format_price(strike) for strike in sorted(nearest)])
    return f"StrikePrice(202) {format_price(wanted.strike)} is not a listed strike; try {offered}"


def _some(values: list[str]) -> str:
    more = ", ..." if len(values) > _NAMED_IN_TEXT else ""
    return (", ".join(values[:_NAMED_IN_TEXT]) or "none") + more


def _unknown(detail: str) -> Refusal:
    return Refusal(Reason.UNKNOWN_SYMBOL, detail)
