"""The top of a book with all that the feed keeps secret: hidden, reserve and pegged size, stops.

A level already knows its displayed size, and the rest stands at the back of its queue. So the cost
of a look depends on the undisplayed orders near the top, and never on the depth of the book.
"""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Final

from pydantic import BaseModel, Field

from fixvenue_exchange.book import Book, Level
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.ids import order_id_text
from fixvenue_exchange.order import DISPLAYED, RESERVE, Order
from fixvenue_exchange.prices import format_if_any, format_price

USUAL_LEVELS: Final = 20
COUNTED_LIMIT: Final = 2000  # undisplayed orders added up on each side


class DepthLevel(BaseModel):
    price: str
    displayed: int = Field(description="What the feed shows at this price.")
    displayed_pegged: int = Field(description="The part of `displayed` that is pegged.")
    hidden: int = 0
    reserve: int = 0
    pegged: int = Field(default=0, description="Pegs that are not displayed.")
    slid: int = Field(default=0, description="Ranked here, and displayed at another price.")
    partial: bool = Field(
        default=False,
        description=f"The side has over {COUNTED_LIMIT} undisplayed orders, and some here are not "
        "counted. `displayed` is always whole.",
    )


class WaitingStop(BaseModel):
    order_id: str
    side: str
    quantity: int
    stop_price: str
    price: str | None = Field(description="Its limit once elected.")


class Depth(BaseModel):
    bids: list[DepthLevel] = Field(description="Best first.")
    asks: list[DepthLevel]
    more_bids: int = Field(description="Levels beyond those given.")
    more_asks: int
    stops: list[WaitingStop] = Field(description="Buys and then sells, the next to go first.")
    more_stops: int


def depth_of(engine: Engine, levels: int = USUAL_LEVELS) -> Depth:
    bids, asks = engine.market.buyers.book, engine.market.sellers.book
    stops = _stops(engine.book_state.stops.nearest(levels))
    return Depth(
        bids=_top_levels(bids, levels),
        asks=_top_levels(asks, levels),
        more_bids=max(len(bids.by_price) - levels, 0),
        more_asks=max(len(asks.by_price) - levels, 0),
        stops=stops,
        more_stops=engine.book_state.stops.count - len(stops),
    )


def _top_levels(book: Book, count: int) -> list[DepthLevel]:
    shown, allowance = [], COUNTED_LIMIT
    for level in islice(book.best_first(), count):
        sizes = {"hidden": 0, "reserve": 0, "pegged": 0, "slid": 0}
        queue = _undisplayed_from_the_back(level)
        for kind, size in islice(queue, allowance):
            sizes[kind] += size
            allowance -= 1
        shown.append(
            DepthLevel(
                price=format_price(abs(level.price)),
                displayed=level.shown,
                displayed_pegged=level.shown - level.shown_unpegged,
                partial=next(queue, None) is not None,
                **sizes,
            )
        )
    return shown


def _undisplayed_from_the_back(level: Level) -> Iterator[tuple[str, int]]:
    for block in reversed(level.blocks):
        for index in reversed(range(len(block.orders))):
            if block.class_at(index) == DISPLAYED:
                return
            yield _undisplayed_size(block.orders[index], block.class_at(index))


def _undisplayed_size(order: Order, priority_class: int) -> tuple[str, int]:
    if priority_class == RESERVE:
        return "reserve", order.leaves - order.front_size()
    if not order.hidden:
        return "slid", order.shown
    return "pegged" if order.handling.pegged else "hidden", order.leaves


def _stops(orders: Iterable[Order]) -> list[WaitingStop]:
    return [
        WaitingStop(
            order_id=order_id_text(order.id),
            side=order.terms.side,
            quantity=order.leaves,
            stop_price=format_price(order.terms.stop),
            price=format_if_any(order.terms.limit),
        )
        for order in orders
    ]
