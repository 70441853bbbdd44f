"""A response rule in a scenario, where every scalar is read as text."""

from typing import Annotated, Any, Final

from pydantic import BeforeValidator

from fixvenue.settings.responses import ResponseRule

_SWITCHES: Final = ("cancel", "reject", "ignore", "bust")
_BOOLEANS: Final = {"true": True, "false": False}


def _with_booleans(value: Any, key: object = None) -> Any:
    if isinstance(value, dict):
        return {name: _with_booleans(inner, name) for name, inner in value.items()}
    if isinstance(value, list):
        return [_with_booleans(inner) for inner in value]
    return _BOOLEANS.get(str(value).lower(), value) if key in _SWITCHES else value


Response = Annotated[ResponseRule, BeforeValidator(lambda value: _with_booleans(value))]
