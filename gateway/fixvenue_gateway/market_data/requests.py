"""Reads what a client asks for, and says why if it cannot be served."""

from dataclasses import dataclass
from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_gateway.message import Message
from fixvenue_gateway.order_entry.echoes import naming_text
from fixvenue_gateway.order_entry.instruments import find_instrument
from fixvenue_gateway.order_entry.refusal import reason_text
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted
from fixvenue_gateway.tags import Tag

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"

# SubscriptionRequestType(263); 0 asks for a snapshot alone.
SUBSCRIBE: Final = "1"
UNSUBSCRIBE: Final = "2"

# MDReqRejReason(281)
UNKNOWN_SYMBOL: Final = "0"
DUPLICATE_ID: Final = "1"
TOO_MANY: Final = "2"
_BAD_DEPTH: Final = "5"
_BAD_AGGREGATION: Final = "7"
_BAD_ENTRY_TYPE: Final = "8"

_INSTRUMENT_TAGS: Final = frozenset({65, 48, 22, 461, 167, 200, 205, 541, 201, 202, 207})
_UNSERVED: Final = (  # FIX 4.4's, each with its own reason code
    (286, "B", "OpenCloseSettlFlag"),
    (546, "A", "Scope"),
    (386, "9", "NoTradingSessions"),
)


class Rejection(Exception):
    def __init__(self, reason: str, text: str) -> None:
        super().__init__(text)
        self.reason = reason
        self.text = text


@dataclass(frozen=True)
class Instrument:
    symbol: str
    fields: str  # what names it in a message
    this_venue_only: bool


@dataclass(frozen=True)
class Request:
    id: str
    entry_types: frozenset[str]
    depth: int  # 0 for every level
    incremental: bool
    instruments: list[Instrument]


def read_request(message: Message, link: Link, fix44: bool) -> Request:
    """Raises Rejection if any part of it cannot be served, but for spare entry types."""
    entry_types: set[str] = set()
    groups: list[dict[int, str]] = []
    for tag, value in message.pairs():
        if tag == Tag.MDEntryType:
            entry_types.add(value)
        elif tag == Tag.Symbol:
            groups.append({tag: value})
        elif groups and tag in _INSTRUMENT_TAGS:
            groups[-1][tag] = value

    depth = int(message.get(Tag.MarketDepth) or "0")
    if depth < 0:
        text = "MarketDepth(264) must be 1 for the NBBO, 0 for the whole book, or N for N levels"
        raise Rejection(_BAD_DEPTH, text)
    entry_types &= {BID, OFFER, TRADE}
    if not entry_types:
        raise Rejection(_BAD_ENTRY_TYPE, "MDEntryType(269) must include 0 bid, 1 offer or 2 trade")
    if message.get(Tag.AggregatedBook) == "N":
        text = "AggregatedBook(266) must be Y: single orders are on the PITCH feed"
        raise Rejection(_BAD_AGGREGATION, text)
    if message.get(Tag.MDImplicitDelete) == "Y":
        raise Rejection("C", "MDImplicitDelete(547) must be N: every deletion is sent")
    for tag, reason, name in _UNSERVED:
        if message.get(tag) is not None:
            raise Rejection(reason, f"{name}({tag}) is not supported: leave it out")
    if not groups:
        raise Rejection(UNKNOWN_SYMBOL, "NoRelatedSym(146) must name at least one Symbol(55)")

    named = [read_instrument(group, link, fix44) for group in groups]
    incremental = message.get(Tag.MDUpdateType) != "0"
    once_each = list(dict.fromkeys(named))
    return Request(
        message.get(Tag.MDReqID) or "", frozenset(entry_types), depth, incremental, once_each
    )


def read_instrument(given: dict[int, str], link: Link, fix44: bool) -> Instrument:
    try:
        found = find_instrument(given.get, link)
    except Refusal as refusal:
        raise Rejection(UNKNOWN_SYMBOL, reason_text(refusal.reason, refusal.detail)) from None
    fields = naming_text(found.naming, fix44)
    market, venue = given.get(Tag.SecurityExchange), link.profile.venue
    if market is None:
        return Instrument(found.symbol, fields, False)
    if market != venue:
        text = f"SecurityExchange(207) must be {venue} or left out, not {quoted(market)}"
        raise Rejection(UNKNOWN_SYMBOL, text)
    return Instrument(found.symbol, f"{fields}207={venue}\x01", True)
