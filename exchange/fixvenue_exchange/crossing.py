"""Trading many orders at one price: every auction, and the cross of queued orders at the midpoint.

Whoever calls chooses the price and the order of each side's queue. The heads of the two queues then
trade until one queue is empty. Prices are signed, but for the price of the cross itself.
"""

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.market import Market
from fixvenue_exchange.matching import Step, execute, prevent, same_firm
from fixvenue_exchange.order import DISPLAYED, HIDDEN, RESERVE, Order, State
from fixvenue_exchange.prices import ABSENT
from fixvenue_exchange.reasons import Reason


class Claim:
    """Some of an order's shares, which have one place in the queue."""

    __slots__ = ("order", "limit", "priority_class", "size")

    def __init__(self, order: Order, limit: int, priority_class: int, size: int) -> None:
        self.order = order
        self.limit = limit
        self.priority_class = priority_class
        self.size = size


def limit_in_cross(order: Order, market: Market) -> int:
    """The most that it will pay, which is UNBOUNDED at market. ABSENT if it takes no part."""
    if order.minimum or order.idle:
        return ABSENT
    if order.state is State.RESTING or order.handling.late:
        limit = order.ranked
    else:
        limit = ABSENT if order.handling.pegged else order.cap
    if market.restricts(order) and market.national(1) != ABSENT:
        limit = min(limit, market.ticks.behind(market.national_far(order.sign)))
    return limit


def claims_of(order: Order, limit: int) -> list[Claim]:
    if order.hidden and not order.handling.for_auction:
        return [Claim(order, limit, HIDDEN, order.leaves)]
    shown = order.shown if order.state is State.RESTING else order.opening_display() or order.leaves
    claims = [Claim(order, limit, DISPLAYED, shown)]
    if order.leaves > shown:
        claims.append(Claim(order, limit, RESERVE, order.leaves - shown))
    return claims


def cross(
    book_state: BookState, queue: list[Claim], price: int, reason: Reason, prevents: bool
) -> None:
    """`queue` has both sides, each in priority order. `prevents`: match trade prevention acts."""
    accepting = [claim for claim in reversed(queue) if claim.limit >= claim.order.sign * price]
    buys = [claim for claim in accepting if claim.order.sign > 0]
    sells = [claim for claim in accepting if claim.order.sign < 0]
    while _has_head(buys) and _has_head(sells):
        maker, taker = buys[-1], sells[-1]
        if _standing(taker) < _standing(maker):
            maker, taker = taker, maker
        if prevents and same_firm(taker.order.handling, maker.order.handling):
            steps: list[Step] = []
            prevent(steps, taker.order, maker.order, taker.order.leaves, price)
            execute(book_state, taker.order, steps, reason)
            continue
        size = min(taker.size, maker.size)
        taker.size -= size
        maker.size -= size
        if _is_shown(taker):  # a slid order, against the one that it was ranked level with
            book_state.shrink(taker.order, taker.order.leaves, taker.order.shown - size)
        book_state.trade(taker.order, maker.order, price, size, _is_shown(maker), reason)
        book_state.publish(taker.order)
        book_state.publish(maker.order)


def _has_head(queue: list[Claim]) -> bool:
    """Drops the claims that are used up. The head is last."""
    while queue:
        head = queue[-1]
        head.size = min(head.size, head.order.leaves)
        if head.size:
            return True
        queue.pop()
    return False


def _is_shown(claim: Claim) -> bool:
    return claim.priority_class == DISPLAYED and claim.order.state is State.RESTING


def _standing(claim: Claim) -> tuple[bool, int]:
    """The lesser adds liquidity: size that the feed shows, or else the earlier order."""
    return not _is_shown(claim), claim.order.stamp
