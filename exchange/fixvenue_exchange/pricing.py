"""The one pricing function: an order's terms and the market give where it rests.

The order wants its limit or its pegged price. The band, the short sale test and the away quote
then hold it back, in that order. Being held back lowers `cap` for good, unless the order's
instruction lets it move again; that is the whole difference between single and multiple sliding.

Comments speak of a buy. Prices are signed, so the same lines price a sell.
"""

from typing import Final

from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.prices import ABSENT, CENT, UNBOUNDED
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Display, Peg

_LEAST_COLLAR: Final = 50 * CENT
_LEAST_CROSSED_ALLOWANCE: Final = 5 * CENT


class Placement:
    """Where an order may rest and why; or, if `cancels`, why it may not."""

    __slots__ = ("ranked", "display", "cap", "reason", "cancels", "idle")

    def __init__(self, ranked: int, display: int, cap: int, reason: Reason) -> None:
        self.ranked = ranked
        self.display = display
        self.cap = cap
        self.reason = reason
        self.cancels = False
        self.idle = False

    def apply(self, order: Order) -> None:
        order.ranked = self.ranked
        order.display = self.display
        order.cap = self.cap
        order.idle = self.idle


def place(order: Order, market: Market, held: int) -> Placement:
    """`held` is the price that it is displayed at already, which quotes cannot push it from."""
    handling, side = order.handling, market.side(order.sign)
    wanted, reason = order.cap, Reason.AT_LIMIT
    if handling.pegged:
        wanted, reason = pegged_price(order, market), Reason.PEGGED
        if wanted == ABSENT:
            return Placement(ABSENT, ABSENT, order.cap, Reason.NO_REFERENCE)
    elif order.at_market and not order.follows_band and market.national(1) == ABSENT:
        wanted, reason = order.ranked, Reason.ABOVE_BID  # a short sale with no bid to follow

    if wanted > side.band:
        if handling.cancels_back:
            return _cancel(Reason.BEYOND_BAND)
        wanted = side.band
        reason = Reason.AT_UPPER_BAND if order.sign > 0 else Reason.AT_LOWER_BAND
    if held > wanted or (held > side.far and _would_trade_through(order, market)):
        held = ABSENT

    if market.restricts(order):
        bid = market.national_far(order.sign)
        if bid != UNBOUNDED and wanted >= bid:
            if held < bid and handling.cancels_back:
                return _cancel(Reason.SHORT_SALE_TEST)
            wanted, reason = max(held, market.ticks.behind(bid)), Reason.ABOVE_BID

    if order.hidden:
        placement = _hide(order, market, wanted, reason)
    else:
        placement = _display(order, market, wanted, held, reason)
    if handling.moves_again or order.at_market:
        placement.cap = order.cap
    return _cancel(Reason.COLLAR) if placement.ranked > order.collar else placement


def _would_trade_through(order: Order, market: Market) -> bool:
    """Whether a display that an away quote has crossed must give way.

    Rule 611 allows a trade there only while the NBBO is crossed, which odd lots cannot make it.
    Rule 11.9(a)(2) never allows it to a market order.
    """
    cleared = order.swept == market.side(order.sign).far
    return order.at_market or (market.spread() >= 0 and not cleared)


def _hide(order: Order, market: Market, wanted: int, reason: Reason) -> Placement:
    away_offer = market.side(order.sign).far
    if wanted > away_offer:
        if order.handling.cancels_back:
            return _cancel(Reason.WOULD_LOCK)
        wanted, reason = market.ticks.floor(away_offer), Reason.HIDDEN_AT_AWAY_QUOTE
        if not wanted:
            return _cancel(Reason.WOULD_LOCK)
    placement = Placement(wanted, ABSENT, wanted, reason)
    placement.idle = is_idle(order, market)
    return placement


def _display(order: Order, market: Market, wanted: int, held: int, reason: Reason) -> Placement:
    handling, away_offer = order.handling, market.side(order.sign).far
    if wanted < away_offer or wanted == held or _sweeps(order):
        return Placement(wanted, wanted, wanted, reason)
    if held >= away_offer:
        return Placement(held, held, wanted, Reason.SLID)
    locking, display = market.ticks.floor(away_offer), market.ticks.behind(away_offer)
    cap = wanted
    if held == ABSENT:
        crosses = wanted > away_offer and handling.display is Display.SLIDE_LOCK_ONLY
        if handling.cancels_back or crosses or not display:
            return _cancel(Reason.WOULD_LOCK)
        cap = locking
    return Placement(display if handling.adjusts else locking, display, cap, Reason.SLID)


def _sweeps(order: Order) -> bool:
    """An ISO's sender has cleared the away quotes, but only those that stood when it was sent."""
    return order.handling.iso and order.state is State.INCOMING


def _cancel(reason: Reason) -> Placement:
    placement = Placement(ABSENT, ABSENT, ABSENT, reason)
    placement.cancels = True
    return placement


def pegged_price(order: Order, market: Market) -> int:
    """Its reference plus its offset, up to its limit. ABSENT if that gives no price."""
    handling, sign = order.handling, order.sign
    bid, offer = market.national(sign), market.national_far(sign)
    if handling.midpoint:
        if bid == ABSENT or offer == UNBOUNDED:
            return ABSENT
        price = min((bid + offer) >> 1, order.cap)
        if handling.peg is Peg.ALTERNATE_MIDPOINT:
            price = min(price, -market.ticks.behind(-bid))
        return price if price else ABSENT
    reference = bid if handling.peg is Peg.PRIMARY else offer
    if reference in (ABSENT, UNBOUNDED):
        return ABSENT
    price = min(market.ticks.floor(reference + sign * handling.peg_offset), order.cap)
    return price if price * sign > 0 else ABSENT


def is_idle(order: Order, market: Market) -> bool:
    if not order.handling.midpoint:
        return False
    spread = market.spread()
    return spread < 0 or (spread == 0 and order.handling.peg is Peg.MIDPOINT_NOT_LOCKED)


def trading_bound(order: Order, market: Market, wanted: int) -> int:
    """The worst price at which the order may remove liquidity here now (Rule 11.13(a)(1))."""
    side = market.side(order.sign)
    bound = min(wanted, min(side.band, order.collar))
    away_offer = side.far
    if bound > away_offer and not _sweeps(order):
        if not order.at_market and not order.handling.pegged and market.spread() < 0:
            away_offer += max(_LEAST_CROSSED_ALLOWANCE, abs(away_offer) // 200)
        bound = min(bound, away_offer)
    if market.restricts(order):
        bound = min(bound, market.national_far(order.sign) - 1)
    return bound


def collar_beyond(price: int) -> int:
    return price if price == UNBOUNDED else price + max(_LEAST_COLLAR, abs(price) // 20)
