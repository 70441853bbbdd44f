"""All of the settings, as one value."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from fixvenue.settings.base import Amount, FilePath, Section
from fixvenue.settings.cluster import ClusterSettings
from fixvenue.settings.feed import FeedSettings
from fixvenue.settings.fix import FixSettings, SessionSettings
from fixvenue.settings.http import HttpSettings
from fixvenue.settings.market import MarketSettings, SymbolSettings
from fixvenue.settings.responses import ResponseRule
from fixvenue_gateway.orders.responses.rules import RULE_LIMIT


class LimitSettings(Section):
    open_orders: int = Field(
        default=1_000_000, ge=1, description="Open orders in all; a new one past this is rejected."
    )
    remembered_orders: int = Field(
        default=100_000, ge=0, description="Done orders kept, with their histories, for look-up."
    )
    remembered_days: int = Field(
        default=7,
        ge=0,
        description="Days before today whose sent messages and done orders are kept; 0 for all.",
    )


class FeeSettings(Section):
    """What Post Only weighs against price improvement. Left out, each is the profile's."""

    remove: Amount | None = Field(
        default=None, description="Dollars a share charged to remove liquidity; negative if paid."
    )
    add: Amount | None = Field(
        default=None, description="Dollars a share paid to add liquidity; negative if charged."
    )


def _section() -> Any:
    return Field(default={}, validate_default=True)


class Settings(Section):
    venue: Literal["bzx", "byx", "options"] = Field(
        default="bzx", description="The exchange to simulate."
    )
    rules: Literal[2014, 2026] = Field(
        default=2014, description="The rulebook's year. 2026 is for `bzx` and `byx`."
    )
    seed: int = Field(default=1, ge=0, lt=1 << 63, description="The random seed.")
    host: str = Field(
        default="127.0.0.1", min_length=1, description="The address to listen on; 0.0.0.0 for all."
    )
    ephemeral_ports: bool = Field(
        default=False, description="Listen on free ports; see --ready-file."
    )
    ready_file: FilePath | None = Field(
        default=None, description="A file to write the ports to, as JSON, once the venue is ready."
    )
    data_dir: FilePath | None = Field(
        default=None, description="A folder that keeps orders and sessions across restarts."
    )
    log_level: Literal["debug", "info", "warning", "error"] = Field(
        default="info", description="The lowest level that is logged."
    )
    auto_fill: bool = Field(
        default=False, description="Fill at once every order that no response rule matches."
    )
    any_symbol: bool = Field(
        default=False, description="Accept any symbol, listing it on first use."
    )
    fix: FixSettings = _section()
    http: HttpSettings = _section()
    feed: FeedSettings = _section()
    market: MarketSettings = _section()
    cluster: ClusterSettings = _section()
    limits: LimitSettings = _section()
    fees: FeeSettings = _section()
    sessions: tuple[SessionSettings, ...] = Field(
        default=(), description="The sessions that may log on. With none, any may."
    )
    symbols: tuple[SymbolSettings, ...] = Field(
        default=(), description="Symbols to list, or changes to built-in ones."
    )
    responses: tuple[ResponseRule, ...] = Field(
        default=(),
        max_length=RULE_LIMIT - 1,
        description="Response rules: set answers to requests. The first that matches is used.",
    )

    @field_validator("rules", mode="before")
    @classmethod
    def _year_as_a_number(cls, year: object) -> object:
        return int(year) if year in ("2014", "2026") else year

    @model_validator(mode="after")
    def _has_such_rules(self) -> Self:
        if self.venue == "options" and self.rules != 2014:
            raise ValueError(
                f"the rules of {self.rules} are for bzx and byx; options has only 2014"
            )
        return self
