"""The queries behind fills that no matching made: a response rule's, and those by hand."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fixvenue_exchange.admission import Violation, check_expiry, check_minimum, check_terms
from fixvenue_exchange.amending import try_replace
from fixvenue_exchange.commands import FillOrder, Replace, Tick
from fixvenue_exchange.engine import Engine
from fixvenue_exchange.events import NO_MARKET, MarketState
from fixvenue_exchange.ids import is_off_market
from fixvenue_exchange.link.link import Unit
from fixvenue_exchange.link.values import Objection, Query, QueryRefused, UnitNotice
from fixvenue_exchange.market import Market
from fixvenue_exchange.order import Order, State
from fixvenue_exchange.prices import unsigned
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import Side, Terms
from fixvenue_exchange.timetable import end_of_day_ns, to_datetime


@dataclass(frozen=True)
class Appraisal:
    market: MarketState
    price: int  # to fill at, if there is any
    violation: Violation | None  # of the terms alone: hours and halts do not count
    replaced: Terms  # as the change would leave them
    objection: Violation | None  # to the change


@dataclass(frozen=True)
class Appraise(Query[Appraisal]):
    """What the venue makes of an order that it does not hold, and of a change to it."""

    symbol: str
    terms: Terms
    change: Replace | None = None
    needs_all = False

    def merge(self, answers: dict[int, Any], units: int) -> Any:
        return super().merge(answers, units) or self._refused(Reason.UNIT_AWAY)

    def answer(self, unit: Unit) -> Appraisal:
        terms, engine = self.terms, _settled_engine(unit, self.symbol)
        if engine is None:
            return self._refused(Reason.UNKNOWN_SYMBOL)
        market, now_ns = engine.market, unit.exchange.clock.now_ns()
        violation = (
            check_terms(terms, market) or check_minimum(terms) or check_expiry(terms, now_ns)
        )
        replaced, objection = terms, None
        if self.change is not None:
            order = Order(0, terms, 0)
            order.state = State.UNELECTED if terms.stop else State.RESTING
            replaced, objection = try_replace(engine.book_state, order, self.change)
        return Appraisal(market.state, _price_for(terms, market), violation, replaced, objection)

    def _refused(self, reason: Reason) -> Appraisal:
        violation = Violation(reason)
        return Appraisal(NO_MARKET, self.terms.limit, violation, self.terms, violation)


@dataclass(frozen=True)
class FillOnBook(Query[None]):
    """With no price, the order fills where it is ranked."""

    symbol: str
    order_id: int
    size: int
    price: int
    execution_id: int
    contra: str
    exact: bool  # or else it fills less, if less is left

    def answer(self, unit: Unit) -> None:
        engine = _settled_engine(unit, self.symbol)
        order = None if engine is None else engine.book_state.orders.get(self.order_id)
        if engine is None or order is None:
            raise QueryRefused(Objection.CONFLICT, "the order is done")
        if order.pending_route is not None:
            raise QueryRefused(Objection.CONFLICT, "the order is waiting for routed shares")
        check_fill(self.size if self.exact else 0, order.leaves)
        ranked = unsigned(order.ranked) if order.state is State.RESTING else 0
        price = check_price(self.price or ranked or _price_for(order.terms, engine.market))
        fill = FillOrder(self.order_id, self.size, price, self.execution_id, self.contra)
        unit.exchange.submit(self.symbol, fill)


@dataclass(frozen=True)
class ExpiryReached(UnitNotice):
    order_id: int


@dataclass(frozen=True)
class WatchExpiry(Query[None]):
    """For an order that no engine holds: only a unit has timers on the venue's clock."""

    symbol: str
    order_id: int
    expire_ns: int
    needs_all = False

    def answer(self, unit: Unit) -> None:
        """A timer cannot be cancelled, so none is set past the midnight that ends the order."""
        exchange, notice = unit.exchange, ExpiryReached(self.order_id)
        now_ns = exchange.clock.now_ns()
        if self.expire_ns <= now_ns:
            exchange.notify(notice)
        elif self.expire_ns <= end_of_day_ns(to_datetime(now_ns).date()):
            exchange.clock.call_at(self.expire_ns, partial(exchange.notify, notice))


@dataclass(frozen=True)
class BreakTrade(Query[None]):
    """Tells the feed of a bust, if it was told of the trade."""

    symbol: str
    execution_id: int
    needs_all = False
    waits_for_return = True

    def answer(self, unit: Any) -> None:
        if not is_off_market(self.execution_id):
            unit.feed.trade_break(self.execution_id)


def check_fill(size: int, leaves: int) -> None:
    if not leaves:
        raise QueryRefused(Objection.CONFLICT, "the order is done")
    if size > leaves:
        raise QueryRefused(Objection.INVALID, f"quantity: the order has only {leaves} left")


def check_price(price: int) -> int:
    if not price:
        text = "the order has no limit, and its symbol no quote, last sale or close: give a price"
        raise QueryRefused(Objection.INVALID, text)
    return price


def _price_for(terms: Terms, market: Market) -> int:
    far = market.state.ask if terms.side is Side.BUY else market.state.bid
    return terms.limit or far or market.last_sale or market.listing.prev_close


def _settled_engine(unit: Unit, symbol: str) -> Engine | None:
    exchange = unit.exchange
    if symbol not in exchange.listings:
        return None
    exchange.submit(symbol, Tick())  # an idle symbol has no engine, and no quotes yet
    exchange.scheduler.drain()
    return exchange.engines[symbol]
