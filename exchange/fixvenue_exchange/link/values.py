"""What crosses the link besides commands and reports.

This module stays uncompiled, so that plain Python may add queries and notices of its own.
"""

from collections.abc import Awaitable, Iterable
from dataclasses import dataclass
from datetime import time
from enum import StrEnum, auto
from typing import Any, ClassVar, Final, Generic, TypeVar

from fixvenue_exchange.dealing import unit_of
from fixvenue_exchange.listing import Listing

Answer = TypeVar("Answer")
Entry = TypeVar("Entry", bound=tuple[Any, ...])


@dataclass(frozen=True)
class Query(Generic[Answer]):
    """A read or an operator's act. A subclass holds its arguments.

    With several units, `split` says which are asked what, and `merge` makes one answer of theirs.
    """

    needs_all: ClassVar[bool] = True  # it is refused if one that it is for is away
    waits_for_return: ClassVar[bool] = False  # else such a one is asked when it is back

    def answer(self, unit: Any) -> Answer | Awaitable[Answer]:
        """Runs inside the unit. It returns values only, or raises QueryRefused."""
        raise NotImplementedError

    def split(self, units: int) -> "dict[int, Query[Any]]":
        """By unit. A query with a `symbol` goes to that symbol's unit, and any other to all."""
        symbol = getattr(self, "symbol", None)
        numbers = [unit_of(symbol, units)] if symbol else range(1, units + 1)
        return dict.fromkeys(numbers, self)

    def merge(self, answers: dict[int, Any], units: int) -> Any:
        """Given each one's answer, in the order of their numbers. By default, the first given."""
        return next((answer for answer in answers.values() if answer is not None), None)


@dataclass(frozen=True)
class GatewayQuery(Query[Answer]):
    """Asked of the venue's other gateways, of which there may be none. No unit answers it."""

    needs_all = False


def deal(entries: Iterable[Entry], units: int) -> dict[int, tuple[Entry, ...]]:
    """For `split`: shares out entries that each begin with a symbol."""
    shares: dict[int, list[Entry]] = {}
    for entry in entries:
        shares.setdefault(unit_of(entry[0], units), []).append(entry)
    return {number: tuple(share) for number, share in shares.items()}


def require_any(answers: dict[int, Any]) -> dict[int, Any]:
    if not answers:
        raise QueryRefused(Objection.UNAVAILABLE, "every unit is away")
    return answers


def collect(entries: Iterable[Entry], answers: dict[int, Any], units: int) -> list[Any]:
    """For `merge`: undoes `deal`, where an answer has an item for each entry. None if away."""
    items = {number: iter(answer) for number, answer in answers.items()}
    return [next(items.get(unit_of(entry[0], units), iter(())), None) for entry in entries]


@dataclass(frozen=True)
class Barrier(Query[None]):
    needs_all = False

    def answer(self, unit: Any) -> None:
        return None


BARRIER: Final = Barrier()


class Objection(StrEnum):
    NOT_FOUND = auto()
    CONFLICT = auto()
    INVALID = auto()
    UNAVAILABLE = auto()  # a process of the cluster is away
    FAILED = auto()  # an internal error, which the unit has logged


class QueryRefused(Exception):
    def __init__(self, objection: Objection, text: str) -> None:
        super().__init__(text)
        self.objection = objection
        self.text = text


@dataclass(frozen=True)
class UnitNotice:
    """What a unit says unasked, about anything but an order."""


@dataclass(frozen=True)
class ListingsChanged(UnitNotice):
    listed: tuple[Listing, ...]
    delisted: tuple[str, ...]


@dataclass(frozen=True)
class DailyTime(UnitNotice):
    """The venue's clock has passed a time of day, Eastern, at which the settings have a job."""

    at: time


@dataclass(frozen=True)
class DatagramsDropped(UnitNotice):
    left: int  # of those that a fault was to drop


@dataclass(frozen=True)
class UnitProblem(UnitNotice):
    text: str


@dataclass(frozen=True)
class UnitBack(UnitNotice):
    """It has sent no views while it was away, and if it has restarted it watches nothing."""

    number: int
    units: int
    restarted: bool


@dataclass(frozen=True)
class UnitReset(UnitNotice):
    """Whatever came before this is about orders and listings that no longer exist."""
