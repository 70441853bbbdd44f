"""Settings from FIXVENUE_* variables.

A misspelt setting is an error. pydantic-settings would pass it over, and could not say which
variable a wrong value came from. Any other unknown name only gets a warning, since GitLab hands all
of a job's variables, such as FIXVENUE_IMAGE, to its services.
"""

import json
import logging
import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import Final

from fixvenue.errors import UserError
from fixvenue.logs import printable
from fixvenue.settings.base import Section
from fixvenue.settings.keys import PREFIX, Key, all_keys

CONFIG_VARIABLE: Final = "FIXVENUE_CONFIG"

_READ_ELSEWHERE: Final = (
    CONFIG_VARIABLE,
    "FIXVENUE_COMPILE",
    "FIXVENUE_URL",
    "FIXVENUE_WATCH_LOGIN",
)
# Kubernetes, Docker links and GitLab describe a service named fixvenue or fixvenue-* with these.
_INJECTED: Final = re.compile(
    r".*_PORT_\d+_(TCP|UDP|SCTP)\w*=.*"
    r"|.*_PORT=(tcp|udp|sctp)://.*"
    r"|\w*_SERVICE_(HOST|PORT)\w*=.*"
    r"|\w*_NAME=/.*"
    r"|\w*_ENV_.*",
    re.DOTALL,
)
_LETTERS_FOR_TWO_SLIPS: Final = 9

log = logging.getLogger(__name__)


def read_variables(environ: Mapping[str, str]) -> Iterator[tuple[Key, object, str]]:
    """Each setting that is given, with its value and its variable. An empty one is not given."""
    keys = {variable: key for key in all_keys().values() for variable in key.variables}
    given: dict[str, str] = {}
    for variable, text in sorted(environ.items()):
        if not variable.startswith(PREFIX) or variable in _READ_ELSEWHERE or not text.strip():
            continue
        if _INJECTED.fullmatch(f"{variable}={text}"):
            continue
        if variable not in keys:
            if meant := _misspelling_of(variable, keys):
                raise UserError(f"{variable} is not a known variable. Did you mean {meant}?")
            log.warning("%s is not a setting, and is ignored", printable(variable))
            continue
        key = keys[variable]
        if environ[other := given.setdefault(key.name, variable)] != text:
            raise UserError(f"{other} and {variable} both set {key.name}, and they differ")
        yield key, _parse(key, variable, text.strip()), variable


def _misspelling_of(variable: str, keys: Mapping[str, Key]) -> str | None:
    """The known variable that is a slip or two away, or that has the same words and a section."""
    name = variable.removeprefix(PREFIX).upper()
    for known, key in keys.items():
        same_words = sorted(name.split("_")) == sorted(known.removeprefix(PREFIX).split("_"))
        if same_words or ("_" in name and name == key.leaf.upper()):
            return known
    letters = _letters(variable)
    slips, nearest = min(
        (_slips(letters, _letters(known)), known) for known in (*keys, CONFIG_VARIABLE)
    )
    return nearest if slips <= (2 if len(letters) >= _LETTERS_FOR_TWO_SLIPS else 1) else None


def _letters(variable: str) -> str:
    return variable.removeprefix(PREFIX).upper().replace("_", "").replace("-", "").replace(".", "")


def _slips(one: str, other: str) -> int:
    """Letters added, dropped, changed or moved."""
    shared = sum(block.size for block in SequenceMatcher(None, one, other).get_matching_blocks())
    return max(len(one), len(other)) - shared


def _parse(key: Key, variable: str, text: str) -> object:
    if key.holds(Section) or (key.is_list and text.startswith("[")):
        try:
            return json.loads(text)
        except ValueError as error:
            raise UserError(f"{variable} must be JSON: {error}") from None
    return [item.strip() for item in text.split(",") if item.strip()] if key.is_list else text
