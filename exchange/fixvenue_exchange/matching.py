"""The one walk of the book. It finds what an order would do, and `execute` then does it.

Because the walk changes nothing, fill-or-kill, minimum quantity and Partial Post Only can look at
its answer and decline, leaving the book untouched.
"""

from enum import Enum, auto

from fixvenue_exchange.book import Book, Level
from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import DISPLAYED, RESERVE, Order, State
from fixvenue_exchange.prices import ABSENT, DOLLAR, UNBOUNDED
from fixvenue_exchange.pricing import collar_beyond, is_idle, pegged_price, place, trading_bound
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Handling, Prevention, Routing, TimeInForce


class Action(Enum):
    TRADE = auto()
    CANCEL = auto()  # by match trade prevention, as is the next
    DECREMENT = auto()
    YIELD = auto()  # to a later order, which must be the one to remove


class Step:
    """`price` is signed as the remover's. For a trade, `order` is the resting order."""

    __slots__ = ("action", "order", "size", "price", "displayed")

    def __init__(self, action: Action, order: Order, size: int, price: int) -> None:
        self.action = action
        self.order = order
        self.size = size
        self.price = price
        self.displayed = False


def take(book_state: BookState, taker: Order, rivals: set[int] | None = None) -> Order | None:
    """Lets an order remove all that it may.

    `rivals` are resting orders that have become marketable along with it. It stops short of one
    that is later than itself, and returns that one.
    """
    market, handling = book_state.market, taker.handling
    wanted = limit = taker.cap
    if handling.pegged:
        wanted = limit = pegged_price(taker, market)
    elif taker.terms.limit:
        limit = taker.sign * taker.terms.limit
    if taker.state is State.RESTING:
        wanted = taker.ranked
    if market.side(-taker.sign).book.best_ranked() + wanted < 0 or is_idle(taker, market):
        return None

    steps = walk(taker, market, trading_bound(taker, market, wanted), rivals)
    if handling.routing is Routing.POST_ONLY:
        steps = _worth_removing(steps, market, limit)
    elif handling.routing is Routing.PARTIAL_POST_ONLY:
        steps = _within_max_remove(steps, taker, market, limit)

    least = taker.leaves if handling.time_in_force is TimeInForce.FOK else taker.minimum
    if least and _traded(steps) < min(least, taker.leaves):
        return None
    return execute(book_state, taker, steps, Reason.MATCHED)


def walk(taker: Order, market: Market, bound: int, rivals: set[int] | None) -> list[Step]:
    steps: list[Step] = []
    left = taker.leaves
    own_book, book = market.side(taker.sign).book, market.side(-taker.sign).book
    needs_collar = taker.at_market and taker.collar == UNBOUNDED
    prevents = taker.handling.prevention is not Prevention.NONE
    ranked = book.prices.best
    while -ranked <= bound and ranked != ABSENT:
        level = book.by_price[ranked]
        price_if_hidden = _price_inside_lock(own_book, market, -level.price)
        for block in level.blocks:
            for index in range(len(block.orders)):
                maker, priority_class = block.orders[index], block.class_at(index)
                price = -level.price if priority_class == DISPLAYED else price_if_hidden
                if price > bound or maker.idle or left < min(maker.minimum, maker.leaves):
                    continue
                if priority_class == RESERVE and _reserve_is_held(maker, market):
                    continue
                if rivals is not None:
                    later = maker.stamp > taker.stamp
                    if later and maker.id in rivals:
                        steps.append(Step(Action.YIELD, maker, 0, price))
                        return steps
                    if later and not taker.moving:
                        continue  # it was there all along, so it does not count as incoming
                if prevents and same_firm(taker.handling, maker.handling):
                    left = prevent(steps, taker, maker, left, price)
                else:
                    front = maker.front_size()
                    size = min(left, maker.leaves - front if priority_class == RESERVE else front)
                    step = Step(Action.TRADE, maker, size, price)
                    step.displayed = priority_class != RESERVE and not maker.hidden
                    steps.append(step)
                    left -= size
                    if needs_collar:
                        needs_collar, bound = False, min(bound, collar_beyond(price))
                if not left:
                    return steps
        ranked = book.prices.below(ranked)
    return steps


def execute(book_state: BookState, taker: Order, steps: list[Step], reason: Reason) -> Order | None:
    for step in steps:
        order = step.order
        if step.action is Action.TRADE:
            if taker.at_market and taker.collar == UNBOUNDED:
                taker.collar = collar_beyond(step.price)
            why = reason if step.price == -order.ranked else Reason.MATCHED_INSIDE_LOCK
            book_state.trade(taker, order, abs(step.price), step.size, step.displayed, why)
        elif step.action is Action.CANCEL:
            book_state.cancel(order, Reason.SELF_MATCH)
        elif step.action is Action.DECREMENT:
            book_state.decrement(order, step.size)
        else:
            return order
    return None


def _price_inside_lock(own_book: Book, market: Market, price: int) -> int:
    """What undisplayed size ranked at `price` costs.

    Where a displayed order on the remover's side locks it, the remover may not have it at a price
    that the displayed order was first to offer, and pays half a tick more.
    """
    if own_book.best_shown() < price:
        return price
    locking = ABSENT
    for level in own_book.best_first():
        if level.price < max(price, locking):
            break
        locking = max(locking, _first_display(level))
    if locking < price:
        return price
    # The tick toward the hidden side: half a cent under $1.00 would pass better-priced bids.
    tick = -market.ticks.behind(-locking) - locking
    return locking + max(tick >> 1, 1)


def _first_display(level: Level) -> int:
    """Nothing further back in the queue is shown at a better price."""
    for block in level.blocks:
        for order in block.orders:
            if order.shown and not order.moving:
                return order.display
    return ABSENT


def _reserve_is_held(maker: Order, market: Market) -> bool:
    """Only the displayed part of a short sale may trade once the bid has reached it."""
    return market.restricts(maker) and maker.ranked >= market.national_far(maker.sign)


def same_firm(taker: Handling, maker: Handling) -> bool:
    groups = (taker.prevention_group, maker.prevention_group)
    return (
        taker.prevention is not Prevention.NONE
        and maker.prevention is not Prevention.NONE
        and taker.firm == maker.firm
        and taker.prevention_level == maker.prevention_level
        and (groups[0] == groups[1] or "" in groups)
    )


def prevent(steps: list[Step], taker: Order, maker: Order, left: int, price: int) -> int:
    """Adds the steps of Rule 11.9(f), and returns what the remover then has left."""
    if maker.leaves > maker.front_size() and any(step.order is maker for step in steps):
        return left  # this is the reserve of an order that the walk has cancelled already
    prevention, resting = taker.handling.prevention, maker.leaves
    cancels_maker = prevention is not Prevention.CANCEL_NEWEST
    cancels_taker = prevention is not Prevention.CANCEL_OLDEST
    if prevention is Prevention.CANCEL_SMALLER:
        cancels_maker, cancels_taker = resting <= left, left <= resting
    elif taker.handling.decrements:
        if left > resting:
            steps.append(Step(Action.CANCEL, maker, 0, price))
            steps.append(Step(Action.DECREMENT, taker, resting, price))
            return left - resting
        if left < resting and maker.handling.decrements:
            steps.append(Step(Action.DECREMENT, maker, left, price))
            cancels_maker = False
    if cancels_maker:
        steps.append(Step(Action.CANCEL, maker, 0, price))
    if cancels_taker:
        steps.append(Step(Action.CANCEL, taker, 0, price))
    return 0 if cancels_taker else left


def _worth_removing(steps: list[Step], market: Market, limit: int) -> list[Step]:
    """Post Only removes while the price improvement makes up for the fee and the lost rebate."""
    cost = market.profile.remove_fee + market.profile.add_rebate
    for index, step in enumerate(steps):
        if abs(step.price) >= DOLLAR and limit - step.price < cost:
            return steps[:index]
    return steps


def _within_max_remove(steps: list[Step], taker: Order, market: Market, limit: int) -> list[Step]:
    """Partial Post Only takes the size at its limit only if that is small and the rest can post."""
    improved = [step for step in steps if step.price < limit]
    left = taker.leaves - sum(step.size for step in improved if step.action is not Action.CANCEL)
    at_limit, percent = _traded(steps) - _traded(improved), taker.handling.max_remove_pct
    if not percent or at_limit * 100 > left * percent:
        return improved
    posts = not taker.handling.immediate and not place(taker, market, ABSENT).cancels
    return steps if posts or at_limit == left else improved


def _traded(steps: list[Step]) -> int:
    return sum(step.size for step in steps if step.action is Action.TRADE)
