"""The house account's orders. They come typed, but for further terms that are given by FIX tag."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, Final

from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.link.values import BARRIER, Query
from fixvenue_exchange.listing import Listing
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.terms import Handling, OrderType, Side, Terms
from fixvenue_gateway.config import ENTRY_RULES
from fixvenue_gateway.order_entry.advice import advise_order
from fixvenue_gateway.order_entry.echoes import NOTHING
from fixvenue_gateway.order_entry.instructions import INSTRUCTION_TAGS, read_instructions
from fixvenue_gateway.order_entry.instruments import given_fields, instrument_of
from fixvenue_gateway.order_entry.ownership import with_ownership
from fixvenue_gateway.order_entry.values import (
    ORDER_TYPES,
    check_locate,
    choose,
    read_count,
    read_stop,
)
from fixvenue_gateway.orders.client_order import ClientOrder
from fixvenue_gateway.orders.manager import OrderManager
from fixvenue_gateway.orders.members import HOUSE
from fixvenue_gateway.orders.requests import NewOrder, Refusal
from fixvenue_gateway.tags import Tag

HOUSE_TAGS: Final = frozenset(
    {Tag.ClOrdID, Tag.OrdType, Tag.StopPx, Tag.MaxFloor, Tag.LocateReqd, *INSTRUCTION_TAGS}
)


@dataclass(frozen=True)
class HouseOrder:
    listing: Listing
    side: Side
    quantity: int
    limit: int

    def request(self, tags: dict[int, str], profile: Profile) -> NewOrder:
        """Raises Refusal."""
        instructions = read_instructions(given_fields(tags.get, INSTRUCTION_TAGS), profile, HOUSE)
        rules = ENTRY_RULES[profile.year]
        instructions = with_ownership(instructions, {}, rules, rules.orders_survive_halts)
        order_type = self._type(tags, instructions.handling)
        check_locate(self.side, tags.get(Tag.LocateReqd))
        terms = Terms(
            self.side,
            order_type,
            self.quantity,
            0 if order_type is OrderType.MARKET else self.limit,
            read_stop(tags.get(Tag.StopPx, "0")),
            read_count("MaxFloor(111)", tags.get(Tag.MaxFloor, "0")),
            instructions.handling,
        )
        naming = instrument_of(self.listing).naming
        return NewOrder("", self.listing.symbol, terms, naming, instructions.echo)

    def _type(self, tags: dict[int, str], handling: Handling) -> OrderType:
        if (code := tags.get(Tag.OrdType)) is not None:
            return choose(Tag.OrdType, code, ORDER_TYPES)
        if handling.pegged:
            return OrderType.PEGGED
        if Tag.StopPx in tags:
            return OrderType.STOP_LIMIT if self.limit else OrderType.STOP
        return OrderType.LIMIT if self.limit else OrderType.MARKET


def enter_house_order(
    manager: OrderManager, order: HouseOrder, tags: dict[int, str]
) -> Generator[Query[Any], Any, ClientOrder | None]:
    profile = manager.link.profile
    yield BARRIER
    try:
        request = order.request(tags, profile)
    except Refusal as refusal:
        terms = Terms(order.side, OrderType.LIMIT, order.quantity, order.limit, 0, 0, Handling())
        request = NewOrder("", order.listing.symbol, terms, NOTHING, NOTHING)
        request.refusal = refusal
    if request.refusal is not None:
        advice = advise_order(request.refusal, tags, lambda trial: order.request(trial, profile))
        request.refusal = yield from advice
    request.cl_ord_id = (
        tags.get(Tag.ClOrdID) or f"H{order_id_text(manager.blotter.last_order_id + 1)}"
    )
    return manager.enter(manager.member(HOUSE), request)
