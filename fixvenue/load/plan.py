"""What a run is to do, and how the command's text becomes that."""

import re
from dataclasses import dataclass, field
from typing import Final

from fixvenue.errors import UserError
from fixvenue.load.schedule import Schedule
from fixvenue.unit.builtin_symbols import EQUITIES
from fixvenue_exchange.prices import CENT, DOLLAR, MAX_PRICE, parse_price

DEFAULT_SYMBOLS: Final = "ZVZZT,ZWZZT,ZXZZT,ZJZZT"
DEFAULT_PRICE: Final = 10 * DOLLAR
DEFAULT_MIX: Final = {
    "limit": 36, "marketable": 5, "ioc": 4, "fok": 1, "market": 1, "reserve": 4, "hidden": 0,
    "post-only": 0, "peg": 3, "midpoint": 2, "stop": 1, "stop-limit": 1, "cancel": 34, "replace": 8,
}  # fmt: skip
LEVELS: Final = 10  # ticks from a symbol's price within which its orders are priced

_HEADER_TAGS: Final = frozenset({50, 57, 115, 116, 128, 129, 142, 143, 144, 145})
_OWN_TAGS: Final = frozenset(
    {8, 9, 10, 11, 21, 34, 35, 38, 40, 41, 44, 49, 52, 54, 55, 56, 59, 60, 98, 99, 108, 141}
)
_FIX_TEXT: Final = re.compile(r"[ -~]{1,200}")


@dataclass(frozen=True)
class Plan:
    host: str
    port: int
    schedule: Schedule
    senders: tuple[str, ...] = ("LOAD1",)
    target: str = "BATS"
    begin_string: str = "FIX.4.2"
    symbols: dict[str, int] = field(default_factory=lambda: {"ZVZZT": DEFAULT_PRICE})
    tick: int = CENT
    mix: dict[str, int] = field(default_factory=DEFAULT_MIX.copy)
    max_open: int = 200  # for each session
    seed: int = 1
    processes: int = 1
    timeout_s: float = 10
    tags: dict[int, str] = field(default_factory=dict)
    logon_tags: dict[int, str] = field(default_factory=dict, repr=False)
    tls_ca: str | None = None

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def header_fields(self) -> str:
        return as_fields({tag: text for tag, text in self.tags.items() if tag in _HEADER_TAGS})

    @property
    def order_fields(self) -> str:
        return as_fields({tag: text for tag, text in self.tags.items() if tag not in _HEADER_TAGS})

    def describe(self) -> str:
        sizes = (len(self.senders), "session"), (len(self.symbols), "symbol")
        counts = ", ".join(f"{count:,} {noun}{'s' * (count != 1)}" for count, noun in sizes)
        return f"{self.address}: {self.schedule.describe()}; {counts}, seed {self.seed}"


def as_fields(tags: dict[int, str]) -> str:
    return "".join(f"{tag}={text}\x01" for tag, text in tags.items())


def read_address(text: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:(?:\[([0-9A-Fa-f:.]+)\]|([\w.-]+)):)?([0-9]{1,5})", text, re.ASCII)
    if match is None or not 0 < int(match[3]) < 65536:
        raise UserError(f"the address must be HOST:PORT or PORT, as 127.0.0.1:9878, not {text!r}")
    return match[1] or match[2] or "127.0.0.1", int(match[3])


def read_text(flag: str, text: str) -> str:
    if not _FIX_TEXT.fullmatch(text):
        raise UserError(f"{flag} must be 1 to 200 printable ASCII characters")
    return text


def read_senders(given: list[str], sessions: int | None, processes: int) -> tuple[str, ...]:
    """One name for several sessions is a stem, to which their numbers are added."""
    names = [read_text("--sender", name) for name in _items(given)]
    count = sessions or len(names) or processes
    if not names or len(names) == 1 < count:
        names = [f"{names[0] if names else 'LOAD'}{number + 1}" for number in range(count)]
    if len(names) != count:
        raise UserError(f"--sender names {len(names)} sessions, but --sessions is {count}")
    if len(set(names)) != count:
        raise UserError("--sender names a session twice")
    if processes > count:
        raise UserError(f"each process needs a session of its own: give --sessions {processes}")
    return tuple(names)


def read_price(flag: str, text: str) -> int:
    try:
        price = parse_price(text)
    except ValueError as error:
        raise UserError(f"{flag}: {error}") from None
    if not 0 < price <= MAX_PRICE:
        raise UserError(f"{flag}: a price must be above 0 and at most 1000000, not {text}")
    return price


def read_symbols(given: list[str], tick: int) -> dict[str, int]:
    symbols = {}
    for item in _items(given or [DEFAULT_SYMBOLS]):
        symbol, priced, text = (part.strip() for part in item.partition("="))
        price = EQUITIES[symbol][0] * CENT if symbol in EQUITIES else DEFAULT_PRICE
        price = read_price(f"--symbols {symbol!r}", text) if priced else price
        if price // tick <= LEVELS:
            raise UserError(f"--symbols {symbol!r}: its price must be over {LEVELS} times --tick")
        if symbol in symbols:
            raise UserError(f"--symbols names {symbol!r} twice")
        symbols[read_text("each of --symbols", symbol)] = price - price % tick
    return symbols


def read_mix(text: str | None) -> dict[str, int]:
    if text is None:
        return {kind: weight for kind, weight in DEFAULT_MIX.items() if weight}
    mix = {}
    for item in _items([text]):
        kind, weighted, weight = (part.strip() for part in item.lower().partition("="))
        if kind not in DEFAULT_MIX:
            raise UserError(f"--mix: {kind!r} is not one of {', '.join(DEFAULT_MIX)}")
        if weighted and not re.fullmatch(r"[0-9]{1,6}", weight):
            raise UserError(f"--mix: the weight of {kind} must be a whole number, not {weight!r}")
        if kind in mix:
            raise UserError(f"--mix names {kind} twice")
        mix[kind] = int(weight or 1)
    mix = {kind: weight for kind, weight in mix.items() if weight}
    if not mix.keys() - {"cancel", "replace"}:
        raise UserError("--mix needs a kind of new order, as in limit=60,cancel=40")
    return mix


def read_tags(flag: str, given: list[str]) -> dict[int, str]:
    tags = {}
    for item in given:
        tag, _, text = item.partition("=")
        if not re.fullmatch(r"[1-9][0-9]{0,8}", tag):
            raise UserError(f"{flag} must be TAG=VALUE, such as 1=ACCOUNT, not {item!r}")
        if int(tag) in _OWN_TAGS:
            raise UserError(f"{flag} may not set tag {tag}, which the generator writes itself")
        if int(tag) in tags:
            raise UserError(f"{flag} sets tag {tag} twice")
        tags[int(tag)] = read_text(f"the value of {flag} {tag}", text)
    return tags


def _items(given: list[str]) -> list[str]:
    return [item.strip() for text in given for item in text.split(",")]
