"""FeeCode(9882) and AccessFee(9621), from the profile's fee and rebate for each share."""

from typing import Final

from fixvenue_exchange.prices import format_price
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Liquidity
from fixvenue_gateway.orders.client_order import ClientOrder
from fixvenue_gateway.tags import Tag

ROUTING_FEE: Final = 30  # for each share

_AUCTION_CODES: Final = {
    Reason.OPENING_AUCTION: "AO",
    Reason.CLOSING_AUCTION: "AC",
    Reason.HALT_AUCTION: "AH",
}


def fee_code_field(order: ClientOrder, fill: Fill) -> str:
    retail = order.instructions.fields.get(Tag.ExtendedExecInst) == "R"
    if fill.liquidity is Liquidity.ADDED:
        code = "ZA" if retail else "Y"
    elif fill.liquidity is Liquidity.REMOVED:
        code = "ZR" if retail else "N"
    else:
        code = "X" if fill.liquidity is Liquidity.ROUTED else _AUCTION_CODES.get(fill.reason, "OO")
    return f"9882={code}\x01"


def access_fee_field(fill: Fill, profile: Profile) -> str:
    """A rebate is a negative fee. A fill in an auction or a cross is free."""
    rate = 0
    if fill.liquidity is Liquidity.ADDED:
        rate = -profile.add_rebate
    elif fill.liquidity is Liquidity.REMOVED:
        rate = profile.remove_fee
    elif fill.liquidity is Liquidity.ROUTED:
        rate = ROUTING_FEE
    return f"9621={format_price(rate * fill.size)}\x01"
