"""What touches the whole market: away venues, the circuit breaker and ready-made events."""

from decimal import ROUND_CEILING, Decimal
from typing import Final, Self

from fastapi import APIRouter
from pydantic import BaseModel, Field, model_validator

from fixvenue.api.dependencies import VenueDep
from fixvenue.api.lookup import find_symbol
from fixvenue.settings.base import Section
from fixvenue.unit.queries.market import (
    ChangeAwayVenue,
    ListAwayVenues,
    ListEvents,
    StartEvent,
    TripBreaker,
)
from fixvenue_exchange.commands import WHOLE, AwayVenue
from fixvenue_exchange.timetable import SECOND, to_datetime
from fixvenue_marketdata.market_events import MOVES_THE_PRICE, EventKind, MarketEvent

router = APIRouter(tags=["Market"])

_DAY_S: Final = 86_400
_USUAL_DURATION_S: Final = 10
_USUAL_RATE: Final = 1000


class AwayVenueBody(Section):
    latency_ms: int | None = Field(
        default=None, ge=0, le=_DAY_S * 1000, description="Until it answers, on the venue's clock."
    )
    fill_ratio: float | None = Field(
        default=None, ge=0, le=1, description="The share of each routed order that it fills."
    )
    accessible: bool | None = Field(default=None, description="Orders can be routed to it.")
    self_help: bool | None = Field(default=None, description="Its quotes are disregarded.")


class AwayVenueState(BaseModel):
    name: str
    letter: str | None = Field(description="Its ExDestination(100).")
    latency_ms: int
    fill_ratio: float
    accessible: bool
    self_help: bool


class BreakerBody(Section):
    level: int = Field(ge=1, le=3)


class BreakerState(BaseModel):
    applied: bool
    detail: str | None = Field(description="Why the level did nothing.")
    halted_until: str | None = Field(description="The end of the market-wide halt in force.")


class EventBody(Section):
    kind: EventKind
    symbol: str | None = Field(default=None, description="For every kind but `dark`.")
    venue: str | None = Field(default=None, description="The away venue that goes `dark`.")
    duration_s: float | None = Field(
        default=None,
        ge=0,
        le=_DAY_S,
        description="How long a move of the price takes (0 if left out), or another event lasts "
        f"({_USUAL_DURATION_S}). A storm's is real time; the rest are on the venue's clock.",
    )
    rate: int | None = Field(
        default=None, ge=1, le=100_000, description=f"A storm's quotes a second ({_USUAL_RATE})."
    )

    @model_validator(mode="after")
    def _suits_its_kind(self) -> Self:
        needed, other = ("venue", "symbol") if self.kind is EventKind.DARK else ("symbol", "venue")
        if getattr(self, needed) is None or getattr(self, other) is not None:
            raise ValueError(f"{self.kind} takes a {needed} and no {other}")
        if self.rate is not None and self.kind is not EventKind.STORM:
            raise ValueError("only a storm has a rate")
        if self.duration_s == 0 and self.kind not in MOVES_THE_PRICE:
            raise ValueError(f"the duration_s of {self.kind} must be above 0")
        return self


@router.get("/api/away-venues")
async def list_away_venues(venue: VenueDep) -> list[AwayVenueState]:
    """The other exchanges, and how each treats what is routed to it."""
    return [_show_venue(venue, away) for away in await venue.ask(ListAwayVenues())]


@router.put("/api/away-venues/{name}")
async def put_away_venue(venue: VenueDep, name: str, body: AwayVenueBody) -> AwayVenueState:
    """Changes an away venue. Whatever is left out stays as it is."""
    changes = body.model_dump(exclude_none=True, exclude={"fill_ratio"})
    if body.fill_ratio is not None:  # rounded up, so that a third of 300 shares is still 100
        parts = (Decimal(str(body.fill_ratio)) * WHOLE).to_integral_value(ROUND_CEILING)
        changes["fill_ppm"] = int(parts)
    return _show_venue(venue, await venue.ask(ChangeAwayVenue(name, changes)))


@router.post("/api/circuit-breaker")
async def post_circuit_breaker(venue: VenueDep, body: BreakerBody) -> BreakerState:
    """Halts every symbol. A level that does not apply is accepted, and does nothing."""
    why_not, ends_ns = await venue.ask(TripBreaker(body.level))
    until = to_datetime(ends_ns).isoformat() if ends_ns else None
    return BreakerState(applied=not why_not, detail=why_not or None, halted_until=until)


@router.get("/api/market-events")
async def list_market_events(venue: VenueDep) -> list[EventBody]:
    """The events under way."""
    return [_show_event(event) for event in await venue.ask(ListEvents())]


@router.post("/api/market-events")
async def post_market_event(venue: VenueDep, body: EventBody) -> EventBody:
    """Starts a ready-made event, in place of any that its symbol or venue already has."""
    moves = body.kind in MOVES_THE_PRICE
    target = (body.venue or "") if body.symbol is None else find_symbol(venue, body.symbol)
    duration_s = body.duration_s or (0 if moves else _USUAL_DURATION_S)
    least_ns = 0 if moves else 1
    rate = (body.rate or _USUAL_RATE) if body.kind is EventKind.STORM else 0
    event = MarketEvent(body.kind, target, max(round(duration_s * SECOND), least_ns), rate)
    await venue.ask(StartEvent(event))
    return _show_event(event)


@router.delete("/api/market-events")
async def end_market_events(venue: VenueDep) -> list[EventBody]:
    """Ends every event now, and answers with those that were under way."""
    return [_show_event(event) for event in await venue.ask(ListEvents(then_end=True))]


def _show_venue(venue: VenueDep, away: AwayVenue) -> AwayVenueState:
    letters = {other: letter for letter, other in venue.link.profile.away_venues.items()}
    return AwayVenueState(
        name=away.name,
        letter=letters.get(away.name),
        latency_ms=away.latency_ms,
        fill_ratio=away.fill_ppm / WHOLE,
        accessible=away.accessible,
        self_help=away.self_help,
    )


def _show_event(event: MarketEvent) -> EventBody:
    dark = event.kind is EventKind.DARK
    return EventBody(
        kind=event.kind,
        symbol=None if dark else event.target,
        venue=event.target if dark else None,
        duration_s=event.duration_ns / SECOND,
        rate=event.rate or None,
    )
