"""Lists of symbols or options series: a user's own, or one that an exchange publishes.

Any mistake stops the start, except that a published list may name securities that cannot be listed.
"""

import logging
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Final

from pydantic import ValidationError

from fixvenue.files.names import as_typed, check_symbol
from fixvenue.files.numbers import DecimalMarks, read_decimal, read_price, read_size
from fixvenue.files.table import Table, open_table, spellings
from fixvenue.files.times import read_date
from fixvenue.settings.market import SymbolSettings
from fixvenue_exchange.listing import Series
from fixvenue_exchange.prices import DOLLAR
from fixvenue_exchange.profiles import Profile
from fixvenue_exchange.symbols.osi import AFTER_ROOT
from fixvenue_gateway.symbology import cboe_spelling

log = logging.getLogger(__name__)

_FIELDS: Final = spellings(
    symbol="ticker osi osi_symbol",
    root="underlying",
    expiry="expiration expiry_date expiration_date",
    put_call="call_put right option_type cp_flag",
    strike="strike_price",
    prev_close="previous_close close",
    tier="luld_tier",
    round_lot="lot_size round_lot_size",
    automatic="",
    penny="",
    all_pennies="",
    listed="",
    price="",
    volatility="",
    activity="",
    nasdaq_symbol="",
    act_symbol="",
    test_issue="",
    name="",
    last_sale="",
    last_price="",
    shares_matched="matched",
)
_TERMS: Final = SymbolSettings.model_fields.keys() - {"symbol"}


@dataclass(frozen=True)
class _Layout:
    title: str
    marks: tuple[str, ...] = ()  # the columns that tell it from the others
    symbol: str = "symbol"
    last_sale: str = ""
    bare_caret: str = "^"  # in Cboe's spelling: rights to an exchange, a preferred to the screener


_OWN: Final = _Layout("a list of your own")
_PUBLISHED: Final = (
    # Of otherlisted.txt's three spellings, Nasdaq's is Cboe's. The first loses classes of warrants.
    _Layout("Nasdaq's symbol directory", ("nasdaq_symbol",), symbol="nasdaq_symbol"),
    _Layout("Nasdaq's symbol directory", ("act_symbol",), symbol="act_symbol"),
    _Layout("Nasdaq's symbol directory", ("test_issue",)),
    _Layout("Nasdaq's screener", ("name", "last_sale"), last_sale="last_sale", bare_caret="-"),
    _Layout("Cboe's symbol data", ("shares_matched", "last_price"), last_sale="last_price"),
    _Layout("Cboe's symbol data", ("shares_matched", "last_price"), "name", "last_price"),
)
_TRAILER: Final = re.compile(r"\s*((?i:file creation time).*|Total\s*)", re.DOTALL)
_NO_SALE: Final = ("", "n/a", "na")
_NAMED_IN_A_WARNING: Final = 5
_SERIES_PARTS: Final[tuple[str, ...]] = ("root", "expiry", "put_call", "strike")
_PRICES: Final[tuple[str, ...]] = ("prev_close", "price", "strike")
_WANTED: Final = "a symbol column, or for options root, expiry, put_call and strike"
_SWITCH: Final = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "on"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "off"), False),
}
_IS_CALL: Final = {"c": True, "call": True, "p": False, "put": False}
_STRIKE_STEP: Final = DOLLAR // 1000


class _Unlistable(ValueError):
    """A published name that this venue cannot list."""


def read_symbols(
    path: Path, profile: Profile, date_order: str | None, last_sales: bool = True
) -> Iterator[tuple[str, SymbolSettings]]:
    """Each entry's file and line, and the entry. Raises UserError naming the cause.

    With `last_sales`, a published list's last sale is the symbol's price.
    """
    with open_table(path, _FIELDS, lambda found: _layout_of(found) is not None, _WANTED) as table:
        layout = _layout_of(table.columns) or _OWN
        places = _choose_columns(table, layout, profile, last_sales)
        seen: dict[str, tuple[int, SymbolSettings]] = {}
        skipped: list[str] = []
        marks = DecimalMarks()
        for cells in table.rows():
            if layout is not _OWN and any(map(_TRAILER.fullmatch, cells[:2])):
                continue
            try:
                if layout is not _OWN and len(cells) <= max(places.values()):
                    raise ValueError("the row is cut short")
                table.check_width(cells)
                texts = {field: text for field, at in places.items() if (text := cells[at].strip())}
                for field in _PRICES:
                    marks.note(texts.get(field, ""))
                if layout is not _OWN:
                    texts = _from_published(texts, layout, profile, table.delimiter)
                entry = _read_entry(table, texts, profile, date_order)
                if layout is not _OWN:
                    _check_listable(entry.symbol, profile)
            except _Unlistable as error:
                skipped.append(f"{error} (line {table.line})")
                continue
            except ValidationError as error:
                mistake = error.errors()[0]
                words = mistake["msg"].removeprefix("Value error, ")
                raise table.error(f"{mistake['loc'][0]} is {mistake['input']!r}: {words}") from None
            except ValueError as error:
                raise table.error(error) from None
            line, earlier = seen.setdefault(cboe_spelling(entry.symbol), (table.line, entry))
            if earlier is not entry and _terms(earlier) != _terms(entry):
                raise table.error(f"{entry.symbol} is on line {line} too, with other values")
            yield f"{path}, line {table.line}", entry
        if skipped:
            named = ", ".join(skipped[:_NAMED_IN_A_WARNING])
            log.warning("%s: %d cannot be listed and are skipped: %s", path, len(skipped), named)
        elif not seen:
            log.warning("%s: there is no symbol under the header", path)


def _layout_of(fields: Collection[str]) -> _Layout | None:
    for layout in _PUBLISHED:
        if all(field in fields for field in (layout.symbol, *layout.marks)):
            return layout
    return _OWN if "symbol" in fields or all(part in fields for part in _SERIES_PARTS) else None


def _choose_columns(
    table: Table, layout: _Layout, profile: Profile, last_sales: bool
) -> dict[str, int]:
    """Where each term is in a row. Says in the log which columns those are."""
    columns = table.columns
    places = {field: at for field, at in columns.items() if field in (*_TERMS, *_SERIES_PARTS)}
    if layout.symbol in columns:
        places["symbol"] = columns[layout.symbol]
    if last_sales and layout.last_sale:
        places.setdefault("price", columns[layout.last_sale])
    unused = [title for at, title in enumerate(table.titles) if title and at not in places.values()]
    if layout is not _OWN:
        if profile.lists_series != ("strike" in places):
            held, venue = ("stocks", "bzx") if profile.lists_series else ("series", "options")
            raise table.error(f"this is {layout.title}, a list of {held}: use --venue {venue}")
        used = ", ".join(f"{table.titles[at]!r} as {field}" for field, at in places.items())
        log.info("%s is %s. Used: %s. Not used: %r", table.path, layout.title, used, unused)
    elif unused:
        log.warning("%s: these columns are not used: %r", table.path, unused)
    return places


def _from_published(
    texts: dict[str, str], layout: _Layout, profile: Profile, delimiter: str
) -> dict[str, str]:
    """The row as a user would write it: in Cboe's spelling, and with no price if it had no sale."""
    name = as_typed(texts.get("symbol", ""), profile)
    if name.endswith("^"):
        name = name[:-1] + layout.bare_caret
    price = texts.get("price", "")
    if price.lower() in _NO_SALE or not read_price(price, delimiter):
        texts.pop("price", None)
    return texts | {"symbol": cboe_spelling(name)}


def _check_listable(name: str, profile: Profile) -> None:
    try:
        check_symbol(name, profile)
    except ValueError:
        raise _Unlistable(repr(name)) from None


def _terms(entry: SymbolSettings) -> dict[str, object]:
    return entry.model_dump(exclude={"symbol"})


def _read_entry(
    table: Table, texts: dict[str, str], profile: Profile, date_order: str | None
) -> SymbolSettings:
    symbol = as_typed(texts.pop("symbol", ""), profile)
    parts = {part: texts.pop(part) for part in _SERIES_PARTS if part in texts}
    if parts.keys() - {"root"}:
        parts.setdefault("root", symbol)
    if len(parts) == len(_SERIES_PARTS):
        described = _series_symbol(parts, table.delimiter, date_order)
        if len(symbol) <= 6:
            if symbol not in ("", root := described[:-AFTER_ROOT]):
                _warn_of_two_roots(symbol, root)
            symbol = described
        elif symbol[-AFTER_ROOT:] != described[-AFTER_ROOT:]:
            raise ValueError(f"{symbol} is not the series that its other cells describe")
    elif len(symbol) <= 6 and len(parts) > 1:
        missing = ", ".join(part for part in _SERIES_PARTS if part not in parts)
        raise ValueError(f"the series has no {missing}")
    symbol = symbol or as_typed(parts.get("root", ""), profile)
    if not symbol:
        raise ValueError("the row has no symbol")
    values: dict[str, object] = {"symbol": symbol}
    for field, text in texts.items():
        try:
            values[field] = _read_value(field, text, table.delimiter)
        except ValueError as error:
            raise ValueError(f"{field}: {error}") from None
    return SymbolSettings.model_validate(values)


@cache
def _warn_of_two_roots(symbol: str, root: str) -> None:
    log.warning(
        "a symbol list has series with the symbol %r and the root %s. They are listed under %s; "
        "for the other, leave out the root or underlying column",
        symbol, root, root,
    )  # fmt: skip


def _read_value(field: str, text: str, delimiter: str) -> object:
    if field in ("automatic", "penny", "all_pennies", "listed"):
        if text.lower() not in _SWITCH:
            raise ValueError(f"{text!r} is not true or false")
        return _SWITCH[text.lower()]
    if field in ("tier", "round_lot"):
        return read_size(text, delimiter)
    if field == "volatility" and text.endswith("%"):
        return float(read_decimal(text[:-1], delimiter) / 100)
    return f"{read_decimal(text, delimiter):f}"


def _series_symbol(parts: dict[str, str], delimiter: str, date_order: str | None) -> str:
    call, strike = _IS_CALL.get(parts["put_call"].lower()), read_price(parts["strike"], delimiter)
    expiry = read_date(parts["expiry"], date_order)
    if call is None:
        raise ValueError(f"put_call: {parts['put_call']!r} is not P, C, put or call")
    if strike % _STRIKE_STEP or not 0 < strike < 100_000 * DOLLAR:
        raise ValueError(f"strike: {parts['strike']} is not 0.001 to 99999.999 in steps of 0.001")
    if not 2000 <= expiry.year <= 2099:
        raise ValueError(f"expiry: {expiry} is not in the years 2000 to 2099")
    return Series(parts["root"].upper(), expiry, call, strike).symbol
