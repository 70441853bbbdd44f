"""`fixvenue crowd`."""

from enum import StrEnum
from typing import Annotated, Any

import typer

from fixvenue.cli._options import as_listed, option
from fixvenue.cli._remote import DEFAULT_URL, Token, Url
from fixvenue.client import Control
from fixvenue.errors import UserError


class Action(StrEnum):
    START = "start"
    STATUS = "status"
    STOP = "stop"


def register(app: typer.Typer) -> None:
    app.command()(crowd)


def crowd(
    action: Annotated[Action, typer.Argument(metavar="start|status|stop", case_sensitive=False)],
    rate: Annotated[
        float | None, option("N", "Orders and cancels a second; 1000 by default.")
    ] = None,
    symbols: Annotated[list[str] | None, option("SYMBOL,...", "By default, all.")] = None,
    max_piece: Annotated[int | None, option("N", "The largest fill; 10 by default.")] = None,
    duration: Annotated[float | None, option("SECONDS", "By default, until stopped.")] = None,
    seed: Annotated[int | None, option("N", "By default, the venue's.")] = None,
    url: Url = DEFAULT_URL,
    token: Token = None,
) -> None:
    """Start or stop a crowd that fills orders in small pieces.

    \b
    Example:
      fixvenue crowd start --rate 5000 --symbols ZVZZT,AAPL --duration 60
      fixvenue crowd status
      fixvenue crowd stop
    """
    names = [as_listed(name.strip()) for text in symbols or [] for name in text.split(",")]
    terms = {
        "rate": rate,
        "symbols": names or None,
        "max_piece": max_piece,
        "duration_s": duration,
        "seed": seed,
    }
    given = {name: value for name, value in terms.items() if value is not None}
    control = Control(url, token)
    if action is Action.START:
        print(f"Started a crowd: {_terms(control.request('PUT', '/api/crowd', given)['terms'])}")
        return
    if given:
        raise UserError(f"{action} takes no options: they are for `fixvenue crowd start`")
    print(_state(control.request("GET" if action is Action.STATUS else "DELETE", "/api/crowd")))


def _terms(terms: dict[str, Any]) -> str:
    symbols = ", ".join(terms["symbols"] or ["every symbol"])
    length = f"for {terms['duration_s']:g} s" if terms["duration_s"] else "until it is stopped"
    pieces = f"taking up to {terms['max_piece']:,} at a time"
    return f"{terms['rate']:,g} requests a second in {symbols}, {pieces}, {length}"


def _state(state: dict[str, Any]) -> str:
    if state["terms"] is None:
        return "No crowd has been started"
    lines = [
        f"{'Running' if state['running'] else 'Stopped'}: {_terms(state['terms'])}",
        f"{state['requests']:,} requests in {state['elapsed_s']:.1f} s, "
        f"{state['rejected']:,} rejected; {state['shares_taken']:,} shares taken",
    ]
    if state["idle_turns"]:
        lines.append(f"{state['idle_turns']:,} requests were skipped: closed, halted or no price")
    if state["missed_turns"]:
        lines.append(
            f"{state['missed_turns']:,} requests were dropped: the venue could not keep up"
        )
    return "\n".join(lines)
