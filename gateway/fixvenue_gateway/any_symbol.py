"""Lists the unknown symbols that a message names, before its handler sees it."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from fixvenue_exchange.link.link import Link
from fixvenue_exchange.link.values import Query, QueryRefused
from fixvenue_gateway.message import Message
from fixvenue_gateway.order_entry.instruments import Unlisted, find_listing
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.session import Session
from fixvenue_gateway.sessions import Sessions
from fixvenue_gateway.steps import Steps
from fixvenue_gateway.tags import MsgType, Tag

Handler = Callable[[Session, Message], Steps | None]

_NAMING = (MsgType.NewOrderSingle, MsgType.MarketDataRequest, MsgType.SecurityStatusRequest)


def list_any_symbol(sessions: Sessions, link: Link, enlist: Callable[[str], Query[Any]]) -> None:
    def serve(handler: Handler, session: Session, message: Message) -> Steps | None:
        if symbols := _unlisted(message, link):
            return list_first(symbols, partial(handler, session, message))
        return handler(session, message)

    def list_first(symbols: list[str], handle: Callable[[], Steps | None]) -> Steps:
        for symbol in symbols:
            with suppress(QueryRefused):  # it cannot be listed, and the handler will refuse it
                yield enlist(symbol)
        yield from handle() or ()

    for msg_type in _NAMING:
        sessions.handlers[msg_type] = partial(serve, sessions.handlers[msg_type])


def _unlisted(message: Message, link: Link) -> list[str]:
    instruments: list[dict[int, str]] = [{}]
    for tag, value in message.pairs():
        if tag == Tag.Symbol and tag in instruments[-1]:  # the next entry of a group
            instruments.append({})
        instruments[-1][tag] = value
    symbols = []
    for fields in instruments:
        try:
            find_listing(fields.get, link)
        except Refusal as refusal:
            symbols += [refusal.symbol] if isinstance(refusal, Unlisted) else []
    return symbols
