"""[fix] and [[sessions]]: the FIX acceptor, its limits, and who may log on."""

from datetime import time
from typing import Annotated, Final, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, model_validator

from fixvenue.settings.base import Amount, FilePath, Section


def _check_comp_id(comp_id: str) -> str:
    if not (0 < len(comp_id) <= 64 and comp_id.isascii() and comp_id.isprintable()):
        raise ValueError("a CompID is 1 to 64 printable ASCII characters")
    return comp_id


def _digits_from_text(value: object) -> object:
    """An environment variable is always text, which a Literal of numbers would refuse."""
    return int(value) if value in ("0", "3", "6", "9") and isinstance(value, str) else value


def _read_time_of_day(value: object) -> time:
    try:
        at = time.fromisoformat(value) if isinstance(value, str) and ":" in value else value
    except ValueError:
        at = None
    if not isinstance(at, time) or at.tzinfo is not None:
        raise ValueError('must be an Eastern time of day with no offset, such as "17:30"')
    return at


TimeOfDay = Annotated[time, BeforeValidator(_read_time_of_day)]
CompId = Annotated[str, AfterValidator(_check_comp_id)]
Dollars = Annotated[Amount, Field(ge=0)]

# What a session has under the rules of 2026, unless it or [fix] says otherwise.
_EITHER_VENUE: Final = {
    "cancel_on_disconnect": True,
    "cancel_on_halt": False,
    "rate_limit": 5_000,
    "max_order_size": 25_000,
}
DEFAULTS_IN_2026: Final = {
    "bzx": _EITHER_VENUE | {"max_open_orders": 300_000},
    "byx": _EITHER_VENUE | {"max_open_orders": 100_000},
}


class SessionControls(Section):
    """Those of a session's settings that can be changed while the venue runs."""

    cancel_on_disconnect: bool = Field(
        default=False,
        description="Cancel the session's open orders when its connection ends. "
        "Under the rules of 2026 the default is true.",
    )
    cancel_auction_orders: bool = Field(
        default=False,
        description="Make `cancel_on_disconnect` cancel orders on open and on close too, "
        "until their cut-off.",
    )
    cancel_on_halt: bool = Field(
        default=True,
        description="Cancel the session's open orders in a symbol that halts. "
        "Only the rules of 2026 allow false, which is their default.",
    )
    firm: CompId | None = Field(
        default=None,
        description="The member firm, for self-trade prevention and purges. By default the CompID.",
    )
    rate_limit: int = Field(
        default=0,
        ge=0,
        description="Requests a second above which orders are rejected; 0 for no limit. "
        "Under the rules of 2026 the default is 5000.",
    )
    purge: bool = Field(default=False, description="The session may purge its firm's orders.")
    max_order_size: int = Field(
        default=0,
        ge=0,
        description="The largest quantity of one order; 0 for no limit. "
        "Under the rules of 2026 the default is 25000.",
    )
    max_order_value: Dollars = Field(
        default=0, description="The largest value of one order, in dollars; 0 for no limit."
    )
    fat_finger_percent: float = Field(
        default=0.0,
        ge=0,
        allow_inf_nan=False,
        description="How far through the NBBO a limit may be, in percent; 0 for no limit.",
    )
    fat_finger_dollars: Dollars = Field(
        default=0,
        description="How far through the NBBO a limit may be, in dollars; 0 for no limit.",
    )
    gross_notional_cutoff: Dollars = Field(
        default=0,
        description="Orders are rejected while buys plus sells, open or traded today, "
        "come to more dollars than this; 0 for no limit.",
    )
    net_notional_cutoff: Dollars = Field(
        default=0, description="The same, for the difference between buys and sells."
    )
    max_open_orders: int = Field(
        default=0,
        ge=0,
        description="The session's open orders; 0 for no limit. "
        "Under the rules of 2026 the default is 300000, or 100000 on byx.",
    )
    max_duplicate_orders: int = Field(
        default=0,
        ge=0,
        description="Orders in a row with one MPID, symbol, price and quantity; 0 for no limit.",
    )
    allow_iso: bool = Field(default=True, description="Accept intermarket sweep orders.")
    allow_market_orders: bool = Field(
        default=True, description="Accept market orders other than those for an auction."
    )
    allow_pre_market: bool = Field(default=True, description="Accept orders before 09:30.")
    allow_post_market: bool = Field(default=True, description="Accept orders after 16:00.")


class SessionOptions(SessionControls):
    """Under [fix] these are every session's defaults; under [[sessions]], one session's own."""

    password: SecretStr | None = Field(
        default=None, description="Required on Logon, in Password(554) or RawData(96)."
    )
    reset_on_logon: bool = Field(
        default=False, description="Restart both sequence numbers at 1 on every Logon."
    )
    daily_reset: TimeOfDay | None = Field(
        default=None,
        description='An Eastern time, such as "17:30", at which the venue logs the session out '
        "each day and restarts both sequence numbers at 1.",
    )
    restatements: bool = Field(
        default=False,
        description="Report re-pricing, refills and stop elections with ExecType(150)=D.",
    )
    timestamp_digits: Annotated[Literal[0, 3, 6, 9], BeforeValidator(_digits_from_text)] = Field(
        default=3, description="Digits after the second in the timestamps that the venue sends."
    )


class SessionSettings(SessionOptions):
    comp_id: CompId = Field(description="The client's SenderCompID(49).")
    drop_copy: tuple[CompId, ...] = Field(
        default=(),
        description='Makes this a drop-copy session for these CompIDs, or ["*"] for all.',
    )

    @model_validator(mode="after")
    def _not_the_house(self) -> Self:
        if self.comp_id == "HOUSE":
            raise ValueError("the CompID HOUSE is reserved for the venue's own orders")
        return self


class FixSettings(SessionOptions):
    port: int = Field(default=9878, ge=0, le=65535, description="The TCP port for FIX.")
    comp_id: CompId | None = Field(
        default=None, description="The venue's CompID. By default BATS, or BYXX for byx."
    )
    dialect: Literal["standard", "bats"] = Field(
        default="standard",
        description="standard sends only FIX's own tags; bats sends the venue's too, "
        "and requires tags 50, 57 and 47.",
    )
    strict: bool = Field(
        default=False, description="Reject unknown tags and tags foreign to the message type."
    )
    sending_time_tolerance_s: int = Field(
        default=120,
        ge=0,
        le=10**9,
        description="How far SendingTime(52) may be from real time; 0 turns the check off.",
    )
    tls_certificate: FilePath | None = Field(
        default=None, description="A PEM certificate chain. With it the FIX port speaks only TLS."
    )
    tls_key: FilePath | None = Field(
        default=None,
        description="The certificate's PEM private key, unless it is in the same file.",
    )
    tls_client_ca: FilePath | None = Field(
        default=None,
        description="PEM CA certificates. Clients must present a certificate that one signed.",
    )
    log_dir: FilePath | None = Field(
        default=None, description="A folder for a message log and an event log of each session."
    )
    logon_timeout_s: int = Field(
        default=10, ge=1, description="How long a new connection has to send its Logon."
    )
    max_message_bytes: int = Field(
        default=65_536, ge=256, le=16_777_216, description="The largest BodyLength(9) that is read."
    )
    max_held_messages: int = Field(
        default=10_000, ge=1, description="Messages of one session held behind a sequence gap."
    )
    max_pending_connections: int = Field(
        default=512, ge=1, description="The most connections that may be waiting to log on."
    )
    max_sessions: int = Field(
        default=1_000,
        ge=1,
        description="Sessions that the venue remembers. Past it, the longest idle is forgotten.",
    )
    max_unsent_bytes: int = Field(
        default=33_554_432, ge=65_536, description="Bytes of output that a client may leave unread."
    )

    @model_validator(mode="after")
    def _tls_needs_a_certificate(self) -> Self:
        if self.tls_certificate is None and (self.tls_key or self.tls_client_ca):
            raise ValueError("tls_key and tls_client_ca need tls_certificate")
        return self
