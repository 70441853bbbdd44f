"""Order and execution ids. Each gateway and each unit counts by itself, in a range of its own."""

from typing import Final

from fixvenue_exchange.caching import remember

_DIGITS: Final = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_PAIRS: Final = [high + low for high in _DIGITS for low in _DIGITS]
_stems: Final[dict[int, str]] = {}  # the first ten digits, which 1,296 ids in a row share

FIRST_ORDER_ID: Final = 36**11  # the least number with twelve base-36 digits
UNIT_ORDER_IDS: Final = FIRST_ORDER_ID + 18 * 36**9  # of refills and simulated orders
ROUTED: Final = _DIGITS.index("R") * 36**8  # added to an execution id, it makes the first digit R
OFF_MARKET: Final = _DIGITS.index("S") * 36**8  # a gateway's, for fills that are on no tape
AUCTIONED: Final = _DIGITS.index("C") * 36**8

PROCESS_LIMIT: Final = 32  # gateways, and units
ORDER_SPAN: Final = 18 * 36**8  # of one gateway or unit
EXECUTION_SPAN: Final = 36**7  # of one unit


class Ids:
    def __init__(self, orders_after: int = FIRST_ORDER_ID, executions_after: int = 0) -> None:
        self.last_order = orders_after
        self.last_execution = executions_after

    def next_order(self) -> int:
        self.last_order += 1
        return self.last_order

    def next_execution(self) -> int:
        self.last_execution += 1
        return self.last_execution


def unit_ids(number: int) -> Ids:
    return Ids(UNIT_ORDER_IDS + (number - 1) * ORDER_SPAN, (number - 1) * EXECUTION_SPAN)


def gateway_of(order_id: int) -> int:
    """Above PROCESS_LIMIT for an order of a unit's own."""
    return (order_id - FIRST_ORDER_ID) // ORDER_SPAN + 1


def order_id_text(order_id: int) -> str:
    """Twelve base-36 digits."""
    stem = _stems.get(order_id // 1296)
    if stem is None:
        pairs = [_PAIRS[order_id // 1296**place % 1296] for place in range(5, 0, -1)]
        stem = remember(_stems, order_id // 1296, "".join(pairs))
    return stem + _PAIRS[order_id % 1296]


def parse_order_id(text: str) -> int:
    """0 if it is no order id."""
    return int(text, 36) if len(text) == 12 and text.isascii() and text.isalnum() else 0


def is_off_market(execution_id: int) -> bool:
    return execution_id >= OFF_MARKET


def execution_id_text(execution_id: int) -> str:
    """Nine base-36 digits."""
    return order_id_text(execution_id)[3:]
