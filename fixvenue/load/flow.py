"""One session's requests: what to send next, and which of its orders may still be open."""

import random
from bisect import bisect
from collections import OrderedDict
from itertools import accumulate
from typing import Final

from fixvenue.client.fix import instrument_tags
from fixvenue.load.plan import LEVELS, Plan, as_fields
from fixvenue_exchange.prices import format_price

# `passive` is on the order's own side of the symbol's price; `through` and `far` are on the other.
_TERMS: Final = {
    "limit": "40=2|44={passive}|59=0|",
    "marketable": "40=2|44={through}|59=0|",
    "ioc": "40=2|44={through}|59=3|",
    "fok": "40=2|44={through}|59=4|",
    "market": "40=1|59=3|",
    "reserve": "40=2|44={passive}|59=0|111=100|",
    "hidden": "40=2|44={passive}|59=0|9479=I|",
    "post-only": "40=2|44={passive}|59=0|9303=P|",
    "peg": "40=P|18=R|59=0|",
    "midpoint": "40=P|18=M|59=0|",
    "stop": "40=3|99={far}|59=0|",
    "stop-limit": "40=4|99={far}|44={far}|59=0|",
}
_IMMEDIATE: Final = frozenset({"ioc", "fok", "market"})
_THROUGH_TICKS: Final = 2
_LOT: Final = 100


class Order:
    __slots__ = ("name", "naming", "terms", "quantity", "done", "rejected")

    def __init__(self, name: str, naming: str, terms: str, quantity: int) -> None:
        self.name = name  # its latest ClOrdID
        self.naming = naming  # its instrument and side, as fields
        self.terms = terms
        self.quantity = quantity
        self.done = False
        self.rejected = False


Choice = tuple[str, str, str, Order]  # the kind, the MsgType, the fields after ClOrdID, the order


class Flow:
    """The seed fixes the sequence of new orders. Where cancels fall depends on what has filled."""

    def __init__(self, plan: Plan, number: int) -> None:
        self.open: dict[str, Order] = {}  # not known to be done, by ClOrdID
        self._working: OrderedDict[str, Order] = OrderedDict()  # free to cancel, oldest first
        self._replacing = 0
        self._max_open = plan.max_open
        self._tick = plan.tick
        self._extra = plan.order_fields
        self._symbols = [
            (as_fields({tag: str(value) for tag, value in instrument_tags(symbol).items()}), price)
            for symbol, price in plan.symbols.items()
        ]
        self._kinds = [kind for kind in plan.mix if kind in _TERMS]
        self._bounds = [*accumulate(plan.mix[kind] for kind in self._kinds)]
        total = sum(plan.mix.values())
        self._cancel_share = plan.mix.get("cancel", 0) / total
        self._amend_share = self._cancel_share + plan.mix.get("replace", 0) / total
        self._order_chance = random.Random(f"{plan.seed} orders {number}").random
        self._amend_chance = random.Random(f"{plan.seed} amendments {number}").random
        self._known_terms: dict[tuple[str, int, int, int], str] = {}

    @property
    def can_cancel(self) -> bool:
        return bool(self._working)

    def choose(self, name: str) -> Choice:
        """Never waits for an answer: at the limit of open orders, the request is a cancel."""
        working, draw = self._working, self._amend_chance()
        if working:
            if draw < self._cancel_share or len(working) + self._replacing >= self._max_open:
                return self.cancel()
            if draw < self._amend_share:
                # Half stay free to cancel, however long the replaces go unanswered.
                return self._replace() if self._replacing < self._max_open // 2 else self.cancel()
        return self._new_order(name)

    def cancel(self) -> Choice:
        name, order = self._working.popitem(last=False)
        return "cancel", "F", f"41={name}\x01{order.naming}38={order.quantity}\x01", order

    def replace_answered(self, order: Order, new_name: str | None) -> None:
        self._replacing -= 1
        if new_name is not None and not order.done:
            del self.open[order.name]
            order.name, order.quantity = new_name, order.quantity + _LOT
            self.open[new_name] = order
        self.keep_working(order)

    def keep_working(self, order: Order) -> None:
        if not order.done:
            self._working[order.name] = order

    def finish(self, order: Order) -> None:
        order.done = True
        self.open.pop(order.name, None)
        self._working.pop(order.name, None)

    def _replace(self) -> Choice:
        name, order = self._working.popitem(last=False)
        self._replacing += 1
        quantity = order.quantity + _LOT
        return "replace", "G", f"41={name}\x01{order.naming}38={quantity}\x01{order.terms}", order

    def _new_order(self, name: str) -> Choice:
        chance = self._order_chance
        kind = self._kinds[bisect(self._bounds, chance() * self._bounds[-1])]
        instrument, price = self._symbols[int(chance() * len(self._symbols))]
        side, sign = ("54=1\x01", 1) if chance() < 0.5 else ("54=2\x01", -1)
        key = kind, price, sign, 1 + int(chance() * LEVELS)
        terms = self._known_terms.get(key) or self._terms(*key)
        quantity = _LOT * ((2 if kind == "reserve" else 1) + int(chance() * 5))
        order = Order(name, instrument + side, terms, quantity)
        if kind not in _IMMEDIATE:
            self.open[name] = self._working[name] = order
        return kind, "D", f"{order.naming}38={quantity}\x01{terms}", order

    def _terms(self, kind: str, price: int, sign: int, ticks: int) -> str:
        step = sign * self._tick
        terms = _TERMS[kind].format(
            passive=format_price(price - ticks * step),
            through=format_price(price + _THROUGH_TICKS * step),
            far=format_price(price + ticks * step),
        )
        fields = f"21=1|{terms}".replace("|", "\x01") + self._extra
        self._known_terms[kind, price, sign, ticks] = fields
        return fields
