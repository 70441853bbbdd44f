"""A session's risk controls, as its settings give them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RiskLimits:
    """Money is in units of $0.0001. A limit of 0 is none."""

    max_order_size: int = 0
    max_order_value: int = 0
    fat_finger_percent: float = 0.0
    fat_finger_dollars: int = 0
    gross_notional_cutoff: int = 0
    net_notional_cutoff: int = 0
    max_open_orders: int = 0
    max_duplicate_orders: int = 0
    allow_iso: bool = True
    allow_market_orders: bool = True
    allow_pre_market: bool = True
    allow_post_market: bool = True
