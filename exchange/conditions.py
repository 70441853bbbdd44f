"""Sale conditions: the letters on a trade that say whether it is a last sale."""

from typing import Final

_NOT_A_LAST_SALE: Final = frozenset("BCHIMNPQRTUVWZ47")


def is_last_sale(conditions: str) -> bool:
    return _NOT_A_LAST_SALE.isdisjoint(conditions)
