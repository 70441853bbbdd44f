"""Which listing a message names, and how reports name it back."""

from collections.abc import Callable
from datetime import date, time, timedelta
from typing import Final

from fixvenue_exchange.exchange import Exchange
from fixvenue_exchange.listing import Listing, Series
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.timetable import NEVER, eastern_ns, to_datetime
from fixvenue_gateway.codec import quoted
from fixvenue_gateway.orders.refusal import Refusal, invalid
from fixvenue_gateway.orders.values import read_price
from fixvenue_gateway.symbology import find_lookalike, find_ticker

Getter = Callable[[int], str | None]

SERIES_TAGS: Final = (167, 200, 205, 541, 201, 202)
_NAMED_IN_TEXT: Final = 8  # how many of the listed values a rejection offers


class Instrument:
    """A symbol, with the fields that name it in each FIX version."""

    __slots__ = ("symbol", "fields", "fields44", "expires_ns", "stored")

    def __init__(self, symbol: str, fields: str, fields44: str, expires_ns: int) -> None:
        self.symbol = symbol
        self.fields = fields
        self.fields44 = fields44
        self.expires_ns = expires_ns
        self.stored = ""  # the store's encoding of it, kept so that it is made once


def find_instrument(get: Getter, exchange: Exchange, now_ns: int) -> Instrument:
    listing = find_listing(get, exchange, now_ns)
    series = listing.series
    if series is None:
        fields = as_named(get).fields
        return Instrument(listing.symbol, fields, fields, NEVER)
    head = f"55={series.root}\x01167=OPT\x01200={series.expiry.strftime('%Y%m')}\x01"
    tail = f"201={int(series.call)}\x01202={format_price(series.strike)}\x01"
    return Instrument(
        listing.symbol,
        f"{head}205={series.expiry.day:02d}\x01{tail}",
        f"{head}541={series.expiry.strftime('%Y%m%d')}\x01{tail}",
        eastern_ns(series.expiry + timedelta(days=1), time()),
    )


def as_named(get: Getter) -> Instrument:
    """The instrument in the client's own words, listed or not."""
    symbol, suffix = get(55) or "", get(65)
    fields = f"55={symbol}\x01" if suffix is None else f"55={symbol}\x0165={suffix}\x01"
    return Instrument(symbol if suffix is None else f"{symbol}.{suffix}", fields, fields, NEVER)


def as_asked(get: Getter) -> Instrument:
    """For a rejection: with whatever the client said of a series, in each version's own tags."""
    named = as_named(get)
    return Instrument(
        named.symbol,
        named.fields + _given(get, (167, 200, 205, 201, 202)),
        named.fields + _given(get, (167, 200, 541, 201, 202)),
        NEVER,
    )


def _given(get: Getter, tags: tuple[int, ...]) -> str:
    return "".join([f"{tag}={get(tag)}\x01" for tag in tags if get(tag) is not None])


def could_name(get: Getter, instrument: Instrument) -> bool:
    """Whether a name that leaves parts out is right in all the parts that it gives."""
    pairs = [field.split("=", 1) for field in instrument.fields.split("\x01")[:-1]]
    own = {int(tag): value for tag, value in pairs}
    if get(55) not in (None, own[55], instrument.symbol):
        return False
    if 202 not in own:
        suffix = get(65)
        return suffix in (None, own.get(65)) or instrument.symbol.endswith(f".{suffix}")
    expiry, day, strike = own[200] + own[205], get(205), get(202)
    return (
        get(167) in (None, own[167])
        and get(200) in (None, own[200], expiry)
        and get(541) in (None, expiry)
        and get(201) in (None, own[201])
        and (day is None or int(day) == int(own[205]))
        and (strike is None or format_price(read_price("StrikePrice(202)", strike)) == own[202])
    )


def find_listing(get: Getter, exchange: Exchange, now_ns: int) -> Listing:
    """Raises Refusal, saying which part of the name is wrong."""
    if exchange.profile.lists_series:
        return _find_series(get, exchange, to_datetime(now_ns).date())
    if get(167) not in (None, "CS", "PS") or get(201) is not None or get(202) is not None:
        raise _unknown(
            "SecurityType(167), PutOrCall(201), StrikePrice(202): only stocks trade here"
        )
    name, listings = as_named(get).symbol, exchange.listings
    symbol = find_ticker(name, listings)
    if symbol is None:
        advice = "GET /api/symbols says what is"
        if (other := find_lookalike(name, listings)) is not None:
            advice = f"{other} is. A point marks a class, and a hyphen a preferred"
        raise _unknown(f"Symbol(55) {quoted(name)} is not listed; {advice}")
    return listings[symbol]


def _find_series(get: Getter, exchange: Exchange, today: date) -> Listing:
    if get(167) not in (None, "OPT"):
        raise invalid("SecurityType(167) must be OPT")
    right, strike = get(201), get(202)
    expiry = _read_expiry(get)
    if right not in ("0", "1"):
        raise invalid("PutOrCall(201) is required: 0 for a put, 1 for a call")
    if strike is None:
        raise invalid("StrikePrice(202) is required")
    series = Series(get(55) or "", expiry, right == "1", read_price("StrikePrice(202)", strike))
    listing = exchange.listings.get(series.symbol)
    if listing is not None and listing.series != series:
        listing = None  # an OSI symbol drops the century and the strike's last decimal place
    if expiry < today:
        raise _unknown(f"MaturityMonthYear(200), MaturityDay(205): the series expired on {expiry}")
    if listing is None:
        raise _unknown(_unlisted_part(series, exchange))
    return listing


def _read_expiry(get: Getter) -> date:
    month, day = get(200) or "", get(205)
    text = get(541) or (month if day is None else month[:6] + day.zfill(2))
    try:
        if len(text) == 8 and text.startswith(month):
            return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        pass
    raise invalid(
        "MaturityMonthYear(200) as YYYYMM with MaturityDay(205), or MaturityDate(541), "
        "must give one real date"
    )


def _unlisted_part(wanted: Series, exchange: Exchange) -> str:
    listed = [each.series for each in exchange.listings.values() if each.series is not None]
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
