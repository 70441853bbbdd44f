"""A CSV list of symbols or options series. Any mistake in it stops the start."""

import logging
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Final

from pydantic import ValidationError

from exchange.listing import Series
from exchange.prices import DOLLAR
from exchange.profiles import Profile
from fixvenue.files.names import as_typed
from fixvenue.files.numbers import DecimalMarks, read_decimal, read_price, read_size
from fixvenue.files.table import Table, open_table, spellings
from fixvenue.files.times import read_date
from fixvenue.settings.market import SymbolSettings

log = logging.getLogger(__name__)

_FIELDS: Final = spellings(
    symbol="ticker osi osi_symbol",
    root="underlying",
    expiry="expiration expiry_date expiration_date",
    put_call="call_put right option_type cp_flag",
    strike="strike_price",
    prev_close="previous_close close",
    tier="luld_tier",
    round_lot="lot_size",
    automatic="",
    penny="",
    price="",
    volatility="",
    activity="",
)
_SERIES_PARTS: Final[tuple[str, ...]] = ("root", "expiry", "put_call", "strike")
_PRICES: Final[tuple[str, ...]] = ("prev_close", "price", "strike")
_WANTED: Final = "a symbol column, or for options root, expiry, put_call and strike"
_SWITCH: Final = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "on"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "off"), False),
}
_IS_CALL: Final = {"c": True, "call": True, "p": False, "put": False}
_AFTER_ROOT: Final = 15  # characters of an OSI symbol; its root need not be the underlying's name
_STRIKE_STEP: Final = DOLLAR // 1000


def read_symbols(
    path: Path, profile: Profile, date_order: str | None
) -> Iterator[tuple[str, SymbolSettings]]:
    """Each entry, after where it is in the file. Raises UserError naming the line and cause."""
    with open_table(path, _FIELDS, _is_header, _WANTED) as table:
        if table.unknown_columns:
            log.warning("%s: these columns are not used: %r", path, table.unknown_columns)
        seen: dict[str, tuple[int, SymbolSettings]] = {}
        marks = DecimalMarks()
        price_places = [table.columns[field] for field in _PRICES if field in table.columns]
        for cells in table.rows():
            try:
                entry = _read_entry(table, cells, profile, date_order)
                for place in price_places:
                    marks.note(cells[place].strip())
            except ValidationError as error:
                mistake = error.errors()[0]
                words = mistake["msg"].removeprefix("Value error, ")
                raise table.error(f"{mistake['loc'][0]} is {mistake['input']!r}: {words}") from None
            except ValueError as error:
                raise table.error(error) from None
            line, earlier = seen.setdefault(entry.symbol, (table.line, entry))
            if earlier is not entry and earlier != entry:
                raise table.error(f"{entry.symbol} is on line {line} too, with other values")
            yield f"{path}, line {table.line}", entry
        if not seen:
            log.warning("%s: there is no symbol under the header", path)


def _is_header(fields: Collection[str]) -> bool:
    return "symbol" in fields or all(part in fields for part in _SERIES_PARTS)


def _read_entry(
    table: Table, cells: list[str], profile: Profile, date_order: str | None
) -> SymbolSettings:
    table.check_width(cells)
    texts = {field: text for field, at in table.columns.items() if (text := cells[at].strip())}
    symbol = as_typed(texts.pop("symbol", ""), profile)
    parts = {part: texts.pop(part) for part in _SERIES_PARTS if part in texts}
    if parts.keys() - {"root"}:
        parts.setdefault("root", symbol)
    if len(parts) == len(_SERIES_PARTS):
        described = _series_symbol(parts, table.delimiter, date_order)
        if len(symbol) <= 6:
            symbol = described
        elif symbol[-_AFTER_ROOT:] != described[-_AFTER_ROOT:]:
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


def _read_value(field: str, text: str, delimiter: str) -> object:
    if field in ("automatic", "penny"):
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
