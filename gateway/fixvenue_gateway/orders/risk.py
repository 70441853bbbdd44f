"""Holds one member's orders and replaces to its risk controls. Each check raises Refusal."""

from fractions import Fraction

from fixvenue_exchange.commands import Replace
from fixvenue_exchange.link.views import SymbolView
from fixvenue_exchange.prices import format_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import OrderType, Side, Terms
from fixvenue_exchange.timetable import Phase
from fixvenue_gateway.orders.exposure import Exposure
from fixvenue_gateway.orders.limits import RiskLimits
from fixvenue_gateway.orders.requests import NewOrder, Refusal


class RiskControls:
    def __init__(self, limits: RiskLimits, multiplier: int) -> None:
        """`multiplier` is how many shares one unit of quantity stands for."""
        has_cutoff = bool(limits.gross_notional_cutoff or limits.net_notional_cutoff)
        self.exposure = Exposure() if has_cutoff else None
        # Whether a request can be judged only after a barrier and a look at its symbol.
        self.needs_view = bool(
            has_cutoff
            or limits.max_order_value
            or limits.fat_finger_percent
            or limits.fat_finger_dollars
            or limits.max_duplicate_orders
            or not (limits.allow_pre_market and limits.allow_post_market)
        )
        self._limits = limits
        self._multiplier = multiplier
        self._latest: tuple[str, str, int, int] | None = None
        self._repeats = 0

    def check_order(self, request: NewOrder, open_count: int, view: SymbolView | None) -> None:
        most = self._limits.max_open_orders
        if 0 < most <= open_count:
            detail = f"the session has {most} open orders, which is its max_open_orders"
            raise Refusal(Reason.OPEN_ORDER_LIMIT, detail)
        self._check_terms(request.terms, view)
        if self._limits.max_duplicate_orders:
            self._count_duplicate(request)

    def check_replace(self, old: Terms, change: Replace, view: SymbolView | None) -> None:
        """One that adds no shares and changes no price or type always passes."""
        order_type = old.type if change.type is None else change.type
        quantity = old.quantity if change.quantity is None else change.quantity
        limit = old.limit if change.limit is None else change.limit
        stop = old.stop if change.stop is None else change.stop
        if order_type is OrderType.MARKET or order_type is OrderType.STOP:
            limit = 0
        repriced = order_type is not old.type or limit != old.limit or stop != old.stop
        if repriced or quantity > old.quantity:
            new = Terms(old.side, order_type, quantity, limit, stop, 0, old.handling)
            self._check_terms(new, view)

    def _check_terms(self, terms: Terms, view: SymbolView | None) -> None:
        limits = self._limits
        if 0 < limits.max_order_size < terms.quantity:
            detail = (
                f"{terms.quantity} is more than the session's max_order_size, "
                f"{limits.max_order_size}"
            )
            raise Refusal(Reason.TOO_LARGE, detail)
        if terms.handling.iso and not limits.allow_iso:
            raise _forbidden("ISOs", "allow_iso")
        at_market = terms.type is OrderType.MARKET and not terms.handling.for_auction
        if at_market and not limits.allow_market_orders:
            raise _forbidden("market orders", "allow_market_orders")
        if view is not None:
            self._check_hours(view.state.phase)
            self._check_value(terms, view)
            self._check_fat_finger(terms, view)
            self._check_cutoffs(view.time_ns)

    def _check_hours(self, phase: Phase) -> None:
        if phase is Phase.AFTER_HOURS:
            if not self._limits.allow_post_market:
                raise _forbidden("orders after the close", "allow_post_market")
        elif phase not in (Phase.REGULAR, Phase.CLOSED) and not self._limits.allow_pre_market:
            raise _forbidden("orders before the open", "allow_pre_market")

    def _check_value(self, terms: Terms, view: SymbolView) -> None:
        most = self._limits.max_order_value
        if not most:
            return
        price = terms.limit or terms.stop or _far_side(terms, view) or view.last_sale
        if not price:
            detail = "with no quote or last sale, max_order_value needs the order to have a price"
            raise Refusal(Reason.TOO_LARGE, detail)
        value = terms.quantity * price * self._multiplier
        if value > most:
            detail = (
                f"its value, ${format_price(value)}, is more than the session's max_order_value, "
                f"${format_price(most)}"
            )
            raise Refusal(Reason.TOO_LARGE, detail)

    def _check_fat_finger(self, terms: Terms, view: SymbolView) -> None:
        quote, limits = _far_side(terms, view), self._limits
        if terms.type is not OrderType.LIMIT or not terms.limit or not quote:
            return
        through = terms.limit - quote if terms.side is Side.BUY else quote - terms.limit
        if 0 < limits.fat_finger_dollars < through:
            setting = f"fat_finger_dollars, ${format_price(limits.fat_finger_dollars)}"
        elif 0 < Fraction(str(limits.fat_finger_percent)) < Fraction(100 * through, quote):
            setting = f"fat_finger_percent, {limits.fat_finger_percent:g}%"
        else:
            return
        detail = (
            f"{format_price(terms.limit)} is through the NBBO's {format_price(quote)} "
            f"by more than the session's {setting}"
        )
        raise Refusal(Reason.RISK_LIMIT, detail)

    def _check_cutoffs(self, now_ns: int) -> None:
        exposure, limits = self.exposure, self._limits
        if exposure is None:
            return
        exposure.advance(now_ns)
        for kind, total, cutoff in [
            ("gross", exposure.gross() * self._multiplier, limits.gross_notional_cutoff),
            ("net", exposure.net() * self._multiplier, limits.net_notional_cutoff),
        ]:
            if 0 < cutoff < total:
                detail = (
                    f"the session's {kind} exposure, ${format_price(total)}, is past its "
                    f"{kind}_notional_cutoff, ${format_price(cutoff)}"
                )
                raise Refusal(Reason.RISK_LIMIT, detail)

    def _count_duplicate(self, request: NewOrder) -> None:
        terms, most = request.terms, self._limits.max_duplicate_orders
        likeness = (terms.handling.mpid, request.symbol, terms.limit, terms.quantity)
        self._repeats = self._repeats + 1 if likeness == self._latest else 1
        self._latest = likeness
        if self._repeats > most:
            detail = (
                f"{self._repeats} orders in a row have had this symbol, price and quantity; "
                f"the session's max_duplicate_orders is {most}"
            )
            raise Refusal(Reason.REPEATED_ORDER, detail)


def _far_side(terms: Terms, view: SymbolView) -> int:
    return view.state.ask if terms.side is Side.BUY else view.state.bid


def _forbidden(what: str, setting: str) -> Refusal:
    return Refusal(Reason.NOT_PERMITTED, f"the session may not send {what}: its {setting} is off")
