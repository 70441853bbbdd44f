"""What each process says of itself four times a second, and what they must agree on."""

from typing import Final

import msgspec

import fixvenue
from fixvenue.settings.model import Settings
from fixvenue.venue.wire import wire_digest

STORED: Final = "stored-"  # begins the life of a process that has a data folder
UNIT_COUNT: Final = "unit count"


class Beat(msgspec.Struct):
    role: str
    number: int
    terms: dict[str, str]
    life: str = ""  # the same for as long as its state is
    run: str = ""  # the same until it restarts
    connection: str = ""  # the same until it reconnects
    ready: bool = False
    leaving: bool = False
    hears: dict[str, str] = {}  # each other process's connection, by name
    knows: dict[str, str] = {}  # and the life of each that it has ever met
    host: str = ""
    pid: int = 0
    uptime_s: float = 0
    cpu_s: float = 0
    unacknowledged: int = 0
    problems: list[str] = []

    @property
    def name(self) -> str:
        return f"{self.role}-{self.number}"

    def __str__(self) -> str:
        return f"{self.role} {self.number} (process {self.pid} on {self.host})"


def read_beat(data: bytes | None) -> Beat | None:
    try:
        return msgspec.json.decode(data or b"", type=Beat)
    except msgspec.DecodeError:
        return None


def terms_of(settings: Settings) -> dict[str, str]:
    return {
        "version": f"{fixvenue.__version__}+{wire_digest()}",
        "profile": settings.venue,
        "year": str(settings.rules),
        UNIT_COUNT: str(settings.cluster.units),
        "market": settings.market.mode,
    }


def disagreement(own: dict[str, str], other: Beat) -> str:
    """Empty if there is none."""
    differences = [
        f"the {term} is {other.terms.get(term)} there and {value} here"
        for term, value in own.items()
        if other.terms.get(term) != value
    ]
    return f"cannot join {other}: {', and '.join(differences)}" if differences else ""
