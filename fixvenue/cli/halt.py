"""`fixvenue halt` and `fixvenue resume`."""

from typing import Annotated, Any
from urllib.parse import quote

import typer

from fixvenue.cli._options import as_listed
from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.client import Control

Symbol = Annotated[
    str, typer.Argument(metavar="SYMBOL", help="A symbol, a series, or an options root.")
]


def register(app: typer.Typer) -> None:
    app.command()(halt)
    app.command()(resume)


def halt(symbol: Symbol, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Halt trading in a symbol until `fixvenue resume`.

    \b
    Example:
      fixvenue halt ZVZZT
    """
    print(f"{_set_halt(Control(url, token), symbol, True)['symbol']} is halted")


def resume(symbol: Symbol, url: Url = DEFAULT_URL, token: Token = None) -> None:
    """Lift a halt, or end a band pause. A listed symbol then reopens by auction.

    Exits 1 if something else still halts the symbol.

    \b
    Example:
      fixvenue resume ZVZZT
    """
    state = _set_halt(Control(url, token), symbol, False)
    if causes := state["halt_causes"]:
        print(f"{state['symbol']} is still halted: {', '.join(causes).replace('_', ' ')}")
        raise typer.Exit(1)
    if state["halted"] and (auction := state["auction"]) and auction["time"]:
        print(f"{state['symbol']} reopens by auction at {auction['time'][11:19]}, venue time")
    else:
        print(f"{state['symbol']} is not halted")


def _set_halt(control: Control, symbol: str, halted: bool) -> Any:
    path = f"/api/symbols/{quote(as_listed(symbol), safe='')}/halt"
    return control.request("PUT", path, {"halted": halted})
