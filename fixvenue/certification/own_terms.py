"""Puts a case into a user's own terms: a symbol, a price level and a lot.

Prices all move by one amount and sizes by one ratio, so ticks, spreads and the outcome stay as they
were written.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from math import gcd, lcm
from typing import Any, Final

from pydantic import BaseModel

from fixvenue.errors import UserError
from fixvenue.scenarios.language import Question
from fixvenue.scenarios.loading import Scenario
from fixvenue.scenarios.outcomes import Outcome
from fixvenue.scenarios.terms import CLIENT, Order
from fixvenue.scenarios.values import Level, Span

WRITTEN_PRICE: Final = Decimal("10.00")
WRITTEN_LOT: Final = 100
LOWEST_PRICE: Final = Decimal("1.00")  # under it, ticks and rules are others
HIGHEST_PRICE: Final = 100_000
LOT_LIMIT: Final = 10_000

_PRICES: Final = frozenset({
    "price", "stop", "bid", "ask", "lower", "upper", "ranked_price", "display_price", "last_sale",
    "prev_close",
})  # fmt: skip
_SIZES: Final = frozenset({
    "quantity", "max_floor", "display_range", "min_quantity", "size", "bid_size", "ask_size",
    "round_lot", "low", "high", "max_order_size",
})  # fmt: skip


@dataclass(frozen=True)
class Restated:
    scenario: Scenario
    lot: int  # what 100 has become


def check_terms(price: Decimal | None, lot: int | None, profile: str) -> None:
    tick = Decimal("0.10" if profile == "options" else "0.01")
    if price is not None and not (
        price.is_finite() and 0 < price <= HIGHEST_PRICE and price % tick == 0
    ):
        raise UserError(f"--price must be a multiple of {tick} up to {HIGHEST_PRICE}, not {price}")
    if lot is not None and not 0 < lot <= LOT_LIMIT:
        raise UserError(f"--lot must be from 1 to {LOT_LIMIT}, not {lot}")


def check_sizes(scenario: Scenario, lot: int, max_order_size: int) -> None:
    """Else the client would fail for sending what it was told to."""
    for step in scenario.script.steps:
        order = step.argument
        if step.controls and "max_order_size" in step.controls.model_fields_set:
            return
        if isinstance(order, Order) and order.by == CLIENT and 0 < max_order_size < order.quantity:
            raise UserError(
                f"--lot {lot} is too large: {scenario.name} would order {order.quantity}, "
                f"and the setting fix.max_order_size is {max_order_size}"
            )


def restate(scenario: Scenario, price: Decimal | None, lot: int | None) -> Restated:
    """A case that names its own symbol is in its own terms already."""
    if scenario.script.symbol or (price is None and lot is None):
        return Restated(scenario, WRITTEN_LOT)
    shift = (price or WRITTEN_PRICE).quantize(WRITTEN_PRICE) - WRITTEN_PRICE
    sizes: list[int] = []

    def note(size: int) -> int:
        sizes.append(size)
        return size

    def move(written: Decimal) -> Decimal:
        if shift < 0 and written + shift < LOWEST_PRICE:
            lowest = f"{scenario.name} would have a price of {written + shift}"
            raise UserError(f"--price {price} is too low: {lowest}, which is under {LOWEST_PRICE}")
        return written + shift

    _convert(scenario.script, move, note)
    # A case that fills half a lot needs a lot that can be halved.
    unit = lcm(lot or WRITTEN_LOT, WRITTEN_LOT // gcd(WRITTEN_LOT, *sizes))
    script = _convert(scenario.script, move, lambda size: size * unit // WRITTEN_LOT)
    return Restated(replace(scenario, script=script), unit)


def _convert(whole: Any, price: Callable[[Decimal], Decimal], size: Callable[[int], int]) -> Any:
    def changed(fields: dict[str, Any]) -> dict[str, Any]:
        given = {name: value for name, value in fields.items() if value is not None}
        return {name: new for name, old in given.items() if (new := convert(old, name)) != old}

    def convert(value: Any, name: str = "") -> Any:
        if isinstance(value, Question):
            is_price = value.figure == "average_price"
            answer = value.answer and (
                price(value.answer) if is_price else Decimal(size(int(value.answer)))
            )
            return value.model_copy(update={"answer": answer})
        if isinstance(value, BaseModel):
            return value.model_copy(update=changed(dict(value)))
        if isinstance(value, Outcome):
            return replace(value, **changed(vars(value)))
        if isinstance(value, Level | Span):
            return value._replace(**changed(value._asdict()))
        if isinstance(value, list):
            return [convert(each) for each in value]
        return price(value) if name in _PRICES else size(value) if name in _SIZES else value

    return convert(whole)
