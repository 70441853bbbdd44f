"""What only the engines know of orders."""

from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.link.values import Query, deal
from fixvenue_exchange.order import State
from fixvenue_exchange.prices import unsigned
from fixvenue_marketdata.members.open_orders import MemberOrder


@dataclass(frozen=True)
class Whereabouts:
    state: State
    shown: int = 0
    ranked: int = 0
    display: int = 0


@dataclass(frozen=True)
class LocateOrders(Query[dict[int, Whereabouts]]):
    """The answer leaves out those that are done."""

    orders: tuple[tuple[str, int], ...]  # each one's symbol and id

    def split(self, units: int) -> dict[int, Query[Any]]:
        return {number: LocateOrders(share) for number, share in deal(self.orders, units).items()}

    def merge(self, answers: dict[int, Any], units: int) -> dict[int, Whereabouts]:
        return {order_id: where for found in answers.values() for order_id, where in found.items()}

    def answer(self, unit: MatchingUnit) -> dict[int, Whereabouts]:
        found = {}
        for symbol, order_id in self.orders:
            engine = unit.exchange.engines.get(symbol)
            order = None if engine is None else engine.book_state.orders.get(order_id)
            if order is not None and order.state is State.RESTING:
                prices = unsigned(order.ranked), unsigned(order.display)
                found[order_id] = Whereabouts(order.state, order.shown, *prices)
            elif order is not None:
                found[order_id] = Whereabouts(order.state)
        return found


@dataclass(frozen=True)
class ListMemberOrders(Query[list[MemberOrder]]):
    symbol: str | None
    count: int
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> list[MemberOrder]:
        """Units' ids say nothing of which order is newer, so they take turns."""
        turns = zip_longest(*answers.values())
        return [order for turn in turns for order in turn if order is not None][: self.count]

    def answer(self, unit: MatchingUnit) -> list[MemberOrder]:
        return unit.market.member_orders(self.symbol, self.count)


@dataclass(frozen=True)
class FindMemberOrder(Query[MemberOrder | None]):
    order_id: int
    needs_all = False

    def answer(self, unit: MatchingUnit) -> MemberOrder | None:
        return unit.market.member_order(self.order_id)
