"""Settings from FIXVENUE_* variables.

An unknown variable is an error, since it is usually a misspelt setting. pydantic-settings would
pass it over, and could not say which variable a wrong value came from.
"""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Final

from fixvenue.errors import UserError
from fixvenue.settings.base import Section
from fixvenue.settings.keys import PREFIX, Key, all_keys
from fixvenue.settings.mistakes import suggestion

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
            known = [name.removeprefix(PREFIX) for name in (*keys, *_READ_ELSEWHERE)]
            hint = suggestion(variable.removeprefix(PREFIX), known, PREFIX)
            raise UserError(f"{variable} is not a known variable.{hint}")
        key = keys[variable]
        if environ[other := given.setdefault(key.name, variable)] != text:
            raise UserError(f"{other} and {variable} both set {key.name}, and they differ")
        yield key, _parse(key, variable, text.strip()), variable


def _parse(key: Key, variable: str, text: str) -> object:
    if key.holds(Section) or (key.is_list and text.startswith("[")):
        try:
            return json.loads(text)
        except ValueError as error:
            raise UserError(f"{variable} must be JSON: {error}") from None
    return [item.strip() for item in text.split(",") if item.strip()] if key.is_list else text
