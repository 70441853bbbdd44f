"""What the settings say to the gateway."""

from dataclasses import dataclass, field
from datetime import time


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
