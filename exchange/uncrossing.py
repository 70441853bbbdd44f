"""Trades between orders that are both on the book already. The later of the two removes."""

from exchange.book import Book
from exchange.ledger import Ledger
from exchange.matching import take
from exchange.order import Order, State, book_priority
from exchange.prices import ABSENT
from exchange.reasons import Reason
from exchange.reserve import Refiller
from exchange.working import locks_displayed


def uncross(ledger: Ledger, refiller: Refiller, orders: list[Order]) -> list[Order]:
    """Gives each of these orders that is marketable a turn to remove. Returns those refilled."""
    market = ledger.market
    marketable = [
        order
        for order in orders
        if order.state is State.RESTING
        and not order.minimum  # once it rests, it trades only with incoming orders
        and market.side(-order.sign).book.best_ranked() + order.ranked >= 0
    ]
    rivals = {order.id for order in marketable}
    refilled: list[Order] = []
    turns = in_turn(marketable)
    turns.reverse()
    while turns:
        order = turns[-1]
        if order.id in rivals and order.state is State.RESTING:
            later = take(ledger, order, rivals)
            if later is not None:
                turns.append(later)
                continue
            if order.leaves and order.handling.posts_only and _must_not_post(ledger, order):
                pegged = order.handling.pegged
                ledger.cancel(order, Reason.WOULD_REMOVE if pegged else Reason.WOULD_REMOVE_ON_MOVE)
            ledger.publish(order)
            refilled += refiller.refill_depleted()
        rivals.discard(order.id)
        turns.pop()
    return refilled


def _must_not_post(ledger: Ledger, order: Order) -> bool:
    """One that stood still is at fault only if a refill has moved its display."""
    if order.moving:
        return locks_displayed(ledger, order)
    return ledger.market.side(-order.sign).book.best_shown() + order.display >= 0


def in_turn(orders: list[Order]) -> list[Order]:
    """Each side in priority order; first the side whose best order is the older."""
    buys = sorted([order for order in orders if order.sign > 0], key=book_priority)
    sells = sorted([order for order in orders if order.sign < 0], key=book_priority)
    return sells + buys if buys and sells and sells[0].stamp < buys[0].stamp else buys + sells


def uncross_unmoved(ledger: Ledger, refiller: Refiller) -> bool:
    """Trades orders that met earlier, when something that has since gone kept them apart.

    True if anything came of it.
    """
    bids, offers = ledger.market.buyers.book, ledger.market.sellers.book
    best_bid, best_offer = _best_unconditional(bids), _best_unconditional(offers)
    if best_bid + best_offer < 0:
        return False
    reports_before = len(ledger.reports)
    met = bids.orders_from(-best_offer) + offers.orders_from(-best_bid)
    if bids.best_shown() + offers.best_shown() < 0:
        # Hidden size trades only inside the displayed orders that lock it, so never with them.
        met = [order for order in met if order.display != order.ranked]
    uncross(ledger, refiller, met)
    return len(ledger.reports) > reports_before


def _best_unconditional(book: Book) -> int:
    for level in reversed(book.levels):
        for order in level.orders:
            if not order.minimum and not order.idle:
                return level.price
    return ABSENT
