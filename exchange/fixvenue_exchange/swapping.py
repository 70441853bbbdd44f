"""The liquidity swap: a resting order removes a Post Only order that would otherwise lock it."""

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.matching import same_firm
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.pricing import trading_bound
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Routing


def swap(book_state: BookState, incoming: Order) -> None:
    """Hidden orders that do not swap are passed over. A displayed one keeps its priority."""
    market, price = book_state.market, incoming.cap
    book = market.side(-incoming.sign).book
    if incoming.handling.pegged or book.best_ranked() != -price:
        return
    if market.side(incoming.sign).book.best_ranked() >= price:
        return  # an order on its own side was there first
    if trading_bound(incoming, market, price) < price or market.side(-incoming.sign).far < -price:
        return
    for resting in dict.fromkeys(book.by_price[-price].orders):
        if not incoming.leaves:
            return
        size = min(incoming.leaves, resting.leaves)
        if resting.state is State.RESTING and _swaps(resting, incoming, size):
            book_state.trade(resting, incoming, abs(price), size, False, Reason.SWAPPED)
            book_state.publish(resting)
        elif resting.shown:
            return


def _swaps(resting: Order, incoming: Order, size: int) -> bool:
    routing = resting.handling.routing
    if routing is Routing.SUPER_AGGRESSIVE:
        willing = not incoming.hidden
    else:
        willing = routing is Routing.NON_DISPLAYED_SWAP
    return (
        willing
        and not resting.idle
        and not same_firm(resting.handling, incoming.handling)
        and size >= max(min(resting.minimum, resting.leaves), 1)
        and size >= min(incoming.minimum, incoming.leaves)
    )
