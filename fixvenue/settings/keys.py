"""The names that a setting goes by: its key in the file, its variables and its flag."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, Final, get_args, get_origin

from pydantic.fields import FieldInfo

from fixvenue.settings.base import Section
from fixvenue.settings.model import Settings

PREFIX: Final = "FIXVENUE_"

# A key's flag, and what stands for its value in --help. A switch has no value.
FLAGS: Final = {
    "venue": ("--venue", "bzx|byx|options"),
    "rules": ("--rules", "2014|2026"),
    "market.mode": ("--market", "random|manual|replay"),
    "market.members": ("--members", ""),
    "auto_fill": ("--auto-fill", ""),
    "any_symbol": ("--any-symbol", ""),
    "market.symbols_file": ("--symbols-file", "FILE"),
    "market.tapes": ("--tape", "FILE"),
    "market.tape_symbols": ("--tape-symbols", "AAPL,IBM"),
    "market.speed": ("--speed", "N|max"),
    "market.stale_quote_s": ("--stale-quote-s", "SECONDS"),
    "market.tape_timezone": ("--tape-timezone", "ZONE"),
    "seed": ("--seed", "N"),
    "host": ("--host", "ADDRESS"),
    "fix.port": ("--fix-port", "PORT"),
    "http.port": ("--http-port", "PORT"),
    "ephemeral_ports": ("--ephemeral-ports", ""),
    "ready_file": ("--ready-file", "FILE"),
    "feed.address": ("--feed", "ADDRESS:PORT"),
    "fix.dialect": ("--dialect", "standard|bats"),
    "fix.strict": ("--strict", ""),
    "data_dir": ("--data-dir", "DIR"),
    "cluster.units": ("--units", "N"),
    "cluster.nats": ("--nats", "URL"),
    "http.token": ("--token", "TEXT"),
    "http.allowed_hosts": ("--allowed-host", "NAME"),
    "log_level": ("--log-level", "LEVEL"),
}


@dataclass(frozen=True)
class Key:
    name: str  # such as `fix.port`
    field: FieldInfo

    @property
    def leaf(self) -> str:
        return self.name.rpartition(".")[2]

    @property
    def flag(self) -> str | None:
        return FLAGS[self.name][0] if self.name in FLAGS else None

    @property
    def variables(self) -> list[str]:
        """One is named after the flag, if there is a flag, and one after the key."""
        names = [self.flag.removeprefix("--")] if self.flag else []
        spelled = (name.replace("-", "_").replace(".", "_") for name in [*names, self.name])
        return list(dict.fromkeys(PREFIX + name.upper() for name in spelled))

    @property
    def is_list(self) -> bool:
        return get_origin(self.field.annotation) in (tuple, list)

    def holds(self, kind: type) -> bool:
        return any(issubclass(held, kind) for held in classes_in(self.field.annotation))


@cache
def all_keys() -> dict[str, Key]:
    """Every setting. A list of tables, such as `sessions`, counts as one."""
    return {key.name: key for key in keys_of(Settings)}


def keys_of(section: type[Section], prefix: str = "") -> Iterator[Key]:
    for name, field in section.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            yield from keys_of(field.annotation, f"{prefix}{name}.")
        else:
            yield Key(prefix + name, field)


def classes_in(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type):
        yield annotation
    for argument in get_args(annotation):
        yield from classes_in(argument)
