"""What crosses the link besides commands and reports.

This module stays uncompiled, so that plain Python may add queries and notices of its own.
"""

from collections.abc import Awaitable
from dataclasses import dataclass
from datetime import time
from enum import StrEnum, auto
from typing import Any, Final, Generic, TypeVar

from fixvenue_exchange.listing import Listing

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Query(Generic[Answer]):
    """A read or an operator's act. A subclass holds its arguments."""

    def answer(self, unit: Any) -> Answer | Awaitable[Answer]:
        """Runs inside the unit. It returns values only, or raises QueryRefused."""
        raise NotImplementedError


@dataclass(frozen=True)
class Barrier(Query[None]):
    def answer(self, unit: Any) -> None:
        return None


BARRIER: Final = Barrier()


class Objection(StrEnum):
    NOT_FOUND = auto()
    CONFLICT = auto()
    INVALID = auto()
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
class UnitReset(UnitNotice):
    """Whatever came before this is about orders and listings that no longer exist."""
