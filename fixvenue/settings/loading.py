"""Builds the settings. Flags beat variables, which beat the file, key by key."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.opening.text import read_text
from fixvenue.settings.base import Section
from fixvenue.settings.environment import CONFIG_VARIABLE, read_variables
from fixvenue.settings.keys import Key, all_keys, classes_in
from fixvenue.settings.mistakes import key_of, suggestion, what_is_wrong
from fixvenue.settings.model import Settings


def load_settings(
    file: Path | None = None,
    flags: Mapping[str, object] | None = None,
    environ: Mapping[str, str] | None = None,
    defaults: Mapping[str, object] | None = None,
) -> Settings:
    """`flags` and `defaults` are by key, such as `fix.port`. Each mistake is given its source."""
    environ = environ or {}
    if file is None and environ.get(CONFIG_VARIABLE):
        file = Path(environ[CONFIG_VARIABLE])
    values = _read_file(file) if file else {}
    keys = all_keys()
    overrides = list(read_variables(environ))
    overrides += [(keys[name], v, keys[name].flag or name) for name, v in (flags or {}).items()]
    for key, value, _ in overrides:
        _table_of(values, key)[key.leaf] = _from_outside_file(key, value)
    for name, value in (defaults or {}).items():
        _table_of(values, keys[name]).setdefault(keys[name].leaf, value)
    sources = {key.name: source for key, _, source in overrides}
    try:
        return Settings.model_validate(values, context={"folder": file.parent if file else Path()})
    except ValidationError as invalid:
        lines = [_describe(error, file, sources) for error in invalid.errors()]
        raise UserError("\n".join(printable(line) for line in lines)) from None


def _read_file(file: Path) -> dict[str, Any]:
    text = read_text(file)
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise UserError(f"{file}: not valid TOML: {error}{_odd_character(text, error)}") from None


def _odd_character(text: str, error: Exception) -> str:
    """Names a no-break space or a curly quote, which comes in by pasting and is hard to see."""
    place = re.search(r"line (\d+), column (\d+)", str(error))
    char = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    return "" if char.isascii() else f". There it has a {unicodedata.name(char, ascii(char))}"


def _table_of(values: dict[str, Any], key: Key) -> dict[str, Any]:
    for section in key.name.split(".")[:-1]:
        values = values.setdefault(section, {})
        if not isinstance(values, dict):
            return {}  # the file is wrong here, and validation will say so
    return values


def _from_outside_file(key: Key, value: object) -> object:
    """A path is made a Path, which is relative to the working folder and not to the file."""
    if isinstance(value, list):
        return [_from_outside_file(key, item) for item in value]
    return Path(value) if value and isinstance(value, str) and key.holds(Path) else value


def _describe(error: Mapping[str, Any], file: Path | None, sources: Mapping[str, str]) -> str:
    location, problem = error["loc"], what_is_wrong(error)
    if error["type"] == "extra_forbidden":
        problem += "." + _keys_instead(location)
    for depth in (2, 1):
        if source := sources.get(key_of(location[:depth])):
            inner = key_of(location[depth:]) if isinstance(location[-1], str) else ""
            return f"{source}{inner}: {problem}"
    key = key_of(location)
    if error["type"] == "tuple_type" and isinstance(error["input"], dict) and len(location) == 1:
        problem += f": head each entry with [[{key}]], in double brackets"
    # A rule about a whole section may be broken by the file and the flags together.
    in_file = file is not None and not any(name.startswith(key) for name in sources)
    return ": ".join(filter(None, (str(file) if in_file else "", key, problem)))


def _keys_instead(location: Sequence[str | int]) -> str:
    section: type[Section] = Settings
    for name in location[:-1]:
        if isinstance(name, str):
            held = classes_in(section.model_fields[name].annotation)
            section = next(kind for kind in held if issubclass(kind, Section))
    unknown = str(location[-1])
    elsewhere = [name for name in all_keys() if name.endswith(f".{unknown}") or name == unknown]
    elsewhere += [name for name in all_keys() if name.replace(".", "_") == unknown != name]
    hint = f" Did you mean {' or '.join(elsewhere)}?" if elsewhere else ""
    hint = suggestion(unknown.lower(), section.model_fields) or hint
    return f"{hint} The keys here are {', '.join(section.model_fields)}."
