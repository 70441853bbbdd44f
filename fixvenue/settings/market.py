"""The [market] section and the [[symbols]] list."""

import math
from datetime import date
from typing import Annotated, Final, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, model_validator

from fixvenue.settings.base import FilePath, Price, Section

MAX_SPEED: Final = 1_000_000
_ZONE_NAMES: Final = {
    "eastern": "America/New_York",
    "et": "America/New_York",
    "est": "America/New_York",  # as people mean it: the zone database's EST has no summer time
    "central": "America/Chicago",
    "pacific": "America/Los_Angeles",
    "utc": "UTC",
    "gmt": "UTC",
}


def _read_speed(value: object) -> float | str:
    if isinstance(value, str) and value.strip().lower() == "max":
        return "max"
    try:
        speed = float(str(value))
    except ValueError:
        speed = math.nan
    if not 0 < speed <= MAX_SPEED:
        raise ValueError(f'must be "max" or a number above 0 and at most {MAX_SPEED:,}')
    return speed


def _check_zone(name: str) -> str:
    name = _ZONE_NAMES.get(name.strip().lower(), name.strip())
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError("must be Eastern, UTC or a zone's name such as Europe/London") from None
    return name


def _one_or_more(value: object) -> object:
    if value is None:
        return ()
    return value if isinstance(value, list | tuple) else (value,)


def _split_at_commas(items: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name.strip() for item in items for name in item.split(",") if name.strip())


Speed = Annotated[
    float | Literal["max"],
    BeforeValidator(_read_speed),
    WithJsonSchema({"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"const": "max"}]}),
]


class MarketSettings(Section):
    mode: Literal["random", "manual", "replay"] = Field(
        default="random",
        description="The source of other venues' quotes: a random walk, the API or tapes.",
    )
    members: bool = Field(
        default=False,
        description="Simulated members fill this venue's books and trade with you.",
    )
    order_protection: bool | None = Field(
        default=None,
        description="Fill a resting order before another venue trades through it. "
        "On unless the market is manual.",
    )
    timetable: bool = Field(
        default=False,
        description="Keep trading hours under the random market. The other modes always do.",
    )
    builtin_symbols: bool = Field(
        default=True, description="List the built-in symbols, or the built-in options chain."
    )
    symbols_file: Annotated[tuple[FilePath, ...], BeforeValidator(_one_or_more)] = Field(
        default=(), description="A list of symbols or series, or several lists."
    )
    tapes: tuple[FilePath, ...] = Field(default=(), description="Quote and trade files to replay.")
    tape_symbols: Annotated[tuple[str, ...], AfterValidator(_split_at_commas)] = Field(
        default=(), description="Play only these symbols of the tapes."
    )
    speed: Speed = Field(default=1.0, description='Tape seconds for each real second, or "max".')
    paused: bool = Field(
        default=False, description="Hold the replay until the control API resumes it."
    )
    stale_quote_s: float | None = Field(
        default=None,
        gt=0,
        le=86_400,
        description="Drop a tape's quote once another venue has crossed it for this many seconds.",
    )
    tape_timezone: Annotated[str, AfterValidator(_check_zone)] = Field(
        default="America/New_York", description="The zone of tape times that carry no offset."
    )
    tape_date: date | None = Field(
        default=None, description="The day of tapes that give only times."
    )
    tape_time_unit: Literal["s", "ms", "us", "ns"] | None = Field(
        default=None, description="The unit of tape times that count from midnight."
    )
    taq_quote_sizes: Literal["auto", "lots", "shares"] = Field(
        default="auto", description="The unit of a tape's quote sizes, where it could be either."
    )
    date_order: Literal["mdy", "dmy"] | None = Field(
        default=None, description="How to read a date such as 01/02/2018 in a tape or symbol list."
    )

    @model_validator(mode="after")
    def _tapes_go_with_replay(self) -> Self:
        if self.mode == "replay" and not self.tapes:
            raise ValueError("a replay needs a tape: give --tape FILE, or tapes in [market]")
        if self.mode != "replay" and (self.tapes or self.tape_symbols):
            raise ValueError(f"tapes are played only by --market replay, and this is {self.mode}")
        return self

    @model_validator(mode="after")
    def _members_need_a_moving_market(self) -> Self:
        if self.members and self.mode == "manual":
            raise ValueError(
                "--members needs --market random or replay, and this one is manual: "
                "give --no-members, and `fixvenue crowd start` for orders to trade with"
            )
        return self


class SymbolTerms(Section):
    """What can be said about a symbol. Whatever is left out stays as it is."""

    prev_close: Price | None = Field(
        default=None,
        description="The previous close, for LULD bands and the short sale restriction.",
    )
    tier: int | None = Field(
        default=None, ge=1, le=2, description="Its Limit Up-Limit Down tier. A new symbol's is 1."
    )
    round_lot: int | None = Field(
        default=None,
        ge=1,
        le=10_000,
        description="Shares in a round lot: 100, or under the 2026 rules what its price gives.",
    )
    automatic: bool | None = Field(
        default=None, description="The SIP works out its bands, pauses and short sale restriction."
    )
    listed: bool | None = Field(
        default=None, description="It is listed on `bzx`, and opens, closes and reopens by auction."
    )
    penny: bool | None = Field(
        default=None, description="An options series trades in the finer ticks."
    )
    all_pennies: bool | None = Field(
        default=None,
        description="An options series trades in cents at any price, as SPY, QQQ and IWM do.",
    )
    price: Price | None = Field(default=None, description="Where the random market centres it.")
    volatility: float | None = Field(
        default=None,
        ge=0,
        le=100,
        description="Its yearly volatility in the random market; 0.25 is 25%.",
    )
    activity: float | None = Field(
        default=None,
        ge=0,
        le=100,
        description="Moves a second in the random market; 0 holds it still.",
    )


class SymbolSettings(SymbolTerms):
    symbol: str = Field(description="A ticker; on the options venue an OSI symbol or underlying.")
