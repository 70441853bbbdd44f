"""What only the engines know of orders."""

from dataclasses import dataclass

from fixvenue.unit.unit import MatchingUnit
from fixvenue_exchange.link.values import Query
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

    def answer(self, unit: MatchingUnit) -> list[MemberOrder]:
        return unit.market.member_orders(self.symbol, self.count)


@dataclass(frozen=True)
class FindMemberOrder(Query[MemberOrder | None]):
    order_id: int

    def answer(self, unit: MatchingUnit) -> MemberOrder | None:
        return unit.market.member_order(self.order_id)
