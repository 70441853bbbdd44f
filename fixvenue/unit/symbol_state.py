"""A symbol's state as the control API shows it."""

from datetime import date, datetime
from typing import Literal

from pydantic import BaseModel, Field

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.auction_hours import Auction
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.events import MarketState
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.prices import format_if_any, format_price
from fixvenue_exchange.timetable import NEVER, Phase, to_datetime
from fixvenue_marketdata.away import is_quoting
from fixvenue_marketdata.sip.bands import LuldState, luld_state
from fixvenue_marketdata.sip.luld import Override
from fixvenue_marketdata.sip.processor import HaltCause


class SeriesParts(BaseModel):
    root: str
    expiry: date
    put_call: Literal["put", "call"]
    strike: str
    penny: bool
    all_pennies: bool


class SymbolListing(BaseModel):
    symbol: str
    prev_close: str | None = None
    tier: int = 1
    round_lot: int = 1
    automatic: bool = False
    listed: bool = False
    series: SeriesParts | None = None


class Nbbo(BaseModel):
    bid: str | None = None
    bid_size: int = 0
    ask: str | None = None
    ask_size: int = 0


class VenueQuote(Nbbo):
    venue: str


class Bands(BaseModel):
    lower: str | None
    upper: str | None


class Level(BaseModel):
    price: str
    size: int


class Book(BaseModel):
    bids: list[Level] = Field(default=[], description="Displayed size only, best first.")
    asks: list[Level] = []


class RandomTerms(BaseModel):
    price: str | None = Field(description="Null for a series valued from its underlying.")
    volatility: float
    activity: float


class AuctionState(BaseModel):
    """The next auction, as the feed's Auction Update would give it now."""

    type: Auction
    time: datetime | None = Field(description="Null until a halt's end is known.")
    reference_price: str | None
    buy_shares: int = Field(description="Of the waiting orders that accept the reference price.")
    sell_shares: int
    imbalance: int = Field(description="Shares to buy, less shares to sell.")
    indicative_price: str | None = Field(description="Null if nothing would trade.")
    auction_only_price: str | None


class SymbolState(SymbolListing):
    """An options underlying has only its halt and its `random` terms."""

    phase: Phase
    nbbo: Nbbo = Nbbo()
    last_sale: str | None = None
    bands: Bands | None = None
    luld_state: LuldState = LuldState.NORMAL
    halted: bool
    halt_causes: list[HaltCause] = Field(description="All of them must end before it trades.")
    short_sale_restriction: bool = False
    overrides: list[Override] = Field(
        default=[], description="What the API has set, which the SIP therefore leaves alone."
    )
    auction: AuctionState | None = Field(default=None, description="Null unless it is listed.")
    book: Book = Book()
    away_quotes: list[VenueQuote] = []
    random: RandomTerms | None = Field(description="Null unless the market is random.")


def show_listing(listing: Listing) -> SymbolListing:
    series = listing.series
    return SymbolListing(
        symbol=listing.symbol,
        prev_close=format_if_any(listing.prev_close),
        tier=listing.tier,
        round_lot=listing.round_lot,
        automatic=listing.automatic,
        listed=listing.listed,
        series=None
        if series is None
        else SeriesParts(
            root=series.root,
            expiry=series.expiry,
            put_call="call" if series.call else "put",
            strike=format_price(series.strike),
            penny=listing.penny,
            all_pennies=listing.all_pennies,
        ),
    )


def settled_state(unit: MatchingUnit, name: str, with_book: bool = True) -> SymbolState:
    """Finishes all that is under way, and then looks."""
    exchange, market = unit.exchange, unit.market
    if name in exchange.listings:
        exchange.activate(name)
    exchange.scheduler.drain()
    random = None
    if market.mode == "random":
        dynamics = market.catalog.dynamics(name)
        random = RandomTerms(
            price=format_if_any(dynamics.price),
            volatility=dynamics.volatility,
            activity=dynamics.activity,
        )
    causes = market.sip.halt_causes(name)
    phase, _ = exchange.timetable.phase_at(unit.clock.now_ns())
    if name not in exchange.listings:
        return SymbolState(
            symbol=name, phase=phase, halted=bool(causes), halt_causes=causes, random=random
        )
    engine = exchange.activate(name)
    state = engine.state
    return SymbolState(
        **dict(show_listing(engine.listing)),
        phase=phase,
        nbbo=Nbbo(
            bid=format_if_any(state.bid),
            bid_size=engine.nbbo_size(True),
            ask=format_if_any(state.ask),
            ask_size=engine.nbbo_size(False),
        ),
        last_sale=format_if_any(engine.market.last_sale),
        bands=_bands(state),
        luld_state=luld_state(state),
        halted=state.halted,
        halt_causes=causes,
        short_sale_restriction=state.restricted,
        overrides=market.sip.overrides(name),
        auction=_auction(engine, market.sip.halt_ends_ns(name)) if engine.listing.listed else None,
        book=Book(bids=_levels(engine, True), asks=_levels(engine, False)) if with_book else Book(),
        away_quotes=_away_quotes(engine),
        random=random,
    )


def _auction(engine: Engine, halt_ends_ns: int) -> AuctionState:
    auctioneer, halted = engine.auctioneer, engine.state.halted
    update = auctioneer.forecast(Auction.HALT if halted else auctioneer.auction)
    held_ns = min(auctioneer.reopens_ns, halt_ends_ns) if halted else auctioneer.held_ns
    return AuctionState(
        type=update.auction,
        time=None if held_ns == NEVER else to_datetime(held_ns),
        reference_price=format_if_any(update.reference),
        buy_shares=update.buy_shares,
        sell_shares=update.sell_shares,
        imbalance=update.buy_shares - update.sell_shares,
        indicative_price=format_if_any(update.indicative),
        auction_only_price=format_if_any(update.auction_only),
    )


def _bands(state: MarketState) -> Bands | None:
    return (
        Bands(lower=format_if_any(state.lower), upper=format_if_any(state.upper))
        if state.upper
        else None
    )


def _levels(engine: Engine, buy: bool) -> list[Level]:
    levels = engine.displayed_levels(buy)
    return [Level(price=format_price(price), size=size) for price, size in levels]


def _away_quotes(engine: Engine) -> list[VenueQuote]:
    return [
        VenueQuote(
            venue=name,
            bid=format_if_any(quote.bid),
            bid_size=quote.bid_size,
            ask=format_if_any(quote.ask),
            ask_size=quote.ask_size,
        )
        for name, quote in sorted(engine.market.quotes.items())
        if is_quoting(quote)
    ]
