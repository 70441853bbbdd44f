"""Listing symbols, and moving the market in one of them."""

import heapq
from typing import Annotated, Self

from fastapi import APIRouter, HTTPException, Query
from pydantic import AfterValidator, BaseModel, Field, model_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol
from fixvenue.files.numbers import MAX_SIZE
from fixvenue.files.tape_rows import read_conditions
from fixvenue.files.venues import TRADE_REPORTING
from fixvenue.settings.base import Price, Section
from fixvenue.settings.market import SymbolTerms
from fixvenue.unit.catalog import DYNAMIC_TERMS
from fixvenue.unit.queries import symbols as queries
from fixvenue.unit.symbol_state import SymbolListing, SymbolState, show_listing
from fixvenue_exchange.commands import AwayQuote, AwayTrade

router = APIRouter(tags=["Symbols"])

_SIZE_WORDS = "Shares or contracts. Left out, one round lot."


class SymbolPage(BaseModel):
    symbols: list[SymbolListing]
    total: int = Field(description="How many have the prefix, on all pages.")
    next: str | None = Field(description="The `after` of the next page, if there is one.")


class QuoteBody(Section):
    venue: str = Field(examples=["ARCA"])
    bid: Price | None = Field(default=None, description="Null is no bid.")
    bid_size: int | None = Field(default=None, ge=0, le=MAX_SIZE, description=_SIZE_WORDS)
    ask: Price | None = Field(default=None, description="Null is no offer.")
    ask_size: int | None = Field(default=None, ge=0, le=MAX_SIZE, description=_SIZE_WORDS)


class TradeBody(Section):
    venue: str = Field(description=f"An away venue, or {TRADE_REPORTING}.", examples=["NYSE"])
    price: Price
    size: int = Field(ge=1, le=MAX_SIZE)
    conditions: Annotated[str, AfterValidator(read_conditions)] | None = Field(
        default=None, description="Sale conditions, a character each.", examples=["FI"]
    )


class BandsBody(Section):
    lower: Price | None
    upper: Price | None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if (self.lower is None) != (self.upper is None):
            raise ValueError("give both lower and upper, or null for both")
        if self.lower and self.upper and self.lower >= self.upper:
            raise ValueError("lower must be below upper")
        return self


class RestrictionBody(Section):
    active: bool


class HaltBody(Section):
    halted: bool


@router.get("/api/symbols")
async def list_symbols(
    venue: VenueDep,
    prefix: Annotated[str, Query(description="Only symbols that begin with this.")] = "",
    after: Annotated[str, Query(description="Only symbols that sort after this.")] = "",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 1000,
) -> SymbolPage:
    """The listed symbols, in name order."""
    listings = venue.link.listings
    matching = [symbol for symbol in listings if symbol.startswith(prefix)]
    page = heapq.nsmallest(limit + 1, (symbol for symbol in matching if symbol > after))
    return SymbolPage(
        symbols=[show_listing(listings[symbol]) for symbol in page[:limit]],
        total=len(matching),
        next=page[limit - 1] if len(page) > limit else None,
    )


@router.get("/api/symbols/{symbol}")
async def get_symbol(venue: VenueDep, symbol: str) -> SymbolState:
    """The NBBO, last sale, bands, halts, displayed book and away quotes."""
    return await venue.ask(queries.ShowSymbol(find_symbol(venue, symbol, or_underlying=True)))


@router.put("/api/symbols/{symbol}")
async def put_symbol(venue: VenueDep, symbol: str, terms: SymbolTerms) -> SymbolListing:
    """Lists a symbol or changes it. `automatic: true` also ends any overrides."""
    mode = venue.settings.market.mode
    unused = sorted(term for term in DYNAMIC_TERMS if getattr(terms, term) is not None)
    if unused and mode != "random":
        raise HTTPException(409, f"{unused[0]} is for the random market, and this is {mode}")
    return await venue.ask(queries.ChangeSymbol(symbol, terms))


@router.post("/api/symbols/{symbol}/quote")
async def post_quote(venue: VenueDep, symbol: str, quote: QuoteBody) -> SymbolState:
    """Replaces one away venue's quote. A random market then leaves the symbol for a minute."""
    symbol = find_symbol(venue, symbol)
    round_lot = venue.link.listings[symbol].round_lot

    def side(price: int | None, size: int | None) -> tuple[int, int]:
        return (price, size or round_lot) if price and size != 0 else (0, 0)

    bid, ask = side(quote.bid, quote.bid_size), side(quote.ask, quote.ask_size)
    return await venue.ask(queries.PutQuote(symbol, AwayQuote(quote.venue, *bid, *ask)))


@router.post("/api/symbols/{symbol}/trade")
async def post_trade(venue: VenueDep, symbol: str, trade: TradeBody) -> SymbolState:
    """Prints another venue's trade on the tape."""
    symbol = find_symbol(venue, symbol)
    printed = AwayTrade(trade.venue, trade.price, trade.size, trade.conditions or "")
    return await venue.ask(queries.PrintTrade(symbol, printed))


@router.put("/api/symbols/{symbol}/bands")
async def put_bands(venue: VenueDep, symbol: str, bands: BandsBody) -> SymbolState:
    """Sets or removes the price bands. On an automatic symbol this overrides the SIP."""
    symbol = find_symbol(venue, symbol)
    if bands.upper and not venue.link.profile.price_bands:
        raise HTTPException(422, "options have no price bands")
    return await venue.ask(queries.PutBands(symbol, bands.lower or 0, bands.upper or 0))


@router.put("/api/symbols/{symbol}/short-sale-restriction")
async def put_restriction(venue: VenueDep, symbol: str, body: RestrictionBody) -> SymbolState:
    """Turns the restriction on or off. On an automatic symbol this overrides the SIP."""
    symbol = find_symbol(venue, symbol)
    if body.active and not venue.link.profile.short_sales:
        raise HTTPException(422, "options have no short sales")
    return await venue.ask(queries.PutRestriction(symbol, body.active))


@router.put("/api/symbols/{symbol}/halt")
async def put_halt(venue: VenueDep, symbol: str, body: HaltBody) -> SymbolState:
    """Halts a symbol, or every series of an underlying, or lifts that halt.

    With no such halt to lift, `false` ends a band pause. `halt_causes` in the answer names whatever
    still holds the symbol.
    """
    name = find_symbol(venue, symbol, or_underlying=True)
    return await venue.ask(queries.PutHalt(name, body.halted))
