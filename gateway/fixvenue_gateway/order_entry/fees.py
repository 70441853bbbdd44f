"""FeeCode(9882) and AccessFee(9621), from the profile's fee and rebate for each share."""

from typing import Final

from fixvenue_exchange.prices import format_price
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.reports import Fill, Liquidity

ROUTING_FEE: Final = 30  # for each share

_FEE_CODES: Final = {
    Liquidity.ADDED: "Y",
    Liquidity.REMOVED: "N",
    Liquidity.ROUTED: "X",
    Liquidity.AUCTION: "AC",
}


def fee_fields(fill: Fill, profile: Profile) -> str:
    """A rebate is a negative fee. An auction's fills are free."""
    liquidity, rate = fill.liquidity, 0
    if liquidity is Liquidity.ADDED:
        rate = -profile.add_rebate
    elif liquidity is Liquidity.REMOVED:
        rate = profile.remove_fee
    elif liquidity is Liquidity.ROUTED:
        rate = ROUTING_FEE
    return f"9882={_FEE_CODES[liquidity]}\x019621={format_price(rate * fill.size)}\x01"
