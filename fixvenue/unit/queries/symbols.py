"""Looking at one symbol, and moving the market in it."""

from dataclasses import dataclass
from datetime import datetime
from typing import TypeVar

from pydantic import BaseModel, Field

from fixvenue.files.names import check_symbol
from fixvenue.files.venues import TRADE_REPORTING
from fixvenue.settings.market import SymbolTerms
from fixvenue.unit.depth import Depth, depth_of
from fixvenue.unit.queries.market import check_away_venue
from fixvenue.unit.symbol_state import SymbolListing, SymbolState, settled_state, show_listing
from fixvenue.unit.symbol_tap import SymbolTap
from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.commands import AwayQuote, AwayTrade
from fixvenue_exchange.link.values import Objection, Query, QueryRefused
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.timetable import to_datetime

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class SymbolQuery(Query[Answer]):
    symbol: str

    def check_listed(self, unit: MatchingUnit) -> None:
        """It may have been delisted since the gateway looked."""
        name = self.symbol
        if name not in unit.exchange.listings and not unit.market.catalog.has_underlying(name):
            raise QueryRefused(Objection.NOT_FOUND, f"the symbol {name!r} is not listed")


@dataclass(frozen=True)
class ShowSymbol(SymbolQuery[SymbolState]):
    """A subclass changes something first."""

    def answer(self, unit: MatchingUnit) -> SymbolState:
        self.check_listed(unit)
        self.change(unit)
        return settled_state(unit, self.symbol)

    def change(self, unit: MatchingUnit) -> None:
        pass


@dataclass(frozen=True)
class PutQuote(ShowSymbol):
    quote: AwayQuote

    def change(self, unit: MatchingUnit) -> None:
        check_away_venue(unit, self.quote.venue)
        unit.market.quote(self.symbol, self.quote)


@dataclass(frozen=True)
class PrintTrade(ShowSymbol):
    trade: AwayTrade

    def change(self, unit: MatchingUnit) -> None:
        if self.trade.venue != TRADE_REPORTING:
            check_away_venue(unit, self.trade.venue)
        unit.exchange.submit(self.symbol, self.trade)


@dataclass(frozen=True)
class PutBands(ShowSymbol):
    lower: int
    upper: int

    def change(self, unit: MatchingUnit) -> None:
        unit.market.sip.set_bands(self.symbol, self.lower, self.upper)


@dataclass(frozen=True)
class PutRestriction(ShowSymbol):
    active: bool

    def change(self, unit: MatchingUnit) -> None:
        unit.market.sip.set_restriction(self.symbol, self.active)


@dataclass(frozen=True)
class PutHalt(ShowSymbol):
    halted: bool

    def change(self, unit: MatchingUnit) -> None:
        unit.market.sip.set_halt(self.symbol, self.halted)


@dataclass(frozen=True)
class ChangeSymbol(SymbolQuery[SymbolListing]):
    terms: SymbolTerms

    def answer(self, unit: MatchingUnit) -> SymbolListing:
        symbol = self.symbol
        try:
            if not unit.market.catalog.has_underlying(symbol):
                symbol = check_symbol(symbol, unit.exchange.profile)
            symbol = unit.market.change_symbol(symbol, self.terms)
        except ValueError as error:
            raise QueryRefused(Objection.INVALID, str(error)) from None
        listing = unit.exchange.listings.get(symbol)
        return show_listing(listing) if listing else SymbolListing(symbol=symbol)


@dataclass(frozen=True)
class ShowDepth(SymbolQuery[Depth]):
    levels: int

    def answer(self, unit: MatchingUnit) -> Depth:
        self.check_listed(unit)
        engine = unit.exchange.activate(self.symbol)
        unit.exchange.scheduler.drain()
        return depth_of(engine, self.levels)


class TapeEntry(BaseModel):
    time: datetime = Field(description="On the venue's clock.")
    venue: str
    own: bool = Field(description="It traded on this venue.")
    price: str
    size: int
    conditions: str
    last_sale: bool = Field(description="It set the last sale, and so could elect stops.")


class MarketFrame(BaseModel):
    state: SymbolState = Field(description="With an empty `book`, since `depth` has it.")
    depth: Depth
    trades: list[TapeEntry] = Field(description="Since the last frame, oldest first.")
    skipped: int = Field(description="Trades left out before these.")


@dataclass(frozen=True)
class OpenTap(SymbolQuery[None]):
    name: str

    def answer(self, unit: MatchingUnit) -> None:
        unit.taps[self.name] = SymbolTap(unit.exchange, self.symbol)


@dataclass(frozen=True)
class CloseTap(SymbolQuery[None]):
    name: str
    needs_all = False
    waits_for_return = True

    def answer(self, unit: MatchingUnit) -> None:
        if tap := unit.taps.pop(self.name, None):
            tap.close()


@dataclass(frozen=True)
class TakeFrame(SymbolQuery[MarketFrame | None]):
    """None if nothing has happened since the last."""

    name: str
    needs_all = False

    def answer(self, unit: MatchingUnit) -> MarketFrame | None:
        exchange, tap = unit.exchange, unit.taps.get(self.name)
        if tap is None or not tap.changed or self.symbol not in exchange.listings:
            return None
        state = settled_state(unit, self.symbol, with_book=False)
        trades, skipped = tap.take()
        entries = [
            TapeEntry(
                time=to_datetime(time_ns),
                venue=trade.venue,
                own=trade.venue == exchange.profile.venue,
                price=format_price(trade.price),
                size=trade.size,
                conditions=trade.conditions,
                last_sale=trade.last_sale,
            )
            for time_ns, trade in trades
        ]
        depth = depth_of(exchange.engines[self.symbol])
        return MarketFrame(state=state, depth=depth, trades=entries, skipped=skipped)
