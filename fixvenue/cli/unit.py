"""`fixvenue unit`."""

from typing import Annotated

import typer

from fixvenue.cli._settings import with_settings
from fixvenue.errors import UserError
from fixvenue.settings.model import Settings


def register(app: typer.Typer) -> None:
    app.command()(with_settings(unit))


def unit(
    settings: Settings,
    index: Annotated[int, typer.Option(min=1, metavar="I", help="Which unit this is, from 1.")],
) -> None:
    """Run one matching unit of a venue that spans machines.

    Give it the gateways' settings. Those about FIX and HTTP have no effect here.

    \b
    Example:
      fixvenue unit --nats nats://10.0.0.5:4222 --index 1 --data-dir state
    """
    from fixvenue.cluster import require_client

    if settings.cluster.nats is None:
        raise UserError("give --nats URL. On one machine, `fixvenue serve --units N` needs neither")
    require_client()

    from fixvenue.cluster.unit import advertised, own_ports
    from fixvenue.server.unit import run

    raise typer.Exit(run(advertised(own_ports(settings, index)), index))
