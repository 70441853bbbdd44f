"""What must hold of each fill, and of the book at rest, judged on the referee's model alone."""

from dataclasses import dataclass, field

from fixvenue_exchange.terms import Routing, TimeInForce
from tests.support.book_model import (
    POST_ONLY,
    RESERVE,
    SHOWN,
    Order,
    beyond,
    meekest,
    reaches,
    same_firm,
)


class Foul(AssertionError):
    pass


def require(condition, rule):
    if not condition:
        raise Foul(rule)


@dataclass
class Sweep:
    """One order's unbroken run of fills on this book.

    Self-match cancels just before it may or may not be its own, and the NBBO that it met may be the
    one before any of them, so `nbbos` has them all and a fill need be right for only one.
    """

    taker: Order
    nbbos: list
    least: int
    traded: int = 0
    unshown: set = field(default_factory=set)  # orders that moved and may not be on display yet


def crossed(nbbo):
    return None not in nbbo.values() and nbbo[1] > nbbo[-1]


def check_remover(model, sweep, price):
    taker, how = sweep.taker, sweep.taker.how
    sign, far = taker.sign, model.away(-taker.sign)
    require(not beyond(sign, price, taker.ceiling), "the remover's limit")
    require(not beyond(sign, price, taker.collar), "the collar")
    if taker.status == "resting":
        require(not beyond(sign, price, taker.ranked), "a resting remover's ranked price")
    elif taker.pegged:
        pegs = [model.pegged_price(taker, nbbo) for nbbo in sweep.nbbos]
        require(any(peg and not beyond(sign, price, peg) for peg in pegs), "the pegged price")
    if taker.status != "resting":
        require(not all(model.idle(taker, nbbo) for nbbo in sweep.nbbos), "an idle midpoint")
    if far is not None and not taker.at_market and any(map(crossed, sweep.nbbos)):
        far += sign * max(500, far // 200)
    require(not beyond(sign, price, far) or (how.iso and taker.status != "resting"), "away quote")
    if model.restricts(taker):
        require(any(not reaches(-1, price, nbbo[1]) for nbbo in sweep.nbbos), "the short sale test")
    if taker.pegged:
        return
    if how.routing is Routing.POST_ONLY and price >= 10_000:
        require(sign * (taker.limit - price) >= model.cost_to_remove, "Post Only's improvement")
    if how.routing is Routing.PARTIAL_POST_ONLY and price == taker.limit:
        require(how.max_remove_pct, "Partial Post Only removes at its limit only if asked")


def check_maker(model, sweep, maker, price, size):
    taker = sweep.taker
    require(maker.status == "resting" and maker.sign == -taker.sign, "the maker is on the book")
    require(not beyond(maker.sign, price, maker.limit), "the maker's limit")
    require(not same_firm(taker, maker), "match trade prevention")
    require(size >= maker.minimum, "the maker's minimum")
    idle = [model.idle(maker, nbbo) for nbbo in [*sweep.nbbos, *model.pegged_to]]
    require(sweep.unshown or not all(idle), "an idle midpoint peg trades")
    priority_class, available = maker.parts()[0]
    require(size == min(available, taker.leaves), "a fill takes all that it can of one part")

    displayed = [order for order in model.resting(taker.sign) if order.shown]
    locks = [model.best_displayed(taker.sign, without=sweep.unshown)]
    locks += [order.display for order in displayed if order in sweep.unshown]
    prices = {model.inside_lock(maker, priority_class, lock) for lock in locks}
    require(price in prices, "a trade is at the resting order's price, or just inside a lock")
    if model.restricts(maker) and priority_class != SHOWN:
        bid = model.best(1, without=sweep.unshown | {taker})
        require(not reaches(-1, price, bid), "only displayed short size trades at the bid")

    ours = maker.priority(priority_class)
    for other in model.resting(maker.sign):
        other_class = other.parts()[0][0]
        if other.priority(other_class) < ours:
            require(_passed_over(model, sweep, other, other_class), "price, class, time priority")


def check_swap(model, resting, incoming, price, size):
    sign, routing = resting.sign, resting.how.routing
    displays = routing is Routing.SUPER_AGGRESSIVE and not incoming.hidden
    require(model.year == 2026 and (displays or routing == "non_displayed_swap"), "who may swap")
    require(incoming.how.routing in POST_ONLY and incoming.status != "resting", "a swap's cause")
    require(resting.status == "resting" and resting.ranked == price, "a swap is at the lock")
    require(price == incoming.ceiling and incoming.sign == -sign, "a swap is at the lock")
    require(size == min(resting.leaves, incoming.leaves), "a swap takes all that it can")
    require(size >= max(resting.minimum, incoming.minimum), "a minimum")
    require(not same_firm(resting, incoming), "match trade prevention")
    nbbo = model.nbbo()
    for order in (resting, incoming):
        through = beyond(order.sign, price, model.away(-order.sign))
        require(not through or order.how.iso or crossed(nbbo), "away quote")
    require(not (model.restricts(incoming) and reaches(-1, price, nbbo[1])), "the short sale test")
    ours = resting.priority(resting.parts()[0][0])
    for other in model.resting(sign):
        ahead = other.priority(other.parts()[0][0]) < ours
        require(not (ahead and other.shown), "a displayed order keeps its priority in a swap")


def _passed_over(model, sweep, order, priority_class):
    taker = sweep.taker
    if taker.status == "resting" and order.stamp > taker.stamp:
        return True
    held = priority_class == RESERVE and model.restricts(order)
    return (
        order.minimum > taker.leaves
        or any(model.idle(order, nbbo) for nbbo in [*sweep.nbbos, *model.pegged_to])
        or (held and reaches(-1, order.ranked, model.best(1)))
    )


def sure_liquidity(model, taker):
    """Resting size that this order could certainly remove now."""
    sign, nbbo = taker.sign, model.nbbo()
    resting_peg = taker.status == "resting" and not model.idle(taker, nbbo)
    if (taker.pegged and not resting_peg) or taker.how.routing in POST_ONLY or taker.directed_iso:
        return 0
    sweeps = taker.how.iso and taker.status != "resting"
    bound = meekest(
        sign,
        taker.ranked if taker.status == "resting" else taker.ceiling,
        taker.collar,
        model.bands[sign],
        None if sweeps else model.away(-sign),
    )
    locking, total = model.best_displayed(sign), 0
    makers = model.resting(-sign)
    for maker in makers:
        alone = len(makers) == 1 and maker.minimum <= taker.leaves and not same_firm(taker, maker)
        if (maker.minimum and not alone) or any(
            model.idle(maker, each) for each in [nbbo, *model.pegged_to]
        ):
            continue
        if taker.status == "resting" and maker.stamp > taker.stamp:
            continue
        for priority_class, size in maker.parts():
            price = model.inside_lock(maker, priority_class, locking)
            if priority_class == RESERVE and model.restricts(maker):
                continue
            if model.restricts(taker) and (taker.filled or reaches(-1, price, nbbo[1])):
                continue  # its own fills may have lowered the bid that it was tested against
            total += 0 if beyond(sign, price, bound) else size
    return total


def check_nothing_missed(model, order):
    """An incoming order is about to post, or be cancelled for want of liquidity."""
    if order.collar_in_doubt:
        return
    require(not model.destinations(order), "a routable order routes")
    least = order.leaves if order.how.time_in_force is TimeInForce.FOK else order.minimum
    if least and order.how.prevention != "none":
        return
    require(sure_liquidity(model, order) < max(least, 1), "an order takes what it can")


def check_pegs(model):
    nbbo = model.nbbo()
    model.pegged_to = [nbbo]
    for order in model.orders.values():
        if order.pegged and order.status in ("resting", "suspended"):
            wanted = model.pegged_price(order, nbbo)
            require((wanted is None) == (order.status == "suspended"), "a peg needs a reference")
            if wanted is not None:
                _check_price(model, order, wanted, nbbo)


def _check_price(model, order, wanted, nbbo):
    """`wanted` is where the order would be if nothing held it back."""
    sign, far = order.sign, model.away(-order.sign)
    if order.at_market and not order.follows_band and nbbo[1] is None:
        wanted = order.ranked
    wanted = meekest(sign, wanted, model.bands[sign])
    require(not beyond(sign, order.ranked, wanted), "an order rests within its limit and the band")
    if model.restricts(order):
        wanted = wanted or nbbo[1]
        slid_or_hidden = order.ranked != order.display
        require(not (slid_or_hidden and reaches(-1, order.ranked, nbbo[1])), "undisplayed short")
        wanted = model.behind(sign, nbbo[1]) if reaches(sign, wanted, nbbo[1]) else wanted
    if order.terms.side == "short" and not order.follows_market:
        wanted = order.ranked  # it does not follow the bid back down
    if order.hidden:
        require(order.ranked == meekest(sign, wanted, far), "a hidden order's price")
        return
    display = meekest(sign, wanted, model.behind(sign, far))
    require(reaches(sign, order.display, display), "an order is displayed as well as it may be")
    if order.ranked != order.display:
        require((order.ranked, order.display) == (far, model.behind(sign, far)), "a slid order")
    elif not order.adjusts and beyond(sign, wanted, order.display):
        require(reaches(sign, order.display, far), "a slid order is ranked at the away quote")


def check_at_rest(model):
    nbbo = model.nbbo()
    bid, offer = model.best_displayed(1), model.best_displayed(-1)
    require(bid is None or not reaches(1, bid, offer), "the displayed book is locked or crossed")
    if not model.halted:
        check_pegs(model)
    for order in model.orders.values():
        if order.away:
            continue
        require(order.status not in ("working", "due"), f"an order is left {order.status}")
        require(not order.immediate, "an IOC or FOK order is left open")
        require(not model.halted or order.how.survives_halt or order.came_in_halt, "a halt cancels")
        require(model.now_ns < model.expiry_ns(order), "an order outlives its time in force")
        require(order.status != "queued" or model.waits(order), "an order is left queued")
        if order.how.late:
            least = meekest(order.sign, order.limit, nbbo[order.sign] or order.late_price)
            require(reaches(order.sign, order.late_price, least), "a late order follows the NBBO")
        if order.status == "resting" and not model.halted:
            _check_resting(model, order, nbbo)


def _check_resting(model, order, nbbo):
    sign = order.sign
    if not order.pegged:
        _check_price(model, order, order.ceiling, nbbo)
    require(not beyond(sign, order.ranked, order.collar), "a market order rests within its collar")
    require(not order.follows_band or model.bands[sign], "a market order has a band to follow")
    require(order.hidden or order.shown >= min(model.lot, order.leaves), "a refill is due")
    require(not model.trades_through(order), "an order rests through a protected quote")
    if order.at_market:
        require(order.follows_band or model.restricts(order), "nothing holds a market order back")
    if not order.minimum or order.how.prevention == "none":
        least = max(order.minimum, 1)
        require(sure_liquidity(model, order) < least, "a marketable order is left resting")
    require(not reroute_is_due(model, order), "a Re-Route is due")


def check_ahead_at_band(model, pushed, moved):
    for order, stamp in pushed.items():
        if order.leaves and order.status == "resting" and order.stamp == stamp:
            ours = order.priority(order.parts()[0][0])
            for other in set(model.resting(order.sign)) - moved:
                theirs = other.priority(other.parts()[0][0])
                require(
                    theirs[:2] != ours[:2] or ours < theirs, "re-priced orders lead at the band"
                )


def reroute_is_due(model, order):
    routing, far = order.how.routing, model.away(-order.sign)
    odd_lot = routing is Routing.SUPER_AGGRESSIVE_ODD_LOT and order.leaves < model.lot
    if order.at_market:
        reached = True
    elif routing is Routing.AGGRESSIVE and model.year == 2014:
        reached = beyond(order.sign, order.ranked, far)
    else:
        eager = odd_lot or routing in (Routing.AGGRESSIVE, Routing.SUPER_AGGRESSIVE)
        reached = eager and reaches(order.sign, order.ranked, far)
    return reached and any(model.venue(name).accessible for name in model.destinations(order))
