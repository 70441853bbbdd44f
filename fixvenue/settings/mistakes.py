"""pydantic's errors in plain words, for settings and for API bodies alike."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any

SHOWN_LIMIT = 60  # characters of a wrong value that are quoted back

_WORDS = {
    "missing": "is required",
    "extra_forbidden": "is not a known key",
    "model_type": "must be a table of keys and values",
    "model_attributes_type": "must be a JSON object",
    "tuple_type": "must be a list",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "int_type": "must be a whole number",
    "float_parsing": "must be a number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be text in quotes",
}


def key_of(location: Sequence[str | int]) -> str:
    """Such as `sessions[0].comp_id`."""
    parts = (f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    return "".join(parts).removeprefix(".")


def what_is_wrong(error: Mapping[str, Any]) -> str:
    kind, value = error["type"], error["input"]
    if kind == "value_error":  # one of ours, which is in plain words already
        return str(error["ctx"]["error"])
    words: str = _WORDS.get(kind) or error["msg"].replace("Input should", "must", 1)
    secret = any(part in ("password", "token") for part in error["loc"])
    if secret or kind in ("missing", "extra_forbidden") or isinstance(value, dict | list):
        return words
    shown = repr(value)
    return f"{words}, not {shown[:SHOWN_LIMIT]}{'...' if len(shown) > SHOWN_LIMIT else ''}"


def suggestion(name: str, known: Iterable[str], prefix: str = "") -> str:
    close = get_close_matches(name, list(known), n=1)
    return f" Did you mean {prefix}{close[0]}?" if close else ""
