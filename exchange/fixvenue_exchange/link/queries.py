"""The queries that a gateway asks on behalf of its clients. Uncompiled, as `values.py` is."""

from dataclasses import dataclass
from typing import Any

from fixvenue_exchange.admission import Violation, check_order
from fixvenue_exchange.link.hours import Hours
from fixvenue_exchange.link.link import Unit
from fixvenue_exchange.link.values import Objection, Query, QueryRefused, collect, deal, require_any
from fixvenue_exchange.link.views import SymbolView
from fixvenue_exchange.order import Order
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Terms


@dataclass(frozen=True)
class CheckOrders(Query[list[Violation | None]]):
    """Why each of these orders, given with its symbol, would be rejected now."""

    orders: tuple[tuple[str, Terms], ...]
    needs_all = False

    def split(self, units: int) -> dict[int, Query[Any]]:
        return {number: CheckOrders(share) for number, share in deal(self.orders, units).items()}

    def merge(self, answers: dict[int, Any], units: int) -> list[Violation | None]:
        return collect(self.orders, answers, units)

    def answer(self, unit: Unit) -> list[Violation | None]:
        exchange = unit.exchange
        now_ns = exchange.clock.now_ns()
        return [
            check_order(Order(0, terms, 0), exchange.activate(symbol).market, now_ns)
            if symbol in exchange.listings
            else Violation(Reason.UNKNOWN_SYMBOL)
            for symbol, terms in self.orders
        ]


@dataclass(frozen=True)
class Look(Query[list[SymbolView]]):
    """With `watch`, a view of each symbol then follows as a notice whenever it changes."""

    wanted: tuple[tuple[str, int], ...]  # each symbol, and how many levels of its displayed book
    watch: bool

    def split(self, units: int) -> dict[int, Query[Any]]:
        shares = deal(self.wanted, units)
        return {number: Look(share, self.watch) for number, share in shares.items()}

    def merge(self, answers: dict[int, Any], units: int) -> list[SymbolView]:
        return collect(self.wanted, answers, units)

    def answer(self, unit: Unit) -> list[SymbolView]:
        for symbol, _ in self.wanted:
            if symbol not in unit.exchange.listings:
                raise QueryRefused(Objection.NOT_FOUND, f"{symbol} is no longer listed")
        return unit.watchers.look(list(self.wanted), self.watch)


@dataclass(frozen=True)
class Unwatch(Query[None]):
    """Undoes one `Look` that watched."""

    wanted: tuple[tuple[str, int], ...]
    needs_all = False

    def split(self, units: int) -> dict[int, Query[Any]]:
        return {number: Unwatch(share) for number, share in deal(self.wanted, units).items()}

    def answer(self, unit: Unit) -> None:
        for symbol, depth in self.wanted:
            unit.watchers.unwatch(symbol, depth)


@dataclass(frozen=True)
class LookAtHours(Query[Hours]):
    """Each later change follows as a notice."""

    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> Any:
        return super().merge(require_any(answers), units)

    def answer(self, unit: Unit) -> Hours:
        return unit.hours.look()
