"""Options shared by the commands that call a running venue."""

from typing import Annotated

import typer

DEFAULT_URL = "http://127.0.0.1:8080"

Url = Annotated[
    str,
    typer.Option("--url", envvar="FIXVENUE_URL", metavar="URL", help="The venue's control API."),
]
Token = Annotated[
    str | None,
    typer.Option(
        "--token", envvar="FIXVENUE_TOKEN", metavar="TEXT", help="The API's token, if it has one."
    ),
]
