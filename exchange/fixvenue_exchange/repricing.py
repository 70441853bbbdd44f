"""How resting orders answer a change in the market: all move first, and only then do any trade.

A change never costs a scan of the book. It can affect only the orders that it has reached, which
are at the top, and those in a side's two indexes: pegs, and orders held back from their limit.
Each group is looked at only when something that its prices depend on has changed.
"""

from fixvenue_exchange.book_state import BookState
from fixvenue_exchange.market import MarketSide
from fixvenue_exchange.order import RESERVE, Order, State, book_priority, time_priority
from fixvenue_exchange.prices import ABSENT, UNBOUNDED, unsigned
from fixvenue_exchange.pricing import Placement, place
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Kind
from fixvenue_exchange.reserve import Refiller
from fixvenue_exchange.routing import can_route, reroutes_now
from fixvenue_exchange.uncrossing import in_turn, uncross
from fixvenue_exchange.working import is_held_back


class _Watch:
    """What one side's orders were last priced against."""

    def __init__(self, side: MarketSide) -> None:
        self.side = side
        self.band = side.band
        self.far = UNBOUNDED
        self.short_sale_bid = ABSENT  # UNBOUNDED while restricted with no bid
        self.bid = ABSENT
        self.offer = ABSENT


class _Move:
    """Where an order stood before the change."""

    def __init__(self, order: Order) -> None:
        self.order = order
        self.priority = book_priority(order)
        self.ranked = order.ranked
        self.display = order.display
        self.reason = Reason.AT_LIMIT
        self.by_band = False

    def keeps_stamp(self) -> bool:
        """A slid order that falls back to its displayed price does, and so does one that stays."""
        order = self.order
        if order.display != self.display:
            return False
        fell_back = order.ranked == order.display and self.reason is not Reason.PEGGED
        return order.ranked == self.ranked or (fell_back and not self.by_band)


class Repricer:
    def __init__(self, book_state: BookState, refiller: Refiller) -> None:
        self._book_state = book_state
        self._refiller = refiller
        self._buyers = _Watch(book_state.market.buyers)
        self._sellers = _Watch(book_state.market.sellers)
        self._moves: dict[int, _Move] = {}
        self._pulled: list[Order] = []

    def run(self) -> bool:
        """One round. True if an order was affected, so that another round may be due."""
        book_state = self._book_state
        market = book_state.market
        watching = market.restricted or bool(market.buyers.pegs) or bool(market.sellers.pegs)
        crossed = _is_crossed(market.buyers) or _is_crossed(market.sellers)
        if not (market.disturbed or watching or crossed or book_state.unchecked):
            return False
        reports_before = len(book_state.reports)
        disturbed, market.disturbed = market.disturbed, False
        if disturbed and book_state.has_rerouters:
            self._pull_rerouters()
        # Orders beyond a band go first: until they do, they are a false reference for the rest.
        if _is_beyond_band(market.buyers) or _is_beyond_band(market.sellers):
            self._reprice(_beyond_band(market.buyers) + _beyond_band(market.sellers))
        affected, book_state.unchecked = book_state.unchecked, []
        self._add_affected(self._buyers, affected)
        self._add_affected(self._sellers, affected)
        self._reprice(affected)
        if self._moves:
            self._complete_moves()
        self._buyers.band, self._sellers.band = market.buyers.band, market.sellers.band
        while self._pulled:
            book_state.arrivals.appendleft(self._pulled.pop())
        return len(book_state.reports) > reports_before

    def _add_affected(self, watch: _Watch, affected: list[Order]) -> None:
        market, side = self._book_state.market, watch.side
        short_sale_bid = market.national_far(-1) if market.restricted and side.sign < 0 else ABSENT
        changed = (
            side.far != watch.far
            or side.band != watch.band
            or short_sale_bid != watch.short_sale_bid
        )
        if changed:
            watch.far, watch.short_sale_bid = side.far, short_sale_bid
            reached = side.far if short_sale_bid == ABSENT else min(side.far, short_sale_bid)
            affected += side.book.orders_from(reached)
            affected += side.held_back.values()
        elif _is_crossed(side) and market.spread() >= 0:
            affected += side.book.orders_from(side.far + 1)  # no round lot is left among them
        if side.pegs:
            bid, offer = market.national(1), market.national(-1)
            if changed or bid != watch.bid or offer != watch.offer:
                watch.bid, watch.offer = bid, offer
                affected += side.pegs.values()
        else:
            watch.bid = UNBOUNDED  # no NBB is this, so the next peg's first round looks afresh

    def _pull_rerouters(self) -> None:
        market = self._book_state.market
        reached = market.buyers.book.orders_from(market.buyers.far)
        reached += market.sellers.book.orders_from(market.sellers.far)
        for order in in_turn([order for order in reached if reroutes_now(order, market)]):
            self._pull(order)

    def _pull(self, order: Order) -> None:
        """Takes an order off the book, to be worked again once the others have moved."""
        book_state = self._book_state
        book_state.remove(order)
        book_state.publish(order)
        book_state.report(
            Kind.NOTED, Reason.RELEASED if order.at_market else Reason.REROUTED, order
        )
        self._pulled.append(order)

    def _reprice(self, orders: list[Order]) -> None:
        """Prices all of them against the same market, and only then moves any."""
        if not orders:
            return
        book_state = self._book_state
        placements: list[tuple[Order, Placement]] = []
        for order in sorted(set(orders), key=time_priority):
            if _is_placed(order):
                placements.append((order, place(order, book_state.market, order.display)))
        for order, placement in placements:
            if order.at_market and self._works_again(order, placement):
                self._pull(order)
            elif placement.cancels:
                book_state.cancel(order, placement.reason)
            elif (
                placement.ranked != order.ranked
                or placement.display != order.display
                or placement.idle != order.idle
                or placement.cap != order.cap
            ):
                self._move(order, placement)

    def _works_again(self, order: Order, placement: Placement) -> bool:
        """A posted market order routes when it can, and trades what it can before it ends."""
        market = self._book_state.market
        past_collar = placement.cancels and placement.reason is Reason.COLLAR
        return past_collar or not is_held_back(order, market) or can_route(order, market)

    def _band_moved(self, order: Order) -> bool:
        watch = self._buyers if order.sign > 0 else self._sellers
        return watch.band != watch.side.band

    def _move(self, order: Order, placement: Placement) -> None:
        book_state = self._book_state
        move = self._moves.get(order.id)
        if move is None:
            move = self._moves[order.id] = _Move(order)
        move.reason = placement.reason
        move.by_band = self._band_moved(order) and (
            placement.ranked == book_state.market.side(order.sign).band
        )
        was_suspended = order.state is State.SUSPENDED
        book_state.remove(order)
        placement.apply(order)
        if was_suspended:
            order.shown = order.opening_display()
        book_state.rest(order)

    def _complete_moves(self) -> None:
        book_state = self._book_state
        moves = [move for move in self._moves.values() if _is_placed(move.order)]
        self._moves = {}
        self._restamp([move for move in moves if not move.keeps_stamp()])
        moves.sort(key=lambda move: move.order.stamp)
        for move in moves:
            self._report(move)
        moved = [move.order for move in moves]
        overtaken = self._overtake_at_band(moves)
        for move in moves:
            order = move.order
            changed = order.ranked != move.ranked or order.display != move.display
            order.moving = changed or order.handling.midpoint
            if order.handling.reroutes:
                book_state.market.disturbed = True  # it may have moved up to an away quote
        refilled = uncross(book_state, self._refiller, [order for order in moved if order.moving])
        for order in refilled:
            order.feed_stamp = 0  # shown at once, so now it must go behind those that moved
        for order in sorted(moved + overtaken + refilled, key=time_priority):
            order.moving = False
            book_state.publish(order)

    def _restamp(self, moves: list[_Move]) -> None:
        """New timestamps in the old order, except that those landing together keep their rank."""
        moves.sort(key=lambda move: move.order.stamp)
        together: dict[int, list[_Move]] = {}
        stamps: dict[int, list[int]] = {}
        for move in moves:
            together.setdefault(move.order.ranked, []).append(move)
            stamps.setdefault(move.order.ranked, []).append(self._book_state.next_stamp())
        for price, group in together.items():
            if price != ABSENT:
                group.sort(key=lambda move: move.priority)
            for move, stamp in zip(group, stamps[price], strict=True):
                self._set_stamp(move.order, stamp)

    def _overtake_at_band(self, moves: list[_Move]) -> list[Order]:
        """Orders that a band has pushed back go ahead of those of their class already at it."""
        book_state = self._book_state
        pushed = [move.order for move in moves if move.by_band and move.ranked > move.order.ranked]
        classes = {(order.sign, each) for order in pushed for each in _classes(order)}
        ahead = {order.id for order in pushed}
        overtaken = [
            order
            for sign in {order.sign for order in pushed}
            for order in book_state.market.side(sign).book.orders_from(
                book_state.market.side(sign).band
            )
            if order.id not in ahead and any((sign, each) in classes for each in _classes(order))
        ]
        for order in sorted(overtaken, key=time_priority):
            self._set_stamp(order, book_state.next_stamp())
            book_state.report(Kind.NOTED, Reason.BEHIND_REPRICED, order)
        return overtaken

    def _set_stamp(self, order: Order, stamp: int) -> None:
        self._book_state.remove(order)
        order.stamp = stamp
        self._book_state.rest(order)

    def _report(self, move: _Move) -> None:
        book_state, order = self._book_state, move.order
        if order.ranked != move.ranked or order.display != move.display:
            report = book_state.report_place(Kind.REPRICED, move.reason, order)
            report.was_ranked, report.was_display = unsigned(move.ranked), unsigned(move.display)
        elif not order.idle:
            book_state.report(Kind.NOTED, move.reason, order)
        if order.idle:
            book_state.report(Kind.NOTED, Reason.MIDPOINT_IDLE, order)


def _is_crossed(side: MarketSide) -> bool:
    return side.book.prices.best > side.far


def _is_beyond_band(side: MarketSide) -> bool:
    return side.book.best_ranked() > side.band


def _beyond_band(side: MarketSide) -> list[Order]:
    return side.book.orders_from(side.band + 1)


def _is_placed(order: Order) -> bool:
    return order.state is State.RESTING or order.state is State.SUSPENDED


def _classes(order: Order) -> list[int]:
    has_reserve = order.leaves > order.front_size()
    return [order.priority_class(), RESERVE] if has_reserve else [order.priority_class()]
