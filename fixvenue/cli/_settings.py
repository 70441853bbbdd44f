"""`serve`'s flags, for any command that runs a venue."""

import inspect
import os
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from fixvenue.settings.keys import FLAGS, Key, all_keys
from fixvenue.settings.loading import load_settings


def with_settings(
    command: Callable[..., None], defaults: Mapping[str, object] | None = None
) -> Callable[..., None]:
    """Turns the command's `settings: Settings` parameter into the flags that fill it.

    `defaults`, by key, are the command's own, such as {"market.mode": "manual"}.
    """
    keys = {key.replace(".", "_"): all_keys()[key] for key in FLAGS}

    @wraps(command)
    def load_and_run(config: Path | None, **arguments: Any) -> None:
        flags = {key.name: arguments.pop(name) for name, key in keys.items()}
        given = {name: value for name, value in flags.items() if value not in (None, [])}
        command(settings=load_settings(config, given, os.environ, defaults), **arguments)

    config_help = "A TOML settings file. Flags and FIXVENUE_* variables override it."
    own = inspect.signature(command, eval_str=True).parameters
    parameters = [
        *(parameter for name, parameter in own.items() if name != "settings"),
        _option("config", Path, "--config", metavar="FILE", help=config_help),
        *(_flag(name, key, defaults or {}) for name, key in keys.items()),
    ]
    load_and_run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    load_and_run.__annotations__ = {each.name: each.annotation for each in parameters}
    return load_and_run


def _flag(name: str, key: Key, defaults: Mapping[str, object]) -> inspect.Parameter:
    """Values stay text here, so that the settings judge them in the same words as a file's."""
    flag, metavar = FLAGS[key.name]
    words = key.field.description
    if not metavar:
        return _option(name, bool, f"{flag}/--no-{flag[2:]}", help=words)
    if key.is_list:
        return _option(name, list[str], flag, metavar=metavar, help=f"{words} Repeatable.")
    if (default := defaults.get(key.name, key.field.default)) is not None:
        words = f"{words} [default: {default}]"
    return _option(name, str, flag, metavar=metavar, help=words)


def _option(name: str, kind: Any, flag: str, **details: Any) -> inspect.Parameter:
    annotation = Annotated[kind | None, typer.Option(flag, show_default=False, **details)]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
