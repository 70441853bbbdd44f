"""The command line. Each public module here is a command, added by its `register(app)`."""

import gc
import importlib
import importlib.util
import io
import sys
from typing import Annotated

import typer

import fixvenue
from fixvenue.discovery import public_modules
from fixvenue.errors import UserError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's default spends a fifth of start-up collecting


def main() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):  # users' text may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app(sys.argv[1] if len(sys.argv) > 1 else "")(prog_name="fixvenue")
    except UserError as error:
        print(f"fixvenue: {error}", file=sys.stderr)
        sys.exit(2)


def build_app(command: str = "") -> typer.Typer:
    """The application. When `command` names a module, the others are not even imported."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    if command.isalpha() and importlib.util.find_spec(f"{__name__}.{command}"):
        modules = [importlib.import_module(f"{__name__}.{command}")]
    else:
        modules = public_modules(__name__)
    for module in modules:
        module.register(app)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fixvenue {fixvenue.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A US exchange that fits in a CI job: BATS BZX, BYX and Options over FIX and PITCH.

    \b
    Example:
      fixvenue serve
      fixvenue send buy 100 ZVZZT
    """
