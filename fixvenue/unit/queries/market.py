"""What touches the whole market: away venues, the circuit breaker, events and the crowd."""

from dataclasses import dataclass, replace
from typing import Any

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.commands import AwayVenue
from fixvenue_exchange.link.values import Objection, Query, QueryRefused
from fixvenue_marketdata.market_events import MOVES_THE_PRICE, EventKind, EventRefused, MarketEvent
from fixvenue_marketdata.members.crowd import CrowdPlan, CrowdProgress


def check_away_venue(unit: MatchingUnit, name: str) -> None:
    if name not in unit.exchange.away_venues:
        names = ", ".join(sorted(unit.exchange.away_venues))
        raise QueryRefused(Objection.NOT_FOUND, f"{name!r} is not an away venue; they are {names}")


@dataclass(frozen=True)
class ListAwayVenues(Query[list[AwayVenue]]):
    def answer(self, unit: MatchingUnit) -> list[AwayVenue]:
        return [venue for _, venue in sorted(unit.exchange.away_venues.items())]


@dataclass(frozen=True)
class ChangeAwayVenue(Query[AwayVenue]):
    name: str
    changes: dict[str, Any]

    def answer(self, unit: MatchingUnit) -> AwayVenue:
        check_away_venue(unit, self.name)
        venue = replace(unit.exchange.away_venues[self.name], **self.changes)
        unit.exchange.set_away_venue(venue)
        return venue


@dataclass(frozen=True)
class TripBreaker(Query[tuple[str, int]]):
    """Answers with why the level did nothing, if it did, and when the halt in force ends."""

    level: int

    def answer(self, unit: MatchingUnit) -> tuple[str, int]:
        return unit.market.sip.trip_breaker(self.level), unit.market.sip.breaker_ends_ns


@dataclass(frozen=True)
class ListEvents(Query[list[MarketEvent]]):
    then_end: bool = False

    def answer(self, unit: MatchingUnit) -> list[MarketEvent]:
        running = list(unit.market.events.running)
        if self.then_end:
            unit.market.events.end_all()
        return running


@dataclass(frozen=True)
class StartEvent(Query[None]):
    event: MarketEvent

    def answer(self, unit: MatchingUnit) -> None:
        event, replay = self.event, unit.market.replay
        if event.kind is EventKind.DARK:
            check_away_venue(unit, event.target)
        if event.kind in MOVES_THE_PRICE and replay is not None and not replay.done:
            text = f"{event.kind} cannot run until the replay, which sets prices, ends"
            raise QueryRefused(Objection.CONFLICT, text)
        try:
            unit.market.events.start(event)
        except EventRefused as refusal:
            raise QueryRefused(Objection.CONFLICT, str(refusal)) from None


@dataclass(frozen=True)
class ShowCrowd(Query[CrowdProgress | None]):
    def answer(self, unit: MatchingUnit) -> CrowdProgress | None:
        return unit.market.crowd_progress()


@dataclass(frozen=True)
class SetCrowd(Query[None]):
    plan: CrowdPlan | None  # None stops it

    def answer(self, unit: MatchingUnit) -> None:
        if self.plan is None:
            unit.market.stop_crowd()
        else:
            unit.market.start_crowd(self.plan)
