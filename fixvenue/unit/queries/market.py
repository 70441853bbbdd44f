"""What touches the whole market: away venues, the circuit breaker, events and the crowd."""

from dataclasses import astuple, dataclass, replace
from typing import Any

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.commands import AwayVenue
from fixvenue_exchange.dealing import unit_of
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

    def merge(self, answers: dict[int, Any], units: int) -> list[MarketEvent]:
        return list(dict.fromkeys(event for events in answers.values() for event in events))

    def answer(self, unit: MatchingUnit) -> list[MarketEvent]:
        running = list(unit.market.events.running)
        if self.then_end:
            unit.market.events.end_all()
        return running


@dataclass(frozen=True)
class StartEvent(Query[None]):
    event: MarketEvent

    def split(self, units: int) -> dict[int, Query[Any]]:
        if self.event.kind is EventKind.DARK:
            return super().split(units)
        return {unit_of(self.event.target, units): self}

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
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> CrowdProgress | None:
        shares = [astuple(progress) for progress in answers.values() if progress is not None]
        if not shares:
            return None
        running, elapsed_s, *counts = zip(*shares, strict=True)
        return CrowdProgress(any(running), max(elapsed_s), *map(sum, counts))

    def answer(self, unit: MatchingUnit) -> CrowdProgress | None:
        return unit.market.crowd_progress()


@dataclass(frozen=True)
class SetCrowd(Query[None]):
    plan: CrowdPlan | None  # None stops it

    def split(self, units: int) -> dict[int, Query[Any]]:
        """Each unit's crowd has its symbols' share of the rate."""
        plan = self.plan
        if plan is None:
            return super().split(units)
        shares: dict[int, Query[Any]] = {}
        for number in range(1, units + 1):
            own = tuple(symbol for symbol in plan.symbols if unit_of(symbol, units) == number)
            rate = plan.rate * len(own) / len(plan.symbols)
            shares[number] = SetCrowd(replace(plan, symbols=own, rate=rate))
        return shares

    def answer(self, unit: MatchingUnit) -> None:
        if self.plan is None:
            unit.market.stop_crowd()
        else:
            unit.market.start_crowd(self.plan)
