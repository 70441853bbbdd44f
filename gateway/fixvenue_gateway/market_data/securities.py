"""Answers SecurityListRequest and SecurityDefinitionRequest from the listings."""

from typing import Final

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.values import BARRIER
from fixvenue_exchange.listing import Listing
from fixvenue_gateway.codec import text_field
from fixvenue_gateway.market_data.requests import UNSUBSCRIBE
from fixvenue_gateway.message import Message
from fixvenue_gateway.order_entry.criteria import NO_SYMBOL, kind_of, matching_listings
from fixvenue_gateway.order_entry.echoes import naming_text
from fixvenue_gateway.order_entry.instruments import find_listing, instrument_of
from fixvenue_gateway.order_entry.refusal import invalid, reason_text
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

ANSWER_LIMIT: Final = 50_000  # instruments, which fit in what a client may leave unread
FRAGMENT: Final = 100  # instruments in one SecurityList

_ALL_SECURITIES: Final = "4"  # SecurityListRequestType(559)

# SecurityRequestType(321); the others ask about one instrument.
_LIST_TYPES: Final = "2"
_LIST_SECURITIES: Final = "3"

# SecurityResponseType(323)
_ACCEPTED: Final = 1
_TYPES_LISTED: Final = 3  # these two are FIX 4.2's
_SECURITIES_LISTED: Final = 4
_REFUSED: Final = 5
_NO_MATCH: Final = 6


class Securities:
    def __init__(self, sessions: Sessions, link: Link) -> None:
        self._link = link
        sessions.handlers[MsgType.SecurityListRequest] = self._on_list_request
        sessions.handlers[MsgType.SecurityDefinitionRequest] = self._on_definition_request

    def _on_list_request(self, session: Session, message: Message) -> Steps:
        yield BARRIER
        if message.get(Tag.SubscriptionRequestType) == UNSUBSCRIBE:
            return
        everything = message.get(Tag.SecurityListRequestType) == _ALL_SECURITIES
        try:
            listings = self._matching({} if everything else _criteria(message))
        except Refusal:
            _answer(session, message, MsgType.SecurityList, "560=1\x01393=0\x01893=Y\x01")
            return
        if not listings:
            _answer(session, message, MsgType.SecurityList, "560=2\x01393=0\x01893=Y\x01")
        for start in range(0, len(listings), FRAGMENT):
            part = listings[start : start + FRAGMENT]
            last = "Y" if start + FRAGMENT >= len(listings) else "N"
            body = f"560=0\x01393={len(listings)}\x01893={last}\x01146={len(part)}\x01"
            body += "".join(self._describe(listing, session.fix44) for listing in part)
            _answer(session, message, MsgType.SecurityList, body)

    def _on_definition_request(self, session: Session, message: Message) -> Steps:
        yield BARRIER
        if message.get(Tag.SubscriptionRequestType) == UNSUBSCRIBE:
            return
        try:
            result, definitions = self._define(message, session.fix44)
        except Refusal as refusal:
            result, definitions = _REFUSED, []
            why = reason_text(refusal.reason, refusal.detail)
        else:
            result, why = result if definitions else _NO_MATCH, "Y: nothing listed matches"
        head = f"323={result}\x01" + ("" if session.fix44 else f"393={len(definitions)}\x01")
        for definition in definitions or [text_field(why)]:
            _answer(session, message, MsgType.SecurityDefinition, head + definition)

    def _define(self, message: Message, fix44: bool) -> tuple[int, list[str]]:
        """Raises Refusal."""
        kind, given = message.get(Tag.SecurityRequestType), _criteria(message)
        if kind == _LIST_TYPES:
            types = {kind_of(listing)[0] for listing in matching_listings(given.get, self._link)}
            definitions = [f"55={NO_SYMBOL}\x01167={each}\x01" for each in sorted(types)]
            return _ACCEPTED if fix44 else _TYPES_LISTED, definitions
        listings = self._matching(given)
        if kind != _LIST_SECURITIES and not listings:
            find_listing(given.get, self._link)  # which says what is wrong with the name
        result = _SECURITIES_LISTED if kind == _LIST_SECURITIES and not fix44 else _ACCEPTED
        return result, [self._describe(listing, fix44) for listing in listings]

    def _matching(self, given: dict[int, str]) -> list[Listing]:
        listings = matching_listings(given.get, self._link)
        if len(listings) > ANSWER_LIMIT:
            raise invalid(f"more than {ANSWER_LIMIT} instruments match: give a Symbol(55)")
        return listings

    def _describe(self, listing: Listing, fix44: bool) -> str:
        security_type, cfi = kind_of(listing)
        text = naming_text(instrument_of(listing).naming, fix44)
        text += f"167={security_type}\x01" if listing.series is None else "231=100\x01"
        text += f"461={cfi}\x01" if fix44 else ""
        text += f"207={self._link.profile.venue}\x0115=USD\x01"
        if fix44:
            text += f"561={listing.round_lot if listing.series is None else 1}\x01"
        return text


def _criteria(message: Message) -> dict[int, str]:
    return {tag: value for tag, value in message.pairs() if value != NO_SYMBOL}


def _answer(session: Session, request: Message, msg_type: str, body: str) -> None:
    number = request.get(Tag.MsgSeqNum)
    ids = f"320={request.get(Tag.SecurityReqID)}\x01322={number}-{session.next_out}\x01"
    session.send(msg_type, ids + body, request.reply_header)
