"""What a venue's gateways ask and tell each other. Uncompiled, as `values.py` is."""

from dataclasses import dataclass
from typing import Any

from fixvenue_exchange.link.values import GatewayQuery, UnitNotice


@dataclass(frozen=True)
class PurgeElsewhere(GatewayQuery[int]):
    """A firm's purge. Gives how many orders it cancelled."""

    firm: str
    mpid: str | None
    symbol: str | None
    risk_groups: list[str]
    locks_out: bool
    reports_each: bool
    waits_for_return = True

    def merge(self, answers: dict[int, Any], units: int) -> int:
        return sum(answers.values())


@dataclass(frozen=True)
class AmendOtherSide(GatewayQuery[bool]):
    """Corrects a trade to that price, or with 0 busts it. Gives whether a side was found."""

    execution_id: int
    price: int

    def merge(self, answers: dict[int, Any], units: int) -> bool:
        return any(answers.values())


@dataclass(frozen=True)
class LockoutsChanged(UnitNotice):
    lockouts: list[tuple[str, str, str, str]]
    held: bool


@dataclass(frozen=True)
class ReportCopy(UnitNotice):
    """For a drop-copy session, if it speaks that version of its protocol."""

    reader: str
    version: str
    msg_type: str
    body: str
    header: str
