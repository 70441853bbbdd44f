"""`fixvenue serve`."""

import typer

from fixvenue.cli._settings import with_settings
from fixvenue.settings.model import Settings


def register(app: typer.Typer) -> None:
    app.command()(with_settings(serve))


def serve(settings: Settings) -> None:
    """Run the venue until Ctrl-C or SIGTERM.

    \b
    Example:
      fixvenue serve
      fixvenue serve --venue byx --market manual --data-dir state
    """
    from fixvenue.server.serve import run

    raise typer.Exit(run(settings))
