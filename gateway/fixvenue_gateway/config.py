"""What the settings say to the gateway."""

from dataclasses import dataclass, field
from datetime import time
from typing import Final

from fixvenue_gateway.orders.limits import RiskLimits


@dataclass(frozen=True)
class EntryRules:
    """How order entry differs with the rulebook's year."""

    checks_identifiers: bool = False  # the form of ClOrdID, Account and the risk and clearing ids
    refuses_resent_orders: bool = False
    ignores_fixed_fields: bool = False  # on a cancel or replace
    ignores_exec_insts: bool = False  # that Cboe does not define
    prevents_by_mpid: bool = False  # else a firm has one MPID, for match trade prevention
    has_rate_window: bool = False
    reports_clearing: bool = False  # clearing fields, fees, and the feed's ids on drop copies
    orders_survive_halts: bool = False


ENTRY_RULES: Final = {
    2014: EntryRules(),
    2026: EntryRules(
        checks_identifiers=True,
        refuses_resent_orders=True,
        ignores_fixed_fields=True,
        ignores_exec_insts=True,
        prevents_by_mpid=True,
        has_rate_window=True,
        reports_clearing=True,
        orders_survive_halts=True,
    ),
}


@dataclass(frozen=True)
class SessionConfig:
    password: str | None = None
    cancel_on_disconnect: bool = False
    reset_on_logon: bool = False
    daily_reset: time | None = None  # Eastern, on the venue's clock
    restatements: bool = False
    timestamp_digits: int = 3
    firm: str = ""  # a session replaces an empty one with its CompID
    rate_limit: int = 0  # requests a second; 0 for no limit
    drop_copy: tuple[str, ...] = ()  # the CompIDs whose reports it gets, or "*"
    cancel_auction_orders: bool = False  # on disconnect
    cancel_on_halt: bool = True
    purge: bool = False
    risk: RiskLimits = field(default_factory=RiskLimits)


@dataclass(frozen=True)
class GatewayConfig:
    comp_id: str
    bats: bool = False
    strict: bool = False
    options: bool = False
    defaults: SessionConfig = field(default_factory=SessionConfig)
    listed: dict[str, SessionConfig] = field(default_factory=dict)  # if any, only these log on
    sending_time_tolerance_s: int = 120  # 0 for any
    logon_timeout_s: int = 10
    max_message_bytes: int = 65_536
    max_held_messages: int = 10_000
    max_pending_connections: int = 512
    max_sessions: int = 1_000
    max_unsent_bytes: int = 32 << 20

    def of_session(self, comp_id: str) -> SessionConfig:
        return self.listed.get(comp_id, self.defaults)
