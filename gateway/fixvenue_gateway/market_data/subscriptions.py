"""What one client has been told about one symbol, and the messages that bring it up to date."""

from typing import Final

from fixvenue_exchange.events import Event, MarketState, Trade
from fixvenue_exchange.link.views import EVERY_LEVEL, SymbolView
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.timetable import Phase
from fixvenue_gateway.market_data.requests import BID, OFFER, TRADE, Instrument, Request
from fixvenue_gateway.session import Session
from fixvenue_gateway.tags import MsgType

# MDUpdateAction(279)
_NEW: Final = "0"
_CHANGE: Final = "1"
_DELETE: Final = "2"

_CONSOLIDATED_BEST: Final = "276=D\x01"


class Subscription:
    def __init__(self, session: Session, reply_header: str, instrument: Instrument) -> None:
        self.session = session
        self.reply_header = reply_header
        self.instrument = instrument
        self.depth = 0  # the levels that it needs of this venue's own book

    def send_snapshot(self, view: SymbolView) -> None:
        raise NotImplementedError

    def update(self, view: SymbolView) -> None:
        """Called after each of the engine's batches that may have changed something."""
        raise NotImplementedError


class PriceSubscription(Subscription):
    """An entry is known by its side and price, so one client routine serves the NBBO and depth."""

    def __init__(
        self,
        session: Session,
        reply_header: str,
        instrument: Instrument,
        request: Request,
        profile: Profile,
    ) -> None:
        super().__init__(session, reply_header, instrument)
        self._request = request
        if request.depth != 1 or instrument.this_venue_only:
            self.depth = min(request.depth or EVERY_LEVEL, EVERY_LEVEL)
        self._source = f"275={profile.venue}\x01" if self.depth else _CONSOLIDATED_BEST
        self._sides = [side for side in (BID, OFFER) if side in request.entry_types]
        self._told: dict[str, dict[int, int]] = {}  # by side: price to size, best first

    def send_snapshot(self, view: SymbolView) -> None:
        self._told = {side: self._levels(view, side) for side in self._sides}
        source = self._source
        entries = [
            f"269={side}\x01{_amounts(price, size)}{source}290={position}\x01"
            for side, levels in self._told.items()
            for position, (price, size) in enumerate(levels.items(), 1)
        ]
        if TRADE in self._request.entry_types and view.last_sale:
            entries.append(f"269={TRADE}\x01{_amounts(view.last_sale, view.last_sale_size)}")
        self._send(MsgType.MarketDataSnapshotFullRefresh, self.instrument.fields, entries)

    def update(self, view: SymbolView) -> None:
        entries = (
            self._sales(view.time_ns, view.events) if TRADE in self._request.entry_types else []
        )
        for side in self._sides:
            levels = self._levels(view, side)
            if levels != self._told[side]:
                entries += self._changes(side, levels, self._source)
                self._told[side] = levels
        if entries and self._request.incremental:
            self._send(MsgType.MarketDataIncrementalRefresh, "", entries)
        elif entries:
            self.send_snapshot(view)

    def _levels(self, view: SymbolView, side: str) -> dict[int, int]:
        if self.depth:
            return dict((view.bids if side == BID else view.asks)[: self.depth])
        price = view.state.bid if side == BID else view.state.ask
        return {price: view.bid_size if side == BID else view.ask_size} if price else {}

    def _changes(self, side: str, levels: dict[int, int], source: str) -> list[str]:
        told = self._told[side]
        changes = [(_DELETE, price, 0) for price in told if price not in levels]
        changes += [
            (_CHANGE if price in told else _NEW, price, size)
            for price, size in levels.items()
            if told.get(price) != size
        ]
        return [
            f"279={action}\x01269={side}\x01{self._entry_id(side, price)}"
            f"{self.instrument.fields}{_amounts(price, size)}{source}"
            for action, price, size in changes
        ]

    def _entry_id(self, side: str, price: int) -> str:
        """A snapshot has no field for it, so it is made of what a snapshot does have."""
        if not self.depth:
            return ""
        return f"278={self.instrument.symbol}:{side}:{format_price(price)}\x01"

    def _sales(self, now_ns: int, events: list[Event]) -> list[str]:
        entries: list[str] = []
        for event in events:
            if isinstance(event, Trade) and event.last_sale:
                day, time = self.session.timestamp(now_ns).split("-")
                entries.append(
                    f"279={_NEW}\x01269={TRADE}\x01{self.instrument.fields}"
                    f"{_amounts(event.price, event.size)}"
                    f"272={day}\x01273={time}\x01275={event.venue}\x01"
                )
        return entries

    def _send(self, msg_type: str, head: str, entries: list[str]) -> None:
        body = f"262={self._request.id}\x01{head}268={len(entries)}\x01{''.join(entries)}"
        self.session.send(msg_type, body, self.reply_header)


def _amounts(price: int, size: int) -> str:
    return f"270={format_price(price)}\x01271={size}\x01"


class StatusSubscription(Subscription):
    def __init__(
        self,
        session: Session,
        reply_header: str,
        instrument: Instrument,
        request_id: str,
        profile: Profile,
    ) -> None:
        super().__init__(session, reply_header, instrument)
        self._request_id = request_id
        self._queues_for_the_open = profile.opening_cross
        self._told = MarketState(0, 0, 0, 0, False, False, Phase.CLOSED)

    def send_snapshot(self, view: SymbolView) -> None:
        self._told = view.state
        self._send(view, self._told, unsolicited=False)

    def update(self, view: SymbolView) -> None:
        for event in view.events:
            if isinstance(event, MarketState) and _status_of(event) != _status_of(self._told):
                self._send(view, event, unsolicited=True)
                self._told = event

    def _send(self, view: SymbolView, state: MarketState, unsolicited: bool) -> None:
        # FIX 4.2 has no field for the restriction, and no Text here; TradingSessionID is free text.
        session_id = f"{state.phase.name}{'_SSR' if state.restricted else ''}"
        body = (
            f"324={self._request_id}\x01{self.instrument.fields}336={session_id}\x01"
            f"325={'Y' if unsolicited else 'N'}\x01326={self._trading_status(state)}\x01"
        )
        for tag, price in ((332, state.upper), (333, state.lower), (31, view.last_sale)):
            if price:
                body += f"{tag}={format_price(price)}\x01"
        body += f"60={self.session.timestamp(view.time_ns)}\x01"
        if self.session.fix44 and state.restricted:
            body += "58=The short sale restriction is in effect\x01"
        self.session.send(MsgType.SecurityStatus, body, self.reply_header)

    def _trading_status(self, state: MarketState) -> int:
        if state.halted:
            return 2  # trading halt
        if state.phase is Phase.CLOSED:
            return 18  # not available for trading
        queues = state.phase is Phase.PRE_OPENING and self._queues_for_the_open
        if queues or state.phase is Phase.ACCEPTING:
            return 21 if self.session.fix44 else 14  # each version's only word for pre-open
        return 3 if self._told.halted else 17  # resume, or ready to trade


def _status_of(state: MarketState) -> tuple[bool, bool, int, int, Phase]:
    return state.halted, state.restricted, state.lower, state.upper, state.phase
