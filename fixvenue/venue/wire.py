"""The link's values as JSON, and back. Only the classes that are known here can cross.

The order path's have a faster form, in `packing.py`. Here a scalar stands for itself.
Anything else is an array: the name of its class, then its parts.
"""

import json
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from datetime import date, datetime, time
from enum import Enum
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, Final
from zlib import crc32

from pydantic import BaseModel

from fixvenue.discovery import public_modules
from fixvenue_exchange import commands, events, reports, terms
from fixvenue_exchange.link.packing import Packer

_SCALARS: Final = frozenset({type(None), bool, int, float, str})
_MODULES: Final = {
    "fixvenue": "settings.market unit.depth unit.symbol_state",
    "fixvenue_exchange": "admission auction_hours commands events link.gateways link.hours "
    "link.off_market link.queries link.values link.views listing order reasons reports terms "
    "timetable",
    "fixvenue_marketdata": "market_events members.crowd members.open_orders sip.bands sip.luld "
    "sip.processor",
}
_UPDATE: Final = "order_id kind reason time_ns market terms leaves filled notional"

# The classes that are written out by hand: their constructors' arguments, then what is set later.
SLOTTED: Final[dict[type, tuple[str, str]]] = {
    commands.Enter: ("order_id terms", ""),
    commands.Cancel: ("order_id request reason", ""),
    commands.Replace: (
        "order_id request side type quantity limit stop max_floor cancel_if_refused",
        "",
    ),
    terms.Terms: ("side type quantity limit stop max_floor handling", ""),
    events.MarketState: ("bid ask lower upper restricted halted phase quoting", ""),
    events.Trade: (
        "venue price size execution_id",
        "conditions last_sale feed_id display_price remaining",
    ),
    reports.CancelRejected: ("order_id request replace reason detail time_ns market", ""),
    reports.FillAmended: ("amendment time_ns market", "order_id reason"),
    reports.OrderUpdate: (_UPDATE, "request ahead"),
    reports.Rejected: (
        "order_id reason time_ns market terms detail",
        "kind leaves filled notional request ahead",
    ),
    reports.Fill: (
        "order_id reason time_ns market terms leaves filled notional "
        "venue price size execution_id liquidity contra",
        "kind request ahead",
    ),
    reports.Placed: (
        f"{_UPDATE} ranked display shown feed_id",
        "request ahead was_ranked was_display",
    ),
    reports.Routed: (f"{_UPDATE} child", "request ahead"),
}

Split = Callable[[Any], list[Any]]
Build = Callable[[list[Any]], Any]


class _AnyValue:
    def to_json(self, value: Any) -> Any:
        return _to_json(value)

    def from_json(self, value: Any) -> Any:
        return _from_json(value)


def wire_codec(
    dumps: Callable[[Any], str] = json.dumps, loads: Callable[[str], Any] = json.loads
) -> Packer:
    return Packer(_AnyValue(), dumps, loads)


@cache
def wire_digest() -> str:
    """Differs between builds that could not read each other's frames."""
    shapes = [
        (kind.__name__, SLOTTED.get(kind), [*getattr(kind, "__dataclass_fields__", ())])
        for kind in _forms()
    ]
    return f"{crc32(repr(sorted(shapes)).encode()):08x}"


def _to_json(value: Any) -> Any:
    kind = type(value)
    if kind in _SCALARS:
        return value
    if kind not in _splitters():
        raise TypeError(f"a {kind.__name__} is not a value that may cross the link")
    return [kind.__name__, *map(_to_json, _splitters()[kind](value))]


def _from_json(value: Any) -> Any:
    if type(value) is not list:
        return value
    return _builders()[value[0]]([_from_json(part) for part in value[1:]])


@cache
def _splitters() -> dict[type, Split]:
    return {kind: split for kind, (split, _) in _forms().items()}


@cache
def _builders() -> dict[str, Build]:
    builders = {kind.__name__: build for kind, (_, build) in _forms().items()}
    assert len(builders) == len(_forms()), "two classes that cross the link share a name"
    return builders


@cache
def _forms() -> dict[type, tuple[Split, Build]]:
    forms: dict[type, tuple[Split, Build]] = {
        list: (list, list),
        tuple: (list, tuple),
        dict: (lambda mapping: list(mapping.items()), dict),
    }
    forms |= {kind: _iso_form(kind) for kind in (date, time, datetime)}
    forms |= {kind: _slotted_form(kind, *names) for kind, names in SLOTTED.items()}
    names = [f"{package}.{name}" for package, names in _MODULES.items() for name in names.split()]
    for module in [*map(import_module, names), *public_modules("fixvenue.unit.queries")]:
        for kind in vars(module).values():
            is_own = isinstance(kind, type) and kind.__module__ == module.__name__
            if is_own and not kind.__name__.startswith("_") and (form := _declared_form(kind)):
                forms[kind] = form
    return forms


def _iso_form(kind: Any) -> tuple[Split, Build]:
    return lambda value: [value.isoformat()], lambda parts: kind.fromisoformat(parts[0])


def _slotted_form(kind: Any, given: str, later: str) -> tuple[Split, Build]:
    count, names = len(given.split()), [*given.split(), *later.split()]
    wraps_update = len(_UPDATE.split()) if kind in (reports.Placed, reports.Routed) else 0

    def build(parts: list[Any]) -> Any:
        arguments = parts[wraps_update:count]
        if wraps_update:
            arguments.insert(0, reports.OrderUpdate(*parts[:wraps_update]))
        value = kind(*arguments)
        for name, part in zip(names[count:], parts[count:], strict=True):
            setattr(value, name, part)
        return value

    return _by_names(names), build


def _declared_form(kind: Any) -> tuple[Split, Build] | None:
    if issubclass(kind, Enum):
        return lambda member: [member.value], lambda parts: kind(parts[0])
    if issubclass(kind, BaseModel):
        names = list(kind.model_fields)
        return _by_names(names), lambda p: kind.model_construct(**dict(zip(names, p, strict=True)))
    if issubclass(kind, tuple):
        return list, lambda parts: kind(*parts)
    if not is_dataclass(kind):
        return None
    make: Any = lru_cache(10_000)(kind) if kind is terms.Handling else kind  # orders share them
    return _by_names([field.name for field in fields(kind) if field.init]), lambda p: make(*p)


def _by_names(names: list[str]) -> Split:
    return lambda value: [getattr(value, name) for name in names]
