"""What to tell a user whose file has no tape's header: what it seems to be, and what to do."""

from collections.abc import Iterable
from typing import Final

from fixvenue.files.table import NoHeader, simplified
from fixvenue.files.tape_rows import FIELDS, QUOTE_FIELDS, TRADE_FIELDS

_NEEDED: Final = (
    "the columns time and symbol, with bid, bid_size, ask and ask_size for quotes, or price and "
    "size for trades"
)
_KINDS: Final = {"quotes": QUOTE_FIELDS, "trades": TRADE_FIELDS}
_GET_TICK_DATA: Final = (
    "A replay needs every quote or trade: get the vendor's quotes or trades (tick data) instead. "
    "To trade near these prices without them, give each symbol's price in --symbols-file"
)
_OTHER_FILES: Final = (  # each by the titles that only it has
    (
        {"open", "high", "low", "close"},
        f"these are bars (open, high, low, close). {_GET_TICK_DATA}",
    ),
    ({"o", "h", "l", "c"}, f"these are bars (o, h, l, c). {_GET_TICK_DATA}"),
    ({"close", "volume"}, f"these are bars (close, volume). {_GET_TICK_DATA}"),
    ({"symbol", "securityname"}, "this is a symbol list; give it as --symbols-file"),
    ({"actsymbol", "securityname"}, "this is a symbol list; give it as --symbols-file"),
    ({"symbol", "lastsale", "marketcap"}, "this is a symbol list; give it as --symbols-file"),
    (
        {"tsevent", "rtype"},
        "this is Databento's, but of a schema with no quotes or trades, or with columns removed; "
        "download mbp-1, tbbo or trades, with all its columns",
    ),
)


def refusal(failure: NoHeader) -> str:
    lines = [{simplified(title) for title in titles} for titles in failure.lines]
    for marks, words in _OTHER_FILES:
        if any(marks <= titles for titles in lines):
            return words
    if failure.lines and failure.lines[0][0].lstrip().startswith(("{", "[")):
        return "this is JSON; download it as CSV or Parquet"
    if failure.lines and _is_levels(failure.lines[0]):
        return (
            "this looks like LOBSTER's orderbook file, which has no times. Give the message file "
            "as the tape, and keep this one beside it, both under LOBSTER's names"
        )
    fields = [{FIELDS[title] for title in titles if title in FIELDS} for titles in lines]
    found = max(fields, key=len, default=set[str]())
    if not found:
        start = f"; line 1 has {', '.join(failure.lines[0])[:80]!r}" if failure.lines else ""
        return f"no header line was found. It needs {_NEEDED}{start}"
    place = fields.index(found)
    others = [title for title in failure.lines[place] if title and simplified(title) not in FIELDS]
    return f"line {place + 1} {_header_fault(found, others)}"


def _header_fault(found: set[str], others: list[str]) -> str:
    if {"ex", "venue"} <= found:
        return "has both an exchange and a venue column; remove one"
    kinds = {name: kind for name, kind in _KINDS.items() if kind & found}
    retitle = f". If they are among {', '.join(others)[:300]}, retitle them" * bool(others)
    if not kinds:
        return f"has only {_listed(found)}, and a tape needs {_NEEDED}{retitle}"
    missing = {"time", "symbol"}.union(*kinds.values()) - found
    words = f"seems to be the header of {' and '.join(kinds)}, but lacks {_listed(missing)}"
    whole = [name for name, kind in kinds.items() if kind <= found]
    if len(kinds) > len(whole) == 1:
        spare = (found & (QUOTE_FIELDS | TRADE_FIELDS)) - kinds[whole[0]]
        return f"{words}{retitle}. To play only its {whole[0]}, remove {_listed(spare)}"
    return words + retitle


def _is_levels(cells: list[str]) -> bool:
    return len(cells) % 4 == 0 and all(cell.removeprefix("-").isdecimal() for cell in cells)


def _listed(fields: Iterable[str]) -> str:
    return ", ".join(sorted("exchange" if field == "ex" else field for field in fields))
