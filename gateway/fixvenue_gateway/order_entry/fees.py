"""FeeCode(9882) and AccessFee(9621), from the profile's fee and rebate for each share."""

from typing import Final

from fixvenue_exchange.prices import format_price
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reasons import Reason
from fixvenue_exchange.reports import Fill, Liquidity

ROUTING_FEE: Final = 30  # for each share

_AUCTION_CODES: Final = {
    Reason.OPENING_AUCTION: "AO",
    Reason.CLOSING_AUCTION: "AC",
    Reason.HALT_AUCTION: "AH",
}


def fee_fields(fill: Fill, profile: Profile, retail: bool) -> str:
    """A rebate is a negative fee. A fill in an auction or a cross is free."""
    if fill.liquidity is Liquidity.ADDED:
        code, rate = "ZA" if retail else "Y", -profile.add_rebate
    elif fill.liquidity is Liquidity.REMOVED:
        code, rate = "ZR" if retail else "N", profile.remove_fee
    elif fill.liquidity is Liquidity.ROUTED:
        code, rate = "X", ROUTING_FEE
    else:
        code, rate = _AUCTION_CODES.get(fill.reason, "OO"), 0
    return f"9882={code}\x019621={format_price(rate * fill.size)}\x01"
