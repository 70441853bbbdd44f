"""Turns the engines' events into PITCH messages. It keeps no book of its own."""

from typing import Final

from fixvenue_exchange.events import (
    Added,
    AuctionSummary,
    AuctionUpdate,
    Deleted,
    Event,
    MarketState,
    Modified,
    Reduced,
    Trade,
)
from fixvenue_exchange.timetable import SECOND, Phase, to_datetime
from fixvenue_marketdata.feed import layouts
from fixvenue_marketdata.feed.mappings import Mappings, feed_symbol_in

_ELECTRONIC: Final = b"I"  # the trade condition of an ordinary options execution


class Channel:
    """What the feed has said about one symbol."""

    __slots__ = ("feed_symbol", "status", "changed")

    def __init__(self, feed_symbol: bytes, status: bytes) -> None:
        self.feed_symbol = feed_symbol
        self.status = status
        self.changed = True  # since its last spin image


def _status_first(events: list[Event]) -> list[Event]:
    """A handler assumes that a symbol is suspended, so its status must come before its orders."""
    for event in events:
        if isinstance(event, MarketState):
            return [event, *events]
    return events


class Encoder:
    def __init__(self, mappings: Mappings | None) -> None:
        """With `mappings` it speaks the options dialect of the feed."""
        self.messages: list[bytes] = []
        self.new_mappings: list[bytes] = []  # these must go out before `messages`
        self.channels: dict[str, Channel] = {}
        self.time_message = b""
        self.suspended = b"S0" if mappings is None else b"S"  # implied until a status is sent
        self._mappings = mappings
        self._tail = b"" if mappings is None else _ELECTRONIC
        self._second_ns = 0

    def observe(self, symbol: str, now_ns: int, events: list[Event]) -> None:
        if not events:
            return
        channel = self.channels.get(symbol)
        if channel is None:
            channel = self._open(symbol)
            events = _status_first(events)
        messages = self.messages
        start = len(messages)
        offset_ns = now_ns % SECOND
        for event in events:
            if isinstance(event, Added):
                name, price, mpid = channel.feed_symbol, event.price, event.attribution
                messages.append(
                    layouts.add(offset_ns, event.feed_id, event.buy, event.size, name, price, mpid)
                )
            elif isinstance(event, Deleted):
                messages.append(layouts.delete(offset_ns, event.feed_id))
            elif isinstance(event, Trade):
                if event.execution_id:
                    messages.append(self._execution(offset_ns, channel, event))
            elif isinstance(event, MarketState):
                status = self._status(event)
                if status != channel.status:
                    channel.status = status
                    messages.append(layouts.trading_status(offset_ns, channel.feed_symbol, status))
            elif isinstance(event, Modified):
                messages.append(layouts.modify(offset_ns, event.feed_id, event.size, event.price))
            elif isinstance(event, Reduced):
                messages.append(layouts.reduce(offset_ns, event.feed_id, event.size))
            elif isinstance(event, AuctionUpdate):
                messages.append(layouts.auction_update(offset_ns, channel.feed_symbol, event))
            elif isinstance(event, AuctionSummary):
                messages.append(layouts.auction_summary(offset_ns, channel.feed_symbol, event))
        if len(messages) > start:
            channel.changed = True
            if now_ns - offset_ns != self._second_ns:
                messages.insert(start, self._enter_second(now_ns))

    def clear_unit(self, now_ns: int) -> None:
        self.channels = {}
        self.messages += [self._enter_second(now_ns), layouts.unit_clear(now_ns % SECOND)]

    def break_trade(self, now_ns: int, execution_id: int) -> None:
        if now_ns - now_ns % SECOND != self._second_ns:
            self.messages.append(self._enter_second(now_ns))
        self.messages.append(layouts.trade_break(now_ns % SECOND, execution_id))

    def end_session(self, now_ns: int) -> None:
        """Drops whatever is still waiting: it was never stored, so nobody may learn of it."""
        self.new_mappings = []
        self.messages = [self._enter_second(now_ns), layouts.end_of_session(now_ns % SECOND)]

    def _open(self, symbol: str) -> Channel:
        if self._mappings is None:
            feed_symbol = symbol.encode().ljust(6 if len(symbol) <= 6 else 8)
        else:
            mapping = self._mappings.message_for(symbol)
            self.new_mappings.append(mapping)
            feed_symbol = feed_symbol_in(mapping)
        channel = self.channels[symbol] = Channel(feed_symbol, self.suspended)
        return channel

    def _enter_second(self, now_ns: int) -> bytes:
        self._second_ns = now_ns - now_ns % SECOND
        moment = to_datetime(now_ns)
        self.time_message = layouts.time((moment.hour * 60 + moment.minute) * 60 + moment.second)
        return self.time_message

    def _execution(self, offset_ns: int, channel: Channel, trade: Trade) -> bytes:
        size, price, execution_id, tail = trade.size, trade.price, trade.execution_id, self._tail
        if not trade.feed_id:
            return layouts.trade(offset_ns, size, channel.feed_symbol, price, execution_id, tail)
        if price == trade.display_price:
            return layouts.executed(offset_ns, trade.feed_id, size, execution_id, tail)
        return layouts.executed_at_price(
            offset_ns, trade.feed_id, size, trade.remaining, execution_id, price, tail
        )

    def _status(self, state: MarketState) -> bytes:
        if self._mappings is not None:
            if state.halted:
                return b"H"
            if state.phase is Phase.PRE_OPENING:
                return b"Q"
            return b"S" if state.phase is Phase.CLOSED else b"T"
        if state.quoting:
            return b"Q1" if state.restricted else b"Q0"
        if state.halted:
            return b"H1" if state.restricted else b"H0"
        if state.phase is Phase.ACCEPTING:
            return b"A1" if state.restricted else b"A0"
        if state.phase is Phase.CLOSED:
            return b"S1" if state.restricted else b"S0"
        return b"T1" if state.restricted else b"T0"
