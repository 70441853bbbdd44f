"""Refilling a reserve order's display (Rule 11.9(c)(1))."""

from random import Random

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.pricing import place
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind


class Refiller:
    def __init__(self, book_state: BookState, seed: int) -> None:
        self._book_state = book_state
        self._seed = seed
        self.draws = 0  # with the seed and the symbol, all that the next random size depends on

    def refill_depleted(self) -> list[Order]:
        """Returns the orders that were refilled."""
        book_state = self._book_state
        depleted, book_state.depleted = book_state.depleted, []
        refilled: list[Order] = []
        for order in depleted:
            short_of = min(order.leaves, book_state.market.round_lot)
            if order.state is State.RESTING and order.shown < short_of and self._refill(order):
                refilled.append(order)
        return refilled

    def _refill(self, order: Order) -> bool:
        book_state = self._book_state
        locks = order.display >= book_state.market.side(order.sign).far
        if not (_display_anew(book_state, order) if locks else step_above_bid(book_state, order)):
            return False
        book_state.remove(order)
        book_state.withdraw(order)
        order.feed_id = book_state.ids.next_order()
        order.stamp = book_state.next_stamp()
        order.shown = self._size(order)
        book_state.rest(order)
        book_state.report_place(Kind.REFILLED, Reason.REFILLED, order)
        book_state.publish(order)
        return True

    def _size(self, order: Order) -> int:
        floor, spread = order.terms.max_floor, order.handling.display_range
        if not spread:
            return order.opening_display()
        market = self._book_state.market
        fewest_lots = -((spread - floor) // market.round_lot)
        most_lots = min(floor + spread, order.leaves) // market.round_lot
        if most_lots < fewest_lots:
            return order.opening_display()
        self.draws += 1
        draw = Random(f"{self._seed} {market.listing.symbol} {self.draws}")
        return draw.randint(fewest_lots, most_lots) * market.round_lot


def step_above_bid(book_state: BookState, order: Order) -> bool:
    """Applies the short sale test afresh to a resting order whose display is about to be new.

    Size that was displayed before the bid reached it may stay, but a refill, or a sell that has
    just become short, has no such claim. False if the order was cancelled instead.
    """
    market = book_state.market
    if not market.restricts(order):
        return True
    if order.display >= market.national_far(order.sign):
        return _display_anew(book_state, order)
    book_state.unchecked.append(order)
    return True


def _display_anew(book_state: BookState, order: Order) -> bool:
    """A new display may not lock or cross a protected quote (Regulation NMS Rule 610(d))."""
    book_state.unchecked.append(order)
    placement = place(order, book_state.market, ABSENT)
    if placement.cancels:
        book_state.cancel(order, placement.reason)
        return False
    was_ranked, was_display = abs(order.ranked), abs(order.display)
    book_state.remove(order)
    placement.apply(order)
    order.stamp = book_state.next_stamp()
    book_state.rest(order)
    report = book_state.report_place(Kind.REPRICED, placement.reason, order)
    report.was_ranked, report.was_display = was_ranked, was_display
    return True
