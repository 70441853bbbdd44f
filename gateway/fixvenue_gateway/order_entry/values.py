"""Field values in and out: numbers, times and the codes for an order's terms."""

from datetime import UTC, datetime
from typing import Final, TypeVar

from fixvenue_exchange.caching import remember
from fixvenue_exchange.prices import DOLLAR, format_price, parse_price
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.terms import OrderType, Side
from fixvenue_exchange.timetable import NEVER, SECOND
from fixvenue_gateway.order_entry.fields import label
from fixvenue_gateway.order_entry.refusal import FieldRefusal, Remedy, invalid
from fixvenue_gateway.orders.requests import Refusal
from fixvenue_gateway.quoting import quoted

Value = TypeVar("Value")

SIDES: Final = {"1": Side.BUY, "2": Side.SELL, "5": Side.SHORT, "6": Side.SHORT_EXEMPT}
ORDER_TYPES: Final = {
    "1": OrderType.MARKET,
    "2": OrderType.LIMIT,
    "3": OrderType.STOP,
    "4": OrderType.STOP_LIMIT,
    "P": OrderType.PEGGED,
}
SIDE_CODES: Final = {side: code for code, side in SIDES.items()}
ORDER_TYPE_CODES: Final = {order_type: code for code, order_type in ORDER_TYPES.items()}

_numbers: Final[dict[str, int]] = {}
_price_texts: Final[dict[int, str]] = {}


def choose(tag: int, code: str, choices: dict[str, Value]) -> Value:
    value = choices.get(code)
    if value is None:
        remedies: list[Remedy] = [{tag: choice} for choice in choices]
        detail = f"{label(tag)} {quoted(code)} is not supported"
        raise FieldRefusal(detail, [*remedies, {tag: None}])
    return value


def read_amount(name: str, text: str) -> int:
    """A decimal number, in units of 0.0001."""
    number = _numbers.get(text)
    if number is None:
        try:
            number = parse_price(text)
        except ValueError:
            raise invalid(
                f"{name} {quoted(text)} must be a number of at most 18 digits and 4 decimal places"
            ) from None
        remember(_numbers, text, number)
    return number


def read_price(name: str, text: str) -> int:
    price = read_amount(name, text)
    if price <= 0:
        raise invalid(f"{name} must be above 0")
    return price


def read_limit(order_type: OrderType, text: str) -> int:
    if order_type is OrderType.MARKET:
        return 0
    if order_type is OrderType.LIMIT or order_type is OrderType.STOP_LIMIT:
        return read_price("Price(44)", text)
    return _zero_or_price("Price(44)", text)


def read_stop(text: str) -> int:
    return _zero_or_price("StopPx(99)", text)


def _zero_or_price(name: str, text: str) -> int:
    """Where a price is optional, many engines send 0 for none."""
    return read_price(name, text) if text.strip("0.") else 0


def check_locate(side: Side, locate_required: str | None) -> None:
    if (side is Side.SHORT or side is Side.SHORT_EXEMPT) and locate_required == "Y":
        raise invalid("LocateReqd(114) must be N: the venue does not locate shares to borrow")


def read_count(name: str, text: str) -> int:
    amount = read_amount(name, text)
    if amount % DOLLAR or amount < 0:
        raise invalid(f"{name} {quoted(text)} must be a whole number, not negative")
    return amount // DOLLAR


def read_quantity(text: str) -> int:
    if len(text) > 18 and text.lstrip("0")[:19].isdigit() and len(text.lstrip("0")) > 18:
        raise Refusal(Reason.TOO_LARGE, "OrderQty(38) must be from 1 to 999999")
    return read_count("OrderQty(38)", text)


def read_time(name: str, text: str) -> int:
    minute, seconds = text[:14], text[15:]
    try:
        moment = datetime.strptime(minute, "%Y%m%d-%H:%M").replace(tzinfo=UTC)
        whole, _, fraction = seconds.partition(".")
        time_ns = (int(moment.timestamp()) + int(whole)) * SECOND + int(fraction.ljust(9, "0")[:9])
    except ValueError:
        raise invalid(f"{name} {quoted(text)} must be a UTC time, YYYYMMDD-HH:MM:SS") from None
    return max(1, min(time_ns, NEVER - 1))


def price_text(price: int) -> str:
    text = _price_texts.get(price)
    return remember(_price_texts, price, format_price(price)) if text is None else text
