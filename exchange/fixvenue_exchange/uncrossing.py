"""Trades between orders that are both on the book already. The later of the two removes."""

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.matching import take
from fixvenue_exchange.order import Order, State, book_priority, time_priority
from fixvenue_exchange.prices import UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reserve import Refiller
from fixvenue_exchange.working import locks_displayed


def uncross(book_state: BookState, refiller: Refiller, orders: list[Order]) -> list[Order]:
    """Gives each of these orders that is marketable a turn to remove. Returns those refilled."""
    market = book_state.market
    marketable = [
        order
        for order in orders
        if order.state is State.RESTING
        and market.side(-order.sign).book.best_ranked() + order.ranked >= 0
    ]
    rivals = {order.id for order in marketable}
    refilled: list[Order] = []
    turns = in_turn(marketable)
    turns.reverse()
    while turns:
        order = turns[-1]
        if order.id in rivals and order.state is State.RESTING:
            later = take(book_state, order, rivals)
            if later is not None:
                turns.append(later)
                continue
            if order.leaves and order.handling.posts_only and _must_not_post(book_state, order):
                pegged = order.handling.pegged
                book_state.cancel(
                    order, Reason.WOULD_REMOVE if pegged else Reason.WOULD_REMOVE_ON_MOVE
                )
            book_state.publish(order)
            refilled += refiller.refill_depleted()
        rivals.discard(order.id)
        turns.pop()
    return refilled


def _must_not_post(book_state: BookState, order: Order) -> bool:
    """One that stood still is at fault only if a refill has moved its display."""
    if order.moving:
        return locks_displayed(book_state, order)
    return book_state.market.side(-order.sign).book.best_shown() + order.display >= 0


def in_turn(orders: list[Order]) -> list[Order]:
    """Each side in priority order; first the side whose best order is the older."""
    buys = sorted([order for order in orders if order.sign > 0], key=book_priority)
    sells = sorted([order for order in orders if order.sign < 0], key=book_priority)
    return sells + buys if buys and sells and sells[0].stamp < buys[0].stamp else buys + sells


def uncross_unmoved(book_state: BookState, refiller: Refiller) -> bool:
    """Trades orders that met earlier, when something that has since gone kept them apart.

    True if anything came of it.
    """
    bids, offers = book_state.market.buyers.book, book_state.market.sellers.book
    reports_before = len(book_state.reports)
    met = bids.orders_from(-offers.best_ranked()) + offers.orders_from(-bids.best_ranked())
    met = _large_enough(met)
    if bids.best_shown() + offers.best_shown() < 0:
        # Hidden size trades only inside the displayed orders that lock it, so never with them.
        met = [order for order in met if order.display != order.ranked]
    uncross(book_state, refiller, met)
    return len(book_state.reports) > reports_before


def _large_enough(orders: list[Order]) -> list[Order]:
    """Those that minimums do not plainly keep from removing the other side's earlier orders.

    This saves a walk of the book for each, when many orders with minimums overlap.
    """
    shares, least = {1: 0, -1: 0}, {1: UNBOUNDED, -1: UNBOUNDED}
    found: list[Order] = []
    for order in sorted(orders, key=time_priority):
        if not order.idle:
            sign, minimum = order.sign, min(order.minimum, order.leaves)
            if shares[-sign] >= minimum and order.leaves >= least[-sign]:
                found.append(order)
            shares[sign] += order.leaves
            least[sign] = min(least[sign], minimum)
    return found
